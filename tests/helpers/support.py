"""Brute force that shares nothing with the package, and other things that several test files need."""

import random
import shutil
import sqlite3
import sys
import time
from contextlib import closing
from dataclasses import replace
from functools import cache
from itertools import combinations, combinations_with_replacement, pairwise, permutations, product
from pathlib import Path

import numpy as np
import psutil
import pytest
from hypothesis import strategies as st

import cdgp
from cdgp.checks.crosscheck import RunRecord
from cdgp.checks.random_instances import drawn, with_features
from cdgp.problem.features import RESTRICTIONS
from cdgp.run.result import Progress
from cdgp.run.run import Settings
from cdgp.solvers.auto import Auto

HELPERS = Path(__file__).parent
TESTS = HELPERS.parent
ROOT = TESTS.parent
SMALL = TESTS / "data" / "small"
COMMAND = [sys.executable, "-P", "-m", "cdgp"]
PROBLEMS = ["eq", "mineq", "mingeq"]
PAPER = ["bpb-prev", "bpb-prev-full", "bpb-select"]
INDEPENDENT = [*PAPER, "cpsat", "milp", "milp-order", "sat"]
ALL = [*INDEPENDENT, "bpb-exact", "auto"]
needs_minizinc = pytest.mark.skipif(shutil.which("minizinc") is None, reason="MiniZinc is not installed")


def faulty(name):
    return f"{HELPERS / 'faulty.py'}:{name}"


def is_exact(solver, problem):
    return solver not in PAPER or (solver != "bpb-select" and problem != "mingeq")


def optimum(instance):
    """The smallest span, or None."""
    if instance.features:
        return by_colors(instance)
    if instance.demands is not None:
        return by_sequences(instance)
    n, edges = instance.n, instance.edge_list()
    return by_signs(n, edges) if instance.problem != "mingeq" else by_orders(n, edges)


def by_orders(n, edges):
    distance = {pair: d for u, v, d in edges for pair in ((u, v), (v, u))}

    def span(order):
        colors = []
        for v in order:
            colors.append(max([1] + [c + distance.get((u, v), 0) for u, c in zip(order, colors, strict=False)]))
        return max(colors, default=0)

    return min(map(span, permutations(range(n))))


def by_sequences(instance):
    """With demands: every sequence of cells, each at its earliest color."""
    gap = instance.to_matrix().tolist()

    @cache
    def last_color(earliest, left):
        """Counted from the placement before, if there are more."""
        spans = []
        for v, color in ((v, color) for v, color in enumerate(earliest) if left[v]):
            rest = tuple(count - (u == v) for u, count in enumerate(left))
            row = tuple(
                max(own - color, d) if count else 0 for own, d, count in zip(earliest, gap[v], rest, strict=True)
            )
            spans.append(color + last_color(row, rest))
        return min(spans, default=0)

    return last_color((1,) * instance.n, instance.demands)


def by_colors(instance):
    """With any features: try the colors of each cell in turn, keeping below the best span so far."""
    n, demands = instance.n, instance.demands or (1,) * instance.n
    allowed, blocked, fixed = (lists or (None,) * n for lists in (instance.allowed, instance.blocked, instance.fixed))
    edges = [(*edge, is_exact) for edge, is_exact in zip(instance.edge_list(), instance.is_exact, strict=True)]
    listed = max((max(own) for own in (*allowed, *blocked, *fixed) if own), default=0)
    top = listed + 1 + sum(demands) * max((instance.max_distance, *(instance.separations or ())))
    best = beyond = min(top, instance.max_color or top) + 1

    tied = {v for u, w, _, is_exact in edges if is_exact for v in (u, w)}

    def extend(left, span):
        nonlocal best
        if not left:
            best = span
            return
        v = min(left, key=lambda v: (not (fixed[v] or allowed[v] is not None or v in tied), len(left[v])))
        for own in combinations_with_replacement([c for c in left[v] if c < best], demands[v]):
            is_apart = all(b - a >= instance.separations[v] for a, b in pairwise(own))
            if max((span, *own)) < best and is_apart and set(fixed[v] or ()) <= set(own):
                rest = {u: colors for u, colors in left.items() if u != v}
                for u, d, is_exact in ((a + b - v, d, e) for a, b, d, e in edges if v in (a, b) and a + b - v in rest):
                    rest[u] = [c for c in rest[u] if all(abs(c - x) == d if is_exact else abs(c - x) >= d for x in own)]
                if all(colors and set(fixed[u] or ()) <= set(colors) for u, colors in rest.items()):
                    extend(rest, max((span, *own)))

    def colors_of(v):
        return [c for c in range(1, best) if c not in (blocked[v] or ()) and (allowed[v] is None or c in allowed[v])]

    extend({v: colors_of(v) for v in range(n) if demands[v]}, 0)
    return None if best == beyond else best


