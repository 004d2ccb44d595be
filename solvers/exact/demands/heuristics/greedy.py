"""Squeaky wheel optimization for multicoloring: a cell that finished late is more urgent in the next greedy plan."""

import numpy as np

from cdgp.solvers.exact.demands.bounds import PlanBounds
from cdgp.solvers.exact.demands.sequences import Queue, dispatch
from cdgp.solvers.exact.shared.scheduler import Steps

URGENCY_JITTER, URGENCY_GROWTH, LATENESS_POWER, LEAST_URGENCY = 0.05, 0.3, 16, 1e-6
"""A cell that ends within a twentieth of the span gains about half the growth. The floor lets one come back."""
DISPATCH_BUDGET = 10**9
"""A round that takes more than a few seconds is not worth its turn."""
DISPATCH_WORK_SECONDS = 3e-9


def first_plan(bounds: PlanBounds) -> None:
    """Offer a plan that spreads each cell's placements evenly. It is poor, but quick to find at any size."""
    cells = bounds.cells
    progress = (np.arange(cells.total) - cells.first[cells.owner]) / cells.demand[cells.owner]
    bounds.offer_order(cells.owner[np.lexsort((-cells.load[cells.owner], progress))])


def dispatch_repeatedly(bounds: PlanBounds) -> Steps:
    cells, rng = bounds.cells, bounds.new_random()
    weight, order = (1 + cells.load) / cells.demand, np.empty(cells.total, np.int64)
    while True:
        jittered = weight * rng.uniform(1, 1 + URGENCY_JITTER, cells.n)
        waiting = np.argsort(-jittered * cells.demand, kind="stable")
        queue = Queue(waiting, cells.demand.copy(), jittered, np.ones(cells.n, np.int64))
        work = dispatch(cells.graph, cells.separation, cells.holes, queue, order, DISPATCH_BUDGET, bounds.run.stop_flag)
        if work < 0:
            return
        last = bounds.offer_order(order)[cells.first + cells.demand - 1]
        weight *= 1 + URGENCY_GROWTH * (last / last.max()) ** LATENESS_POWER
        weight = np.maximum(weight / weight.max(), LEAST_URGENCY)
        yield cells.packing_seconds + DISPATCH_WORK_SECONDS * work
