"""An instance as variables with finite domains, and each constraint as windows of colors that a color charges."""

from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from cdgp.graphs.variables import Variable, value_count, variables_of
from cdgp.problem.costs import Plan
from cdgp.problem.instance import Instance, IntArray
from cdgp.problem.relations import signed_intervals

MOST_VALUES, MOST_ENTRIES = 100_000_000, 10_000_000
"""Of all variables, which sets the time of a sweep; and of a table by cell and color, at 8 bytes each."""

HARD = -1


class TooLarge(Exception):
    """The tables would pass their limit."""


class EmptyDomain(Exception):
    """Some variable has no value, so there is no plan."""


class Network:
    """The variables of an instance within a largest color. A fixed color that is tied to no other is no variable.

    Colors are numbered by rank as *columns*, and one more column stands for an unserved color.
    """

    def __init__(self, instance: Instance, top: int, check: Callable[[], None]) -> None:
        if value_count(instance, top) > MOST_VALUES:
            raise TooLarge
        self.instance, found = instance, variables_of(instance, top, check)
        if not all(len(own.costs) for own in found.members):
            raise EmptyDomain
        distinct = {id(own): own for own in found.members}.values()
        self.colors = np.setdiff1d(np.concatenate([[0], *(own.values.ravel() for own in distinct)]), [0])
        self.columns = len(self.colors) + 1
        if instance.n * self.columns > MOST_ENTRIES:
            raise TooLarge
        self.members: list[Variable] = [own for own in found.members if len(own.costs) > 1 or own.cells[1:]]
        self.constants = [own for own in found.members if len(own.costs) == 1 and not own.cells[1:]]
        self.offset = found.offset + sum(int(own.costs[0]) for own in self.constants)
        self.listings = found.listings
        self.floor = self.offset + sum(int(own.costs.min()) for own in self.members)
        """No plan costs less."""
        self.cell, self.partner = (
            np.array([(*own.cells, -1)[side] for own in self.members], np.int64) for side in range(2)
        )
        self._windows: list[IntArray] = []
        self.arcs, self.reverse = self._arcs()
        """Rows of a source cell, a target cell, a weight or HARD, and the place of a window in `windows`; and for
        each the row that states the same from the other end."""
        self.windows = np.concatenate([np.zeros(0, np.int64), *self._windows])

    def _arcs(self) -> tuple[IntArray, IntArray]:
        colors, instance = self.colors, self.instance

        @cache
        def window(low: int, high: int) -> int:
            if (len(self._windows) + 1) * self.columns > MOST_ENTRIES:
                raise TooLarge
            ends = np.searchsorted(colors, colors + low), np.searchsorted(colors, colors + high, "right")
            self._windows.append(np.append(np.column_stack(ends), [0, 0]))
            return (len(self._windows) - 1) * 2 * self.columns

        one_way = [
            (u, v, HARD if weight is None else weight, window(low, high), window(-high, -low))
            for u, v, relation, weight in self.listings
            for low, high in (signed_intervals(relation) if weight != 0 else ())
        ]
        cells = enumerate(zip(instance.demands or (), instance.separations or (), strict=True))
        loops = [(v, v, HARD, window(1 - apart, apart - 1)) for v, (demand, apart) in cells if demand > 1 and apart]
        both, count = np.array(one_way, np.int64).reshape(-1, 5), len(one_way)
        rows = np.vstack([both[:, :4], both[:, [1, 0, 2, 4]], np.array(loops, np.int64).reshape(-1, 4)])
        reverse, order = np.arange(len(rows)), np.argsort(rows[:, 0], kind="stable")
        reverse[: 2 * count] = np.roll(reverse[: 2 * count], count)
        return rows[order], np.argsort(order)[reverse[order]]

    def column_of(self, colors: IntArray) -> IntArray:
        return np.where(colors > 0, np.searchsorted(self.colors, colors), self.columns - 1)

    def uses_of(self, plan: Plan) -> IntArray:
        """Return how often the plan uses each column."""
        colors = np.array([color for own in plan for color in own], np.int64)
        return np.bincount(self.column_of(colors), minlength=self.columns)

    def plan_from(self, values: Sequence[int]) -> list[list[int]]:
        """Return the colors of each cell. The value of a pair is its number, and that of any other is a column."""
        plan: list[list[int]] = [[] for _ in range(self.instance.n)]
        colors = [*self.colors.tolist(), 0]
        for own in self.constants:
            plan[own.cells[0]].append(int(own.values[0, 0]))
        for own, value in zip(self.members, values, strict=True):
            for cell, color in zip(
                own.cells, own.values[value].tolist() if own.cells[1:] else [colors[value]], strict=True
            ):
                plan[cell].append(color)
        return [sorted(filter(None, own)) for own in plan]

    def values_from(self, plan: Plan) -> IntArray:
        """Return the values that agree with a plan, which may be partial, and -1 for the other variables."""
        left, values = [list(own) for own in plan], np.full(len(self.members), -1)
        for own in self.constants:
            if (color := own.values[0, 0]) in left[own.cells[0]]:
                left[own.cells[0]].remove(color)
        for i, (cells, rows, _) in enumerate(self.members):
            if cells[1:]:
                fits = np.flatnonzero((rows == [(left[cell] or [0])[0] for cell in cells]).all(axis=1))
                values[i] = fits[0] if len(fits) else -1
            else:
                while left[cells[0]] and values[i] < 0:
                    color = left[cells[0]].pop()
                    values[i] = np.searchsorted(self.colors, color) if color in rows else -1
        return values