def restricted(seed):
    """A small instance that mixes all features, and has demands half of the time."""
    rng = random.Random(seed)
    instance = drawn(cdgp.Problem(rng.choice([*PROBLEMS, "mingeq"])), rng.randint(2, 5), 4, rng)
    if rng.random() < 0.5:
        demands = rng.sample([0, 1, 1, 2, 3], rng.randint(2, 3))
        graph = drawn(cdgp.Problem.MINGEQ, len(demands), 3, rng)
        instance = replace(graph, demands=demands, separations=[rng.randint(0, 3) for _ in demands])
    while not (featured := with_features(instance, RESTRICTIONS, rng)).features:
        pass
    return replace(featured, name=str(seed))


def network(seed, most_cells=5, most_demand=4, longest=(1, 2, 4, 9)):
    """A small instance with demands, zeros included."""
    rng = random.Random(seed)
    n, top, density = rng.randint(1, most_cells), rng.choice(longest), rng.choice([0.5, 0.8, 1])
    edges = [
        (u, v, rng.randint(rng.random() < 0.9, top)) for u, v in combinations(range(n), 2) if rng.random() < density
    ]
    demands = [rng.randint(rng.random() < 0.9, most_demand) for _ in range(n)]
    separations = [rng.randint(rng.random() < 0.9, rng.choice([top, 2 * top + 1])) for _ in range(n)]
    factor = rng.choice([1, 1, 1, 1, 3])
    edges, separations = [(u, v, factor * d) for u, v, d in edges], [factor * d for d in separations]
    return cdgp.Instance.from_edges(edges, vertices=range(n), demands=demands, separations=separations, name=str(seed))


def listed_network(seed):
    """A small instance with demands and lists of colors, and with no exact edges."""
    rng = random.Random(seed)
    plain = network(seed, 3, 3, (1, 2, 3))
    plain = replace(plain, edges=np.minimum(plain.edges, 4), separations=[min(4, own) for own in plain.separations])
    plain = plain if any(plain.demands) else replace(plain, demands=(2,) * plain.n)
    colors = range(1, 3 * sum(plain.demands) + 3)

    def some(share):
        return [color for color in colors if rng.random() < share]

    common = some(0.2) or [2]
    allowed = [rng.choice([None, None, None, some(0.8)]) for _ in plain.labels]
    blocked = [rng.choice([common, common, some(0.3), colors[:3]]) for _ in plain.labels]
    free = [sorted(set(colors[:9] if own is None else own) - set(no)) for own, no in zip(allowed, blocked, strict=True)]
    fixed = [
        rng.sample(own, min(k, len(own), rng.choice([0, 0, 1]))) for own, k in zip(free, plain.demands, strict=True)
    ]
    return replace(plain, allowed=allowed, blocked=blocked, fixed=fixed)


def on_a_raster(instance, first, step, rng):
    """The same instance with the color first + (c - 1) * step for each c. A least distance may fall a little short."""
    lists = (*(instance.allowed or ()), *(instance.blocked or ()), *(instance.fixed or ()))
    top = max((max(own) for own in lists if own), default=0)
    top += 1 + sum(instance.demands or (1,) * instance.n) * max((instance.max_distance, *(instance.separations or ())))

    def colors(own):
        return [first + (c - 1) * step for c in own]

    def distance(d, is_exact=False):
        return d * step - (0 if is_exact or not d else rng.randrange(step))

    edges = [(u, v, distance(d, e)) for (u, v, d), e in zip(instance.edge_list(), instance.is_exact, strict=True)]
    allowed = instance.allowed or (None,) * instance.n
    return replace(
        instance,
        edges=np.array(edges, int).reshape(-1, 3),
        separations=instance.separations and list(map(distance, instance.separations)),
        allowed=[colors(range(1, top + 1) if own is None else own) for own in allowed],
        blocked=instance.blocked and list(map(colors, instance.blocked)),
        fixed=instance.fixed and list(map(colors, instance.fixed)),
        max_color=instance.max_color and colors([instance.max_color])[0] + rng.randrange(step),
    )


