"""Cheapest insertion of a cell into the order of a planned core."""

import numpy as np
from exact_support import plan_bounds, started

import cdgp
from cdgp import generate
from cdgp.solvers.exact.demands.cores.extend import WANDERING, PlannedOrder
from cdgp.solvers.exact.demands.heuristics.annealing import Annealing


def packed_span(gaps, order):
    colors = []
    for v in order:
        colors.append(max((c + gaps[u, v] for u, c in zip(order, colors, strict=False) if gaps[u, v]), default=1))
    return max(colors)


def test_an_overrun_is_what_packing_the_longer_order_gives():
    for seed in range(30):
        rng, edges = np.random.default_rng(seed), generate.geometric(9, radius=0.7, seed=seed).edges.tolist()
        instance = cdgp.Instance.from_edges(edges, demands=1 + seed % 3, separations=4)
        bounds = started(instance)
        network, (cell, *others) = bounds.cells, rng.permutation(bounds.cells.n)
        list((core := Annealing(bounds, np.array(others), bounds.colors, rng, bounds.upper)).cool(4, WANDERING, goal=0))
        planned = PlannedOrder(network, core.placements, *core.windows(core.span), core.span)
        gaps, order = network.matrix(np.arange(network.n)), network.owner[planned.placements]
        spans = [packed_span(gaps, np.insert(order, cut, cell)) for cut in range(len(order) + 1)]
        assert (core.span + np.maximum(planned.overruns(cell), 0)).tolist() == spans, seed


def test_the_placements_of_a_cell_take_different_gaps():
    instance = cdgp.Instance.from_edges([("a", "b", 5)], demands={"a": 5, "b": 2}, separations=1)
    network = plan_bounds(instance).cells
    colors = np.array([1, 11, 12, 22, 23])
    planned = PlannedOrder(network, np.arange(5), colors, colors, 23)
    assert sorted(planned.cheapest_cuts(1, np.random.default_rng(0))) == [1, 3]
