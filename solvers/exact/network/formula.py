"""A growing core of variables as clauses in Glucose: the order encoding, with a literal for each color beside it."""

from typing import Any

import numpy as np

from cdgp.problem.instance import IntArray
from cdgp.solvers.exact.network.points import Points

FIRST_CONFLICTS, STEP_CONFLICTS = 6000, 2000
"""A core is given up once one call needs the first, times the Luby sequence. The second makes a turn."""
STEP_PROPAGATIONS = 2_000_000
"""They end a turn in a formula whose conflicts are slow."""
CONFLICT_SECONDS, PROPAGATION_SECONDS, CLAUSE_SECONDS, POINT_SECONDS = 1e-5, 1e-7, 1e-6, 4e-5
"""Measured costs: of a conflict and a propagation in Glucose, of adding a clause, and of a point in each round."""
WIDEST_DIRECT_WINDOW = 2
"""Up to here a window gets a clause for each color, which propagates more than one clause on the bounds."""

ENGINE = "glucose"
TRUE = 1


def solve_briefly(solver: Any, assumptions: list[int]) -> bool | None:
    """Search for one turn. Glucose keeps to its budget, where CaDiCaL can overrun it by seconds."""
    solver.conf_budget(STEP_CONFLICTS)
    solver.prop_budget(STEP_PROPAGATIONS)
    # Only this form releases the GIL.
    answer: bool | None = solver.solve_limited(assumptions, expect_interrupt=True)
    return answer


def seconds_of(solver: Any) -> float:
    """Return the nominal seconds that the solver has searched."""
    counts = solver.accum_stats()
    return float(CONFLICT_SECONDS * counts["conflicts"] + PROPAGATION_SECONDS * counts["propagations"])


class Formula:
    """Says that the core has a valid coloring within the first `columns` colors. A subclass may ask for more."""

    def __init__(self, points: Points, columns: int) -> None:
        from pysat.solvers import Glucose4

        self.points, self.columns, self.core = points, columns, list[int]()
        self.at_least: dict[int, IntArray] = {}
        """By point, for each column and for one past the last, the literal that says it has that column or a higher."""
        self.has: dict[int, IntArray] = {}
        self._solver, self._variables, self._twins = Glucose4(), TRUE, TRUE
        self.clauses, self._charged = 0, 0.0
        self.add_clauses([[TRUE]])

    def new_literals(self, count: int) -> IntArray:
        self._variables += count
        return np.arange(self._variables - count + 1, self._variables + 1)

    def add_clauses(self, clauses: list[list[int]]) -> None:
        self.clauses += len(clauses)
        self._solver.append_formula(clauses)

    def add_rows(self, *columns: Any) -> None:
        """Add a clause for each row of these arrays of literals."""
        rows = np.column_stack(np.broadcast_arrays(*columns))
        self.add_clauses(rows[(rows != TRUE).all(axis=1)].tolist())

    def add_at_most(self, literals: list[int], most: int) -> None:
        from pysat.card import CardEnc

        counter = CardEnc.atmost(literals, most, top_id=self._variables)
        self._variables = max(self._variables, counter.nv)
        self.add_clauses(counter.clauses)

    def add_point(self, point: int, palette: IntArray) -> None:
        palette, has = palette[palette < self.columns], np.full(self.points.columns, -TRUE)
        if not len(palette):
            self.add_clauses([[-TRUE]])
        steps = np.concatenate([[TRUE][: len(palette)], self.new_literals(max(0, len(palette) - 1)), [-TRUE]]).astype(
            int
        )
        self.at_least[point] = steps[np.searchsorted(palette, np.arange(self.points.columns + 1))]
        self.has[point], has[palette] = has, self.new_literals(len(palette))
        self.add_rows(-steps[1:], steps[:-1])
        self.add_rows(-has[palette], steps[:-1])
        self.add_rows(-has[palette], -steps[1:])
        self.add_rows(has[palette], -steps[:-1], steps[1:])

    def tie(self, first: int, second: int, pairs: IntArray) -> None:
        """Allow two points only these pairs of columns."""
        for point, other, rows in (first, second, pairs), (second, first, pairs[:, ::-1]):
            supports: dict[int, list[int]] = {}
            for own, theirs in zip(
                self.has[point][rows[:, 0]].tolist(), self.has[other][rows[:, 1]].tolist(), strict=True
            ):
                supports.setdefault(own, [-own]).append(theirs)
            self.add_clauses(list(supports.values()))

    def add(self, variables: list[int]) -> None:
        points = self.points
        for variable in variables:
            self.core.append(variable)
            for point in points.of(variable):
                self.add_point(point, points.palette(point))
                for other, windows in points.neighbors(point):
                    for window in windows if other in self.has else ():
                        self._bar(point, other, points.ends(window))
            if points.variables[variable].cells[1:]:
                self.tie(2 * variable, 2 * variable + 1, points.network.column_of(points.variables[variable].values))
        for variable in variables:
            self._limit(variable)
        # Twins hold only for this core, so they hang on a literal that is assumed.
        self.add_rows([-self._twins if self._twins != TRUE else TRUE])
        (self._twins,) = self.new_literals(1).tolist()
        for lower, upper in points.twins(self.core):
            self.add_rows(-self._twins, -self.at_least[lower], self.at_least[upper])

    def _limit(self, variable: int) -> None:
        """Add what the objective asks of a new variable."""

    def _bar(self, point: int, other: int, ends: IntArray) -> None:
        (low, high), has = ends.T, self.has[point]
        if (high - low).max() <= WIDEST_DIRECT_WINDOW:
            for step in range(WIDEST_DIRECT_WINDOW):
                self.add_rows(-has[low + step < high], -self.has[other][low[low + step < high] + step])
            return
        for ours, theirs in (point, other), (other, point):
            # The window from the other side is the mirror image, which is the same if it holds 0.
            if ours == point or low[0] == 0 < high[0]:
                first, after = self.at_least[theirs][low], self.at_least[theirs][high]
                self.add_rows(-self.has[ours][first != after], -first[first != after], after[first != after])

    def solve(self) -> bool | None:
        return solve_briefly(self._solver, [self._twins])

    def plan(self) -> list[list[int]]:
        """Return the colors that the last solution gives to the cells of the core."""
        points, holds = self.points, np.zeros(2 * self._variables + 1, bool)
        holds[self._solver.get_model()] = True
        plan: list[list[int]] = [[] for _ in points.of_cell]
        for point in (point for variable in self.core for point in points.of(variable)):
            plan[points.cell(point)].append(int(points.network.colors[holds[self.has[point]].argmax()]))
        return plan

    @property
    def conflicts(self) -> int:
        return int(self._solver.accum_stats()["conflicts"])

    def spent(self) -> float:
        """Return the work since the last call, in nominal seconds."""
        total = seconds_of(self._solver) + CLAUSE_SECONDS * self.clauses
        seconds, self._charged = total - self._charged, total
        return seconds + POINT_SECONDS * len(self.has)

    def close(self) -> None:
        self._solver.delete()