def by_signs(n, edges):
    worst, unseen = 0, set(range(n))
    while unseen:
        members, steps = [unseen.pop()], []
        for v in members:
            for a, b, d in edges:
                if v in (a, b) and (u := a + b - v) in unseen:
                    unseen.remove(u)
                    members.append(u)
                    steps.append((v, u, d))
        spans = []
        for signs in product((1, -1), repeat=len(steps)):
            x = {members[0]: 0}
            for (v, u, d), sign in zip(steps, signs, strict=True):
                x[u] = x[v] + sign * d
            if all(abs(x[a] - x[b]) == d for a, b, d in edges if a in x):
                spans.append(max(x.values()) - min(x.values()) + 1)
        if not spans:
            return None
        worst = max(worst, min(spans))
    return worst


@st.composite
def instances(draw, problem, most=6, longest=6):
    n = draw(st.integers(1, most))
    pairs = [pair for pair in combinations(range(n), 2) if draw(st.booleans())]
    if problem != "mingeq" and draw(st.booleans()):
        hidden = [draw(st.integers(0, longest)) for _ in range(n)]
        edges = [(u, v, abs(hidden[u] - hidden[v])) for u, v in pairs]
    else:
        edges = [(u, v, draw(st.integers(0, longest))) for u, v in pairs]
    return cdgp.Instance.from_edges(edges, problem, vertices=range(n))


def assert_agrees(instance, result, exact=True):
    best = optimum(instance)
    assert result.status != "error", result.message
    if result.colors is not None:
        for u, v, d in instance.edge_list():
            gap = abs(result.colors[instance.labels[u]] - result.colors[instance.labels[v]])
            assert gap >= d if instance.problem == "mingeq" else gap == d
        assert min(result.colors.values()) >= 1
        assert result.span == max(result.colors.values()) >= best
    if not exact:
        assert result.status in ("feasible", "unknown") and result.lower_bound is None
    elif best is None:
        assert result.status == "infeasible"
    elif instance.problem == "eq":
        assert result.status == "feasible"
    else:
        assert (result.status, result.span, result.lower_bound) == ("optimal", best, best)


def named_edges(instance):
    """The distances by the text of their ends, whatever the order of the vertices."""
    return {frozenset((str(instance.labels[u]), str(instance.labels[v]))): d for u, v, d in instance.edge_list()}


def hard_instance():
    """No backend proves it within seconds."""
    return cdgp.generate.random_graph(60, edges=900, max_distance=4)


def solved_until(instance, is_enough):
    """Stop the default solver once its bounds are good enough, however slow the machine is."""
    runs = []

    class Stoppable(Auto):
        takes_demands, supports = Auto.takes_demands, Auto.supports

        def solve(self, instance, run):
            runs.append(run)
            super().solve(instance, run)

    def stop_if_enough(point):
        if point.lower_bound and point.span and is_enough(point.lower_bound, point.span):
            runs[0].stop(cdgp.Stop.INTERRUPTED)

    return cdgp.solve(instance, Stoppable, time_limit=120, on_progress=stop_if_enough)


def wait_until(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)
    return value


def all_gone(processes):
    def gone(process):
        try:
            return process.status() == psutil.STATUS_ZOMBIE or not process.is_running()
        except psutil.NoSuchProcess:
            return True

    return all(map(gone, processes))


def made_up_run(instance, solver, points, *, seed=0, limit=10, proof_at=None, **more):
    """A run that reached each span of `points` at its time."""
    history = tuple(Progress(seconds, None, span) for seconds, span in points)
    span, colors = (points[-1][1], {1: 1, 2: points[-1][1]}) if points else (None, None)
    status, stop = ("feasible" if points else "unknown", "time_limit") if proof_at is None else ("optimal", "proven")
    result = cdgp.Result(
        cdgp.Status(status), cdgp.Stop(stop), solver, cdgp.Problem.MINGEQ, span, proof_at and span, colors,
        proof_at or limit, history=history, cpu_seconds=proof_at or limit,
    )  # fmt: skip
    return RunRecord(instance, result, Settings(limit, seed=seed), **more)


def made_up(runs, **more):
    edge = cdgp.Instance.from_edges([(1, 2, 1)])
    return cdgp.Comparison({run.instance: replace(edge, name=run.instance) for run in runs}, tuple(runs), **more)


def restored(version, folder):
    """The sample study of this version of the format."""
    folder.mkdir()
    with closing(sqlite3.connect(folder / "study.sqlite")) as database:
        database.executescript((TESTS / "data" / version / "study.sql").read_text())
    return folder
