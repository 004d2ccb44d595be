"""Plans that repeat a short cycle. Where demands are even, or share a factor, the best plan is often one."""

import numpy as np

from cdgp.instance import IntArray
from cdgp.solvers.exact.demands import tuning
from cdgp.solvers.exact.demands.cells import Cells
from cdgp.solvers.exact.demands.fill_search import Filling, fits
from cdgp.solvers.exact.demands.plans import Plans
from cdgp.solvers.exact.turns import Steps, luby


def _inflation(cells: Cells, repeats: int) -> float:
    """By how much the heaviest load grows when each demand is rounded up to a multiple."""
    rounded = -(-cells.demand // repeats) * repeats
    return float((cells.pull(rounded.astype(float)) + rounded * cells.separation).max() / cells.load.max())


def _repeated(cells: Cells, cycle: IntArray, repeats: int) -> IntArray:
    """Without the last placements of the cells that would get too many."""
    order = np.tile(cycle, repeats)
    by_cell = np.argsort(order, kind="stable")
    rank = np.arange(len(order)) - np.searchsorted(order[by_cell], order[by_cell])
    return np.asarray(order[np.sort(by_cell[rank < cells.demand[order[by_cell]]])])


def repeat_patterns(plans: Plans) -> Steps:
    cells, rng = plans.cells, np.random.default_rng([plans.run.seed, 10])
    heaviest = int(cells.demand[cells.load.argmax()])
    counts = {-(-heaviest // per_cycle) for per_cycle in range(1, tuning.MOST_PER_CYCLE + 1)}
    counts.update(tuning.FEWEST_REPEATS)
    inflation = {repeats: _inflation(cells, repeats) for repeats in sorted(counts) if 1 < repeats <= heaviest}
    for length in luby():
        promising = [repeats for repeats, factor in inflation.items() if factor * plans.lower < plans.upper]
        if not promising:
            return
        for repeats in reversed(promising):
            # Cut open, the last round needs less than a whole period.
            period = (plans.upper + cells.longest // 2 - 1) // repeats - int(rng.integers(2))
            yield tuning.FILL_CALL_SECONDS
            if period >= max(cells.longest, plans.lower // repeats) and fits(cells, period):
                yield from _try(plans, period, repeats, length / len(promising), rng)


def _try(plans: Plans, period: int, repeats: int, length: float, rng: np.random.Generator) -> Steps:
    cells, upper = plans.cells, plans.upper
    effort = length * tuning.FILL_PLACEMENT_SECONDS * cells.total
    filling = Filling(cells, period, plans.run.stop_flag, rng, repeats=repeats)
    if (colors := (yield from filling.search(effort, lambda: plans.upper > upper - repeats))) is not None:
        cycle = np.repeat(np.arange(cells.n), -(-cells.demand // repeats))[np.argsort(colors, kind="stable")]
        for cut in rng.integers(len(cycle), size=tuning.CUTS_TRIED).tolist():
            plans.offer_order(_repeated(cells, np.roll(cycle, cut), repeats))
            yield cells.packing_seconds
