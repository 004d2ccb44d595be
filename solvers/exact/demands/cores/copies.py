"""Clause learning on the copies of the cells, whose colors are made to ascend within each cell."""

import numpy as np

from cdgp.native.arrays import Bytes
from cdgp.solvers.exact.cdcl.colors import driver
from cdgp.solvers.exact.demands.bounds import PlanBounds
from cdgp.solvers.exact.demands.cells import Cells
from cdgp.solvers.exact.demands.holes import palette_within
from cdgp.solvers.exact.shared.scheduler import Steps
from cdgp.solvers.exact.shared.span_descent import descend_to_proof

FEW_LITERALS, LEAST_LEARNING_SHARE, MOST_LEARNING_SHARE = 5000, 0.05, 12.0
"""At so many placements times colors, clause learning has a share of 1. That falls with their square, within limits."""


def search_on_copies(network: Cells, span: int, stop: Bytes) -> driver.ColorSearch:
    search = driver.ColorSearch(network.expansion.graph, span, stop)
    if network.has_holes:
        palettes = [palette_within(network.holes, v, span) for v in range(network.n)]
        search.confine([palettes[v] for v in network.owner.tolist()])
    search.order_copies(network.owner, network.separation[network.owner])
    return search


def learning_share(bounds: PlanBounds) -> float:
    """Return the share of time that clause learning deserves. It cannot count, so it needs few copies and colors."""
    return min(MOST_LEARNING_SHARE, (FEW_LITERALS / (bounds.cells.total * int(bounds.colors.max()))) ** 2)


def by_present_span(learning: Steps, bounds: PlanBounds) -> Steps:
    """Turn a share of 1 into the one that the best span so far deserves. The first span is often far off."""
    for seconds in learning:
        yield seconds / max(learning_share(bounds), LEAST_LEARNING_SHARE)


def learn(bounds: PlanBounds) -> Steps:
    """Descend from the best span to a proof. The network must have no holes, so that its plans can be reflected."""
    network = bounds.cells
    if driver.can_encode(network.total, bounds.upper):
        search = search_on_copies(network, bounds.upper - 1, bounds.run.stop_flag)
        search.break_reflection(_middle_copy(network))
        yield from descend_to_proof(
            search, bounds, bounds.offer, lambda bound: bounds.prove(bound, "core", range(network.total))
        )


def _middle_copy(network: Cells) -> int:
    """Return the middle copy of a heavy cell, or the lower of two. A plan or its reflection has it in the lower half.

    With an odd demand, that rules out half of the plans.
    """
    v = int(np.lexsort((network.load, network.demand % 2))[-1])
    return int(network.first[v] + (network.demand[v] - 1) // 2)
