"""The table of a Russian doll search, which bounds each run by the shorter runs that it holds.

A *run* is some vertices that follow each other in order of color. Its *excess* is the distance from its first color to
its last, less the prices of both ends of each step. The excesses of two runs that share an end add up, and that of the
whole order gives the span. Prices make all vertices about equally easy to place, so that the best runs are not made of
a few easy ones.
"""

from collections.abc import Generator

import numpy as np

from cdgp.limits import MAX_DOLL_VERTICES
from cdgp.native.arrays import Bytes
from cdgp.problem.instance import IntArray
from cdgp.solvers.exact.bandwidth.dolls.runs import RunSearch
from cdgp.solvers.exact.shared.scheduler import Steps

SCALE = 8
"""Prices are in eighths of a color. Those of a matching need halves, and finer ones would soon outgrow 16 bits."""
STEPS_PER_LONGEST_DISTANCE = 15
"""With random distances, a search takes about three times as long for each such step of excess."""
SUM_SECONDS, ENTRY_SECONDS, MATCHING_ROW_SECONDS = 6e-6, 3e-9, 1e-5
"""Measured costs: of a row of the table, of an entry in a pass by numpy, and of a row of the program in a round."""


class Dolls:
    def __init__(self, matrix: IntArray, price: IntArray, stop: Bytes) -> None:
        """Fill the table for runs of two. Prices and excesses are in colors times SCALE."""
        self.n, self.price, self._distance, self._stop = len(matrix), price, SCALE * matrix, stop
        self.step = max(SCALE, int(self._distance.max()) // STEPS_PER_LONGEST_DISTANCE)
        """A difference in excess that makes a search a few times as long."""
        self.least = np.zeros((self.n + 1, self.n), np.int64)
        """No run of k vertices that starts or ends at v has less excess than least[k, v]."""
        self.depth = 2
        """The longest runs that were searched. The bounds on longer ones are sums."""
        reduced = self._distance - price - price[:, None]
        self.least[2] = np.where(np.eye(self.n, dtype=bool), reduced.max(), reduced).min(axis=1)
        second, highest = np.sort(price)[-2:]
        self._dearest_other = np.where(price == highest, second, highest)
        self._sum_up()

    def new_search(self) -> RunSearch:
        return RunSearch(self._distance, self.price, self._stop)

    def _sum_up(self) -> None:
        least, depth = self.least.copy(), self.depth
        anywhere = least.min(axis=1)
        for k in range(depth + 1, self.n + 1):
            least[k] = (least[2 : depth + 1] + anywhere[k - 1 : k - depth : -1, None]).max(axis=0)
            anywhere[k] = least[k].min()
        self.least = least
        self.by_first_vertex = least[self.n] + 2 * self.price.sum() - self.price - self._dearest_other
        """For each first vertex, a bound on the scaled distance from the first color to the last."""

    @property
    def bound(self) -> int:
        return 1 - (-int(self.by_first_vertex.min()) // SCALE)

    def limits_within(self, length: int) -> IntArray:
        """Return the limits for runs of this length, whose excess may be the first credit less the first price."""
        return np.asarray(self.price - self.least[length:0:-1])

    def limits_of_all(self, span: int, first: int) -> IntArray:
        """Return the limits for an order of all vertices within the span. The first credit is twice the first price.

        An order can be reflected, so its first half may be taken to have no more excess than its second.
        """
        n, half = self.n, (self.n + 1) // 2
        excess = SCALE * (span - 1) - 2 * int(self.price.sum())
        limits = self.limits_within(n) + excess + self._dearest_other[first]
        limits[-1] = 2 * self.price + excess
        between_halves = 0 if n % 2 else int(self.least[2].min())
        limits[:half] = np.minimum(limits[:half], self.limits_within(half) + (excess - between_halves) // 2)
        return np.asarray(limits)

    def promise(self) -> float:
        """Return a value by which to compare prices. It varies less by chance than the bound does."""
        return float(self.by_first_vertex.mean())

    def fill(self, depth: int = MAX_DOLL_VERTICES) -> Steps:
        """Find the least excess of ever longer runs. The search of all vertices needs those of up to half of them."""
        search = self.new_search()
        while self.depth < min(depth, self.n // 2 + 1):
            length, row = self.depth + 1, self.least[self.depth + 1].copy()
            search.limit(self.limits_within(length))
            for v in range(self.n):
                row[v] = yield from self._least_from(search, v, int(row[v]))
            self.least[length], self.depth = row, length
            self._sum_up()
            yield SUM_SECONDS * self.n + ENTRY_SECONDS * length * self.n**2

    def _least_from(self, search: RunSearch, first: int, known: int) -> Generator[float, None, int]:
        """Raise the allowed excess until there is a run, and then lower it below each run that is found."""
        step, best = self.step, None
        while best is None:
            search.start(first, int(self.price[first]) + (allowed := known + step))
            while best != known and (yield from search.find()):
                order, colors = search.found()
                best = int(colors[-1] - self.price[order[1:]].sum() - self.price[order[:-1]].sum())
                search.withdraw(allowed - best + 1)
                allowed = best - 1
            known, step = allowed + 1, 2 * step
        return best
