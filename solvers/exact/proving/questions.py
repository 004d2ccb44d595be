"""Provers for the order, the span of a T-coloring, and the changes to a running plan."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from cdgp.certificates.budget import TooLarge
from cdgp.certificates.file import Flaw
from cdgp.certificates.questions import for_distinct_colors, for_the_span, formula_of
from cdgp.errors import Refusal
from cdgp.problem.instance import Instance, IntArray, uncapped
from cdgp.problem.objectives import COST, ORDER, SPAN
from cdgp.run.run import RunStopped, report_plan
from cdgp.solvers.exact.network import network as networks
from cdgp.solvers.exact.network.formula import solve_briefly
from cdgp.solvers.exact.network.points import Points
from cdgp.solvers.exact.proving.choose_prover import refutation_of
from cdgp.solvers.exact.proving.task import Prover, Refutation, Task, finished, first_to_finish

RELAXATION_SHARE, PINNED_CLIQUES = 0.2, 4
"""Of the time, for a relaxation that may prove too little; and the cliques that race as the slots of an order."""


def refutation_of_question(task: Task, is_infeasible: bool) -> Refutation | None:
    """Try the rules for the span on a relaxation, which take far less room, and then clauses."""
    instance, found = task.instance, None
    if instance.objective == ORDER and not is_infeasible:
        cells = task.vertices if len(task.vertices) else np.arange(instance.n)
        if found := _by_relaxation(task, for_distinct_colors(instance), cells, False):
            return found._replace(claim={**found.claim, "objective": ORDER})
    elif is_infeasible or instance.objective != COST:
        is_exact = "forbidden" not in instance.features
        found = _by_relaxation(task, uncapped(for_the_span(instance)), np.arange(instance.n), is_exact)
    if is_infeasible and instance.objective != SPAN:
        task = task._replace(bound=None)
    for cells in [task.vertices] * (0 < len(task.vertices) < instance.n) + [np.arange(instance.n)]:
        if found is None:
            found = first_to_finish(dict.fromkeys(_provers(task._replace(vertices=np.sort(cells))), 1.0), task.run)
    return found


def _by_relaxation(task: Task, relaxed: Instance, cells: IntArray, is_exact: bool) -> Refutation | None:
    part = relaxed.subgraph(relaxed.labels[v] for v in cells.tolist())
    kept = np.sort(cells)
    inner = task.run.nested(part, time_limit=task.run.remaining * (1 if is_exact else RELAXATION_SHARE))
    evidence = np.searchsorted(kept, task.vertices)
    with suppress(RunStopped):
        if found := refutation_of(Task(part, evidence, task.bound, inner)):
            return found._replace(vertices=kept[found.vertices])
    if is_exact and (plan := inner.plan) is not None:
        report_plan(task.run, plan)
        raise RunStopped
    return None


def _provers(task: Task) -> Iterator[Prover]:
    instance, cells = task.instance, task.vertices.tolist()
    if instance.objective == COST and task.bound is not None:
        yield _by_clauses(task, [v for v in cells if not instance.demands or instance.demands[v]], {})
        return
    copies = [v for v in cells for _ in range(instance.demands[v] if instance.demands else 1)]
    part = replace(instance.subgraph(instance.labels[v] for v in cells), keep=None, start=None)
    try:
        top = instance.objective.highest_color(instance, task.bound and max(1, task.bound - 1))
        points = Points(networks.Network(part, top, task.run.check))
    except networks.EmptyDomain:
        yield _by_clauses(task, copies, {})
        return
    except networks.TooLarge:
        raise TooLarge("the formula would take the checker past its limit") from None
    # The checker gives a cell's fixed colors to its first listings.
    core = sorted(
        range(len(points.variables)), key=lambda i: len(points.variables[i].costs) > 1 or bool(points.of(i)[1:])
    )
    place = {point: number for number, point in enumerate(chain.from_iterable(map(points.of, core)))}
    vertices = [cells[points.cell(point)] for point in place]
    trades = (_trade(points, place, lower, upper) for lower, upper in points.twins(core))
    claim: dict[str, Any] = {"twins": list(trades)}
    if instance.objective == ORDER and task.bound is not None:
        claim["paired"] = points.partner is not None
        for clique in finished(points.cliques(), task.run)[:PINNED_CLIQUES]:
            yield _by_clauses(task, vertices, claim | {"pinned": [place[2 * v] for v in clique]})
    yield _by_clauses(task, vertices, claim)


def _trade(points: Points, place: dict[int, int], lower: int, upper: int) -> list[int]:
    sides = range(len(points.of(lower // 2)))
    return [place[point ^ side] for side in sides for point in (lower, upper)]


def _by_clauses(task: Task, vertices: list[int], claim: dict[str, Any]) -> Prover:
    """Refute the checker's own formula with Glucose, which logs the clauses that it learns."""
    from pysat.solvers import Glucose4

    try:
        cnf = formula_of(task.instance, vertices, task.bound, claim, task.budget())
    except Flaw as flaw:
        raise Refusal(str(flaw)) from None
    with Glucose4(with_proof=True) as solver:
        solver.append_formula(cnf.clauses)
        while (answer := solve_briefly(solver, [])) is None:
            yield
        if answer:
            task.run.stats["is_false"] = len(task.vertices) == task.instance.n
            return None
        steps = _steps_of(solver.get_proof())
    about = {"rule": "clauses", "objective": task.instance.objective} | ({} if task.bound else {"infeasible": True})
    return Refutation(np.array(vertices, np.int64), about | claim, steps)


def _steps_of(lines: list[str]) -> list[list[int]]:
    """Turn a DRUP log into the checker's steps. Only learned clauses are forgotten."""
    clauses, lifetimes, alive = list[list[int]](), list[int](), defaultdict[frozenset[int], list[int]](list)
    for line in lines:
        literals = list(map(int, line.removeprefix("d").split()))
        if not line.startswith("d"):
            alive[frozenset(literals)].append(len(clauses))
            clauses.append(literals)
            lifetimes.append(len(lines))
        elif numbers := alive[frozenset(literals)]:
            lifetimes[numbers.pop()] = len(clauses)
    return [[len(clauses)], lifetimes, list(chain.from_iterable(clauses))]
