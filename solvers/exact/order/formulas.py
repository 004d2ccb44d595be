"""Two ways to say that a core uses few colors. Where each color has one partner, the two count as one *class*."""

from itertools import pairwise

import numpy as np

from cdgp.problem.instance import IntArray
from cdgp.solvers.exact.network.formula import TRUE, Formula
from cdgp.solvers.exact.network.points import Points


def classes_of(points: Points) -> IntArray:
    """Return, for each column, the lowest column of its class."""
    columns = np.arange(points.columns)
    return columns if points.partner is None else np.minimum(columns, points.partner)


class Counted(Formula):
    """A literal says that a class is in use, and a sequential counter limits their number."""

    def __init__(self, points: Points, most: int) -> None:
        super().__init__(points, points.columns)
        lowest, number = np.unique(classes_of(points), return_inverse=True)
        self.add_at_most((used := self.new_literals(len(lowest))).tolist(), most)
        self._used = used[number]

    def _limit(self, variable: int) -> None:
        for point in self.points.of(variable):
            self.add_rows(-self.has[point], self._used)


class Slotted(Formula):
    """Each point has the color of one of a few *slots*. The first slots are a clique, and free ones follow.

    A counter would have to refute each set of colors and each way to hand them to the clique. Here those look alike.
    Under partners a slot is a pair of points, which a variable takes either way round.
    """

    def __init__(self, points: Points, most: int, clique: list[int]) -> None:
        super().__init__(points, points.columns)
        self._sides = 1 if points.partner is None else 2
        everything = np.arange(points.columns)
        # The free slots get negative numbers, so that no point has theirs.
        free = [-2 * slot for slot in range(1, most - len(clique) + 1)]
        self._slots = [first + side for first in (*(2 * v for v in clique), *free) for side in range(self._sides)]
        self._takes: dict[int, IntArray] = {}
        for slot in free:
            self.add_point(slot, np.unique(classes_of(points)))
            if points.partner is not None:
                self.add_point(slot + 1, np.flatnonzero(points.partner < everything))
                self.tie(slot, slot + 1, np.column_stack([everything, points.partner])[everything < points.partner])
        for lower, upper in pairwise(free):
            self.add_rows(-self.at_least[lower], self.at_least[upper])

    def _limit(self, variable: int) -> None:
        points = self.points
        for point in points.of(variable):
            if point % 2 and self._sides == 2:
                takes = self._takes[point - 1].reshape(-1, 2)[:, ::-1].ravel()
            elif point in self._slots:
                takes = np.where(np.array(self._slots) == point, TRUE, -TRUE)
            else:
                takes = self._choose_slot(point)
            self._takes[point] = takes
            for other, windows in points.neighbors(point):
                if other in self._takes and points.differ(windows):
                    self.add_rows(-takes, -self._takes[other])

    def _choose_slot(self, point: int) -> IntArray:
        """Return the literals that say which slot the point has the color of. The clique must have been added."""
        rivals = {other for other, windows in self.points.neighbors(point) if self.points.differ(windows)}
        takes = np.where([slot in rivals for slot in self._slots], -TRUE, self.new_literals(len(self._slots)))
        self.add_clauses([takes.tolist()])
        for slot, literal in zip(self._slots, takes.tolist(), strict=True):
            if slot not in rivals:
                self.add_rows(-literal, -self.at_least[point], self.at_least[slot])
                self.add_rows(-literal, self.at_least[point], -self.at_least[slot])
        return takes
