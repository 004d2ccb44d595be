"""Helpers for testing each part of the exact solver alone. In the portfolio, a fast part would hide a wrong one."""

from itertools import islice

import numpy as np

import cdgp
from cdgp import generate
from cdgp.graphs.adjacency import graph_of
from cdgp.run.run import Run, Settings
from cdgp.solvers.exact.bandwidth import orders
from cdgp.solvers.exact.bandwidth.reduced import Reduced
from cdgp.solvers.exact.demands.bounds import PlanBounds
from cdgp.solvers.exact.demands.heuristics import greedy
from cdgp.solvers.exact.shared.bounds import Scaled
from cdgp.solvers.exact.shared.outcomes import COLORED, UNDECIDED

GO = np.zeros(1, np.uint8)
# The heaviest vertex, 0, has the very middle color in every optimal coloring.
MIDDLE = [(0, 1, 3), (0, 2, 3), (1, 2, 6), (0, 3, 3), (0, 4, 3)]


def finish(search):
    while (outcome := search.advance()) == UNDECIDED:
        pass
    return outcome == COLORED


def assert_order_search_finds(instance, best):
    matrix = instance.to_matrix()
    assert best == 1 or not finish(orders.OrderSearch(matrix, best - 1, GO))
    assert finish(search := orders.OrderSearch(matrix, best, GO))
    assert cdgp.verify(instance, dict(zip(instance.labels, search.samples()[0].tolist(), strict=True))) is None


def reduced(instance):
    """What the strategies start from: the bound of one edge, and a poor coloring."""
    run = Run(instance, Settings())
    bounds = Scaled(instance, run)
    bounds.offer(1 + np.arange(instance.n) * bounds.lower)
    return Reduced(graph_of(instance.n, bounds.edges), bounds.edges, bounds, run)


def plan_bounds(instance, unit=None):
    return PlanBounds(instance, Run(instance, Settings(600)), unit=unit)


def started(instance):
    """What the strategies on cells start from: a greedy plan."""
    greedy.first_plan(bounds := plan_bounds(instance))
    return bounds


def assert_strategy_is_sound(strategy, instance, steps, closes):
    best, problem = cdgp.solve(instance, "sat").span, reduced(instance)
    for _ in islice(strategy(problem), steps):
        assert problem.run.lower_bound <= best
        if problem.bounds.closed:
            break
    assert problem.run.lower_bound <= best and (not closes or problem.run.lower_bound == problem.run.span)


def dense(seed, longest=6):
    return generate.random_graph(n := 8 + seed % 4, edges=3 * n, max_distance=longest, seed=seed)


def near_clique(seed, n, longest):
    u, v = np.triu_indices(n, 1)
    distances = np.random.default_rng(seed).integers(0, longest + 1, len(u))
    return cdgp.Instance(tuple(range(n)), np.column_stack([u, v, np.append(longest, distances[1:])]))
