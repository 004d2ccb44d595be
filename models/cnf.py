"""The order encoding in CNF, after Faber, Jabrayilov and Mutzel (arXiv 2403.15961)."""

from collections.abc import Iterator, Sequence

import numpy as np

from cdgp.instance import Instance, IntArray
from cdgp.models.symmetry import symmetry_of

_TRUE = 1


class OrderEncoding:
    """A variable y(v, c) for "x(v) <= c", with y(v, c) -> y(v, c + 1), and for each edge and color:

        x(u) = c  ->  x(v) <= c - d  or  x(v) >= c + d

    Equality adds x(u) <= c -> x(v) <= c + d in both directions. The copies of a cell ascend, by
    x(v) <= c -> x(u) <= c - d. Variable 1 is the constant true, and y(v, c) is variable
    1 + v * max_color + c for v from 0.
    """

    def __init__(self, instance: Instance, max_color: int) -> None:
        self.instance = instance
        self.max_color = max_color
        self.variables = 1 + instance.n * max_color
        self._symmetry = symmetry_of(instance)

    @staticmethod
    def size(instance: Instance, max_color: int) -> int:
        """The number of clauses, near enough."""
        return (instance.n + instance.m * (3 if instance.problem.is_equality else 1)) * max_color

    def _at_most(self, v: int, colors: IntArray) -> IntArray:
        literals = np.where(colors < 1, -_TRUE, 1 + v * self.max_color + colors)
        return np.where(colors >= self.max_color, _TRUE, literals)

    def clause_batches(self) -> Iterator[list[list[int]]]:
        y, c = self._at_most, np.arange(1, self.max_color + 1)
        yield [[_TRUE]]
        for v in range(self.instance.n):
            yield _clauses(-y(v, c), y(v, c + 1))
        for u, v, d in self._symmetry.ascending:
            yield _clauses(-y(v, c), y(u, c - d))
        for u, v, d in self._symmetry.edges:
            if d > 0:
                yield _clauses(-y(u, c), y(u, c - 1), y(v, c - d), -y(v, c + d - 1))
            if self.instance.problem.is_equality:
                yield _clauses(-y(u, c), y(v, c + d)) + _clauses(-y(v, c), y(u, c + d))

    def span_at_most(self, span: int) -> list[list[int]]:
        """Unit clauses. A reflection within 1..span brings the heavy vertex into the lower half."""
        units = [[1 + v * self.max_color + span] for v in range(self.instance.n) if span < self.max_color]
        return [*units, self._at_most(self._symmetry.lower_half, np.array([(span + 1) // 2])).tolist()]

    def colors(self, model: Sequence[int]) -> list[int]:
        true = np.zeros(self.variables, bool)
        true[: len(model)] = np.array(model) > 0
        colors: list[int] = (self.max_color - true[1:].reshape(self.instance.n, -1)[:, :-1].sum(axis=1)).tolist()
        return colors


def _clauses(*columns: IntArray) -> list[list[int]]:
    rows = np.column_stack(columns)
    clauses: list[list[int]] = rows[(rows != _TRUE).all(axis=1)].tolist()
    return clauses
