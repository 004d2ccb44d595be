"""Cyclic channel assignment: tabu search finds a short cycle of colors, which is then repeated.

Where the demands are even, or share a factor, the best plan is often of this kind. With holes, the repeated
cycle is packed around them, so it has only as much room as the heaviest cell has colors.
"""

import numpy as np

from cdgp.problem.instance import IntArray
from cdgp.solvers.exact.demands.bounds import PlanBounds
from cdgp.solvers.exact.demands.cells import Cells
from cdgp.solvers.exact.demands.heuristics.tabu import (
    TABU_CALL_SECONDS,
    TABU_PLACEMENT_SECONDS,
    TabuSearch,
    can_tabulate,
)
from cdgp.solvers.exact.shared.scheduler import Steps, luby

MOST_PER_CYCLE, FEWEST_REPEATS, CUTS_TRIED = 6, (2, 3, 4), 8
"""A pattern places the heaviest cell up to that often, or repeats so few times; and where to cut it open."""


def _inflation(cells: Cells, repeats: int) -> float:
    """Return the factor by which the heaviest load grows if each demand is rounded up to a multiple of `repeats`."""
    rounded = -(-cells.demand // repeats) * repeats
    return float((cells.pull(rounded.astype(float)) + rounded * cells.separation).max() / cells.load.max())


def _repeated(cells: Cells, cycle: IntArray, repeats: int) -> IntArray:
    """Repeat the cycle, and drop the last placements of the cells that would get too many."""
    order = np.tile(cycle, repeats)
    by_cell = np.argsort(order, kind="stable")
    rank = np.arange(len(order)) - np.searchsorted(order[by_cell], order[by_cell])
    return np.asarray(order[np.sort(by_cell[rank < cells.demand[order[by_cell]]])])


def repeat_patterns(bounds: PlanBounds) -> Steps:
    cells, rng = bounds.cells, bounds.new_random()
    heaviest_cell = int(cells.load.argmax())
    heaviest = int(cells.demand[heaviest_cell])
    counts = {-(-heaviest // per_cycle) for per_cycle in range(1, MOST_PER_CYCLE + 1)}
    counts.update(FEWEST_REPEATS)
    inflation = {repeats: _inflation(cells, repeats) for repeats in sorted(counts) if 1 < repeats <= heaviest}
    for length in luby():
        promising = [repeats for repeats, factor in inflation.items() if factor * bounds.lower < bounds.upper]
        if not promising:
            return
        for repeats in reversed(promising):
            lower, upper = cells.room(heaviest_cell, bounds.lower), cells.room(heaviest_cell, bounds.upper)
            # Cut open, the last round needs less than a whole period.
            period = (upper + cells.longest // 2 - 1) // repeats - int(rng.integers(2))
            yield TABU_CALL_SECONDS
            if period >= max(cells.longest, lower // repeats) and can_tabulate(cells, period):
                yield from _try(bounds, period, repeats, length / len(promising), rng)


def _try(bounds: PlanBounds, period: int, repeats: int, length: float, rng: np.random.Generator) -> Steps:
    cells, upper = bounds.cells, bounds.upper
    effort = length * TABU_PLACEMENT_SECONDS * cells.total
    search = TabuSearch(cells, period, bounds.run.stop_flag, rng, repeats=repeats)
    if (colors := (yield from search.search(effort, lambda: bounds.upper > upper - repeats))) is not None:
        cycle = np.repeat(np.arange(cells.n), -(-cells.demand // repeats))[np.argsort(colors, kind="stable")]
        for cut in rng.integers(len(cycle), size=CUTS_TRIED).tolist():
            bounds.offer_order(_repeated(cells, np.roll(cycle, cut), repeats))
            yield cells.packing_seconds
