"""The instances of the backend contract. Each kind is there for mistakes that the others let pass."""

import random
from collections.abc import Collection, Iterator
from dataclasses import replace
from functools import partial
from itertools import combinations, count, product

import numpy as np

from cdgp.checks.random_instances import drawn, with_features, with_question
from cdgp.graphs import generate
from cdgp.problem.evaluate import verify_in_order
from cdgp.problem.expansion import expand
from cdgp.problem.features import RESTRICTIONS
from cdgp.problem.instance import Instance, Problem

_EDGE_CASES: dict[str, tuple[list[tuple[int, int, int]], int]] = {
    "one vertex": ([], 1),
    "no edges": ([], 3),
    "an isolated vertex": ([(0, 1, 3)], 3),
    "two components": ([(0, 1, 2), (2, 3, 4), (3, 4, 1)], 5),
    "only zero distances": ([(0, 1, 0), (1, 2, 0), (0, 2, 0)], 3),
    "a zero distance": ([(0, 1, 0), (1, 2, 3), (0, 2, 3), (2, 3, 1)], 4),
    "a uniform triangle": ([(0, 1, 2), (1, 2, 2), (0, 2, 2)], 3),
    "a span above every distance": ([(0, 1, 5), (1, 2, 3), (2, 3, 5)], 4),
    "the heaviest vertex in the very middle": ([(0, 1, 2), (0, 2, 2), (1, 2, 4), (0, 3, 2), (0, 4, 2)], 5),
    "a short edge between far colors": (
        [(0, 1, 1), (0, 2, 4), (1, 2, 4), (0, 3, 4), (2, 3, 4), (1, 4, 4), (2, 4, 4)],
        5,
    ),
    "the longest edge clear of both ends": (
        [(0, 1, 7), (0, 2, 3), (0, 3, 3), (0, 4, 6), (1, 2, 5), (1, 3, 1), (1, 4, 1), (2, 3, 4), (2, 4, 6), (3, 4, 6)],
        5,
    ),
    "a clique on a line": ([(u, v, v - u) for u, v in combinations(range(5), 2)], 5),
}
_WIDEST_SMALL_BAND = 20
"""The lists of a small instance end at 9, and two gaps of 5 follow at most."""
_LONGEST_DISTANCES = (1, 2, 4, 9, 9, 30)


def edge_cases(problem: Problem) -> Iterator[Instance]:
    for name, (edges, n) in _EDGE_CASES.items():
        yield Instance.from_edges(edges, problem, vertices=range(n), name=name)


def small_cases(problem: Problem) -> Iterator[Instance]:
    """Yield instances that brute force can solve."""
    for seed in count():
        yield drawn(problem, 3 + seed % 3, 4, random.Random(seed))


def growing_cases(problem: Problem) -> Iterator[Instance]:
    """Yield instances that grow from six vertices to about twenty, over and over."""
    for seed in count():
        rng = random.Random(seed)
        yield drawn(problem, 6 + seed * 7 % 15, rng.choice(_LONGEST_DISTANCES), rng)


def large_cases(problem: Problem) -> Iterator[tuple[Instance, int]]:
    """Yield sparse graphs, each with the span of a coloring that is hidden in it."""
    for seed, (n, span) in enumerate([(24, 6), (40, 3), (70, 12), (130, 5)]):
        yield generate.planted(n, max_distance=span - 1, span=span, problem=problem, seed=seed), span


def featured_cases(problem: Problem, features: Collection[str], demands: bool) -> Iterator[Instance]:
    """Yield instances with some of these features, small enough for brute force."""
    for rng in map(random.Random, count()):
        instance = drawn(problem, rng.randint(2, 3 if demands else 4), 3, rng)
        if demands and not problem.is_equality and rng.random() < 0.5:
            needs = rng.sample([0, 1, 1, 2], instance.n)
            instance = replace(instance, demands=tuple(needs), separations=tuple(rng.randint(0, 3) for _ in needs))
        yield with_features(instance, features, rng)


def posed_cases(problem: Problem, objective: str, features: Collection[str], takes_demands: bool) -> Iterator[Instance]:
    """Yield instances with this objective, small enough for `value_by_brute_force`."""
    for rng in map(random.Random, count()):
        instance = drawn(problem, rng.randint(2, 3), 3, rng)
        if not problem.is_equality and rng.random() < 0.4:
            instance = drawn(problem, 2, 3, rng)
            instance = replace(instance, demands=(2, 1), separations=(rng.randint(1, 3), 1))
        instance = with_features(instance, [own for own in features if own in RESTRICTIONS], rng)
        yield with_question(instance, objective, features, takes_demands, rng)


def value_by_brute_force(instance: Instance) -> int | None:
    """Return the least value under any objective, of an instance that needs three colors at most."""
    top = min(instance.max_color or _WIDEST_SMALL_BAND, _WIDEST_SMALL_BAND)
    choices = []
    for v, demand in enumerate(instance.demands or (1,) * instance.n):
        colors = [color for low, high in instance.palette(v, top) for color in range(low, high + 1)]
        sizes = range(0 if "demands" in instance.relax else demand, demand + 1)
        choices.append([list(own) for size in sizes for own in combinations(colors, size)])
    for plan in sorted(product(*choices), key=partial(instance.objective.value, instance)):
        if verify_in_order(instance, [own if instance.demands else own[0] for own in plan]) is None:
            return instance.objective.value(instance, plan)
    return None


def optimum_by_brute_force(instance: Instance) -> int | None:
    """Return the optimum, or None if there is no coloring, by listing every coloring one vertex at a time."""
    graph = expand(instance)
    lists = (*(graph.allowed or ()), *(graph.blocked or ()), *(graph.fixed or ()))
    listed = max((max(own) for own in lists if own), default=0)
    longest = np.sort(graph.edges[:, 2])[::-1][: graph.n - 1].sum()
    table = np.zeros((1, 0), np.int8)
    for v in range(graph.n):
        colors = np.arange(1, min(listed + 2 + longest, 1 + (graph.max_color or 127)), dtype=np.int8)
        for own in (graph.allowed[v] if graph.allowed else None, graph.fixed[v] or None if graph.fixed else None):
            colors = colors if own is None else colors[np.isin(colors, own)]
        colors = np.setdiff1d(colors, graph.blocked[v] if graph.blocked else ()).astype(np.int8)
        table = np.column_stack([np.repeat(table, len(colors), axis=0), np.tile(colors, len(table))])
        for edge in np.flatnonzero(graph.edges[:, 1] == v):
            u, _, distance = graph.edges[edge]
            gap = np.abs(table[:, u] - table[:, v])
            table = table[gap == distance if graph.is_exact[edge] else gap >= distance]
    return int(table.max(axis=1, initial=0).min()) if len(table) else None
