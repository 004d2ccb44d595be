"""Cheapest insertion: where in the order of a planned core the placements of one more cell lengthen the span least."""

import numpy as np

from cdgp.problem.instance import IntArray
from cdgp.solvers.exact.demands.cells import Cells

INSERTION_NOISE = 2
"""In colors. A cell that joins again then takes other places."""


class PlannedOrder:
    """The placements of a core by their lowest colors, each with the window of colors that it has within the span."""

    def __init__(self, network: Cells, placements: IntArray, low: IntArray, high: IntArray, span: int) -> None:
        by_color = np.argsort(low, kind="stable")
        self._network, self._span = network, span
        self.placements, self._low, self._high = placements[by_color], low[by_color], high[by_color]

    def overruns(self, cell: int) -> IntArray:
        """Return, for each cut of the order, how far a placement of this cell there would lengthen the span.

        The cut k has k placements before it. A negative number is room to spare. Holes are not looked at.
        """
        gap = self._network.gaps_of(cell)[self._network.owner[self.placements]]
        above = np.append(1, np.where(gap > 0, self._low + gap, 1))
        below = np.append(np.where(gap > 0, self._high - gap, self._span), self._span)
        return np.asarray(np.maximum.accumulate(above) - np.minimum.accumulate(below[::-1])[::-1])

    def cheapest_cuts(self, cell: int, rng: np.random.Generator) -> IntArray:
        """Return a cut for each placement of this cell. They keep its separation for as long as that is possible."""
        cost = self.overruns(cell) + INSERTION_NOISE * rng.random(len(self._low) + 1)
        color, cuts = np.append(0, self._low), np.zeros(self._network.demand[cell], np.int64)
        for copy in range(len(cuts)):
            cuts[copy] = cut = cost.argmin()
            cost[abs(color - color[cut]) < self._network.separation[cell]] += self._span
        return cuts
