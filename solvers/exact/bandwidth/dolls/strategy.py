"""The Russian doll search as a strategy: choose prices, then deepen the table and refute ever wider spans in turn."""

import numpy as np

from cdgp.problem.instance import IntArray
from cdgp.solvers.exact.bandwidth.dolls.orders import Orders
from cdgp.solvers.exact.bandwidth.dolls.prices import shallow_tables
from cdgp.solvers.exact.bandwidth.dolls.table import Dolls
from cdgp.solvers.exact.bandwidth.reduced import Reduced
from cdgp.solvers.exact.shared.scheduler import Steps, Strategy, turns
from cdgp.solvers.exact.shared.subtrees import Subtrees

CHEAP_SECONDS, LEAST_GROWTH, MOST_GROWTH = 0.02, 2, 8
"""The stride doubles after a span that was cheap or cost less than so many times the last, and halves above that."""


def russian_dolls(problem: Reduced, core: IntArray, subtrees: Subtrees) -> Steps:
    tables: list[Dolls] = []

    def reporting(steps: Steps) -> Steps:
        for seconds in steps:
            problem.prove(tables[-1].bound, core)
            yield seconds

    yield from reporting(shallow_tables(problem.distances(core), problem.run.stop_flag, tables))
    tables[:] = [best := max(tables, key=Dolls.promise)]
    halves = reporting(best.fill()), _climb(problem, core, best, subtrees)
    yield from turns([Strategy(steps, 1) for steps in halves], problem.bounds)


def _climb(problem: Reduced, core: IntArray, dolls: Dolls, subtrees: Subtrees) -> Steps:
    """Refute ever wider spans, with strides at which each costs a few times as much as the last."""
    bounds, stride, fits, last_cost = problem.bounds, 1, problem.bounds.upper, 0.0
    while bounds.lower < (fits := min(fits, bounds.upper)):
        # Once the next stride would pass the best span, that span is the better aim.
        orders, cost = Orders(dolls, bounds.lower + stride - 1 if bounds.lower + 2 * stride < fits else fits - 1), 0.0
        for seconds in orders.steps(subtrees):
            if (colors := orders.colors) is not None and colors.max() < fits:
                fits = int(colors.max())
                if len(core) == problem.n:
                    problem.offer(colors[np.argsort(core)])
            orders.tighten(bounds.upper - 1)
            cost += seconds
            yield seconds
        problem.prove(orders.span + 1, core)
        if cost < max(CHEAP_SECONDS, LEAST_GROWTH * last_cost):
            stride *= 2
        elif cost > MOST_GROWTH * last_cost:
            stride = max(1, stride // 2)
        last_cost = cost
