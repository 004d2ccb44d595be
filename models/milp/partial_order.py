"""The partial-ordering MILP formulation, which has a binary variable for each statement "x(v) <= c"."""

from bisect import bisect_right
from collections.abc import Callable
from itertools import pairwise
from typing import Any

import pulp

from cdgp.models.common.color_range import colors_of
from cdgp.models.common.symmetry import symmetry_of
from cdgp.models.milp.rows import Terms, add_at_most, add_equal, total
from cdgp.problem.instance import Instance


class OrderVariables:
    """A binary y(v, c) for "x(v) <= c", rising in c, over the colors that v may take."""

    def __init__(self, model: pulp.LpProblem, instance: Instance, max_color: int) -> None:
        self.palettes: list[list[int]] = [colors_of(instance, v, max_color).tolist() for v in range(instance.n)]
        self._table = [
            [0, *(model.add_variable(f"y_{v + 1}_{c}", 0, 1, "Integer") for c in own[:-1]), 1]
            for v, own in enumerate(self.palettes)
        ]
        for row in self._table:
            for lower, higher in pairwise(row[1:-1]):
                add_at_most(model, [(lower, 1), (higher, -1)], 0)

    def __call__(self, v: int, c: int) -> Any:
        return self._table[v][bisect_right(self.palettes[v], c)]

    def step(self, v: int, c: int, sign: int) -> Terms:
        """Return y(v, c) - y(v, c - 1), which says that x(v) = c, times the sign."""
        return [(self(v, c), sign), (self(v, c - 1), -sign)]

    def colors(self) -> list[Any]:
        return [
            total([(own[-1], 1), *((self(v, a), a - b) for a, b in pairwise(own))])
            for v, own in enumerate(self.palettes)
        ]


def partial_order(model: pulp.LpProblem, instance: Instance, max_color: int) -> list[Any]:
    """The variables y alone, with z(v, c) = y(v, c) - y(v, c - 1) in the constraints of `add_edges`."""
    y = OrderVariables(model, instance, max_color)
    add_edges(model, instance, y, y.step)
    return y.colors()


def add_edges(
    model: pulp.LpProblem, instance: Instance, y: OrderVariables, z: Callable[[int, int, int], Terms]
) -> None:
    """With z(v, c) for "x(v) = c", for each edge and c:

        at least d:   z(u, c) + y(v, c + d - 1) - y(v, c - d) <= 1
        exactly d:    z(u, c) <= z(v, c - d) + z(v, c + d)

    One heavy vertex stays in the lower half, which removes reflections. The copies of a cell ascend:
    y(v, c) <= y(u, c - d).
    """
    symmetry = symmetry_of(instance)
    for u, v, d in symmetry.ascending:
        for c in y.palettes[v]:
            add_at_most(model, [(y(v, c), 1), (y(u, c - d), -1)], 0)
    for u, v, d, is_exact in symmetry.edges:
        for c in y.palettes[u]:
            if is_exact:
                add_at_most(model, [*z(u, c, 1), *(term for e in {c - d, c + d} for term in z(v, e, -1))], 0)
            elif d > 0:
                add_at_most(model, [*z(u, c, 1), (y(v, c + d - 1), 1), (y(v, c - d), -1)], 1)
    if (heavy := symmetry.lower_half) is not None and len(y.palettes[heavy]) > 1:
        add_equal(model, [(y(heavy, (y.palettes[heavy][-1] + 1) // 2), 1)], 1)
