"""The order encoding in CNF, after Faber, Jabrayilov and Mutzel (arXiv 2403.15961)."""

from collections.abc import Iterator, Sequence

import numpy as np

from cdgp.models.common.color_range import clause_count, colors_of
from cdgp.models.common.symmetry import symmetry_of
from cdgp.models.sat.encoding import TRUE, Clauses, Encoding, clauses_of
from cdgp.problem.instance import Instance, IntArray


class OrderEncoding(Encoding):
    """A variable y(v, c) for "x(v) <= c", with y(v, c) -> y(v, c + 1), and for each edge and color:

        x(u) = c  ->  x(v) <= c - d  or  x(v) >= c + d

    An exact edge adds x(u) <= c -> x(v) <= c + d in both directions. The copies of a cell ascend, by
    x(v) <= c -> x(u) <= c - d. Variable 1 is the constant true. Then come the variables of each vertex in
    turn, one for each color that it may take.
    """

    def __init__(self, instance: Instance, max_color: int) -> None:
        super().__init__(instance, max_color)
        every_color = np.arange(1, max_color + 1) if not instance.restricts_colors else None
        self.palettes = [
            colors_of(instance, v, max_color) if every_color is None else every_color for v in range(instance.n)
        ]
        self._before = np.cumsum([TRUE, *map(len, self.palettes)])
        self.variables = int(self._before[-1])
        self._symmetry = symmetry_of(instance)

    @staticmethod
    def size(instance: Instance, max_color: int) -> int:
        return clause_count(instance, max_color, 1 + 2 * instance.is_exact)

    def at_most(self, v: int, colors: IntArray) -> IntArray:
        """Return the literal y(v, c) for each of these colors, which may be any numbers."""
        count = np.searchsorted(self.palettes[v], colors, "right")
        literals = np.where(count == len(self.palettes[v]), TRUE, self._before[v] + count)
        return np.where(count == 0, -TRUE, literals)

    def vertex_clauses(self, v: int) -> Clauses:
        y, own = self.at_most, self.palettes[v]
        return clauses_of(-y(v, own[:-1]), y(v, own[1:]))

    def apart(self, u: int, v: int, d: int) -> Clauses:
        """Return the clauses that keep the colors of u and v at least d > 0 apart."""
        y, c = self.at_most, self.palettes[u]
        return clauses_of(-y(u, c), y(u, c - 1), y(v, c - d), -y(v, c + d - 1))

    def within(self, u: int, v: int, d: int) -> Clauses:
        """Return the clauses that, beside `apart`, make the distance exact."""
        y, own = self.at_most, self.palettes
        return clauses_of(-y(u, own[u]), y(v, own[u] + d)) + clauses_of(-y(v, own[v]), y(u, own[v] + d))

    def clause_batches(self) -> Iterator[Clauses]:
        yield [[TRUE]]
        yield from map(self.vertex_clauses, range(self.instance.n))
        for u, v, d in self._symmetry.ascending:
            yield clauses_of(-self.at_most(v, self.palettes[v]), self.at_most(u, self.palettes[v] - d))
        for u, v, d, is_exact in self._symmetry.edges:
            if d > 0:
                yield self.apart(u, v, d)
            if is_exact:
                yield self.within(u, v, d)

    def span_at_most(self, span: int) -> Clauses:
        """Return the unit clauses that bound the span. They also keep the heavy vertex in the lower half of 1..span."""
        limits = [(v, span) for v, own in enumerate(self.palettes) if len(own) == 0 or span < own[-1]]
        limits += [] if self._symmetry.lower_half is None else [(self._symmetry.lower_half, (span + 1) // 2)]
        return [self.at_most(v, np.array([limit])).tolist() for v, limit in limits]

    def colors(self, model: Sequence[int]) -> list[int]:
        truth, rows = self.truth_of(model), zip(self.palettes, self._before[:-1], strict=True)
        return [int(own[len(own) - 1 - truth[before + 1 : before + len(own)].sum()]) for own, before in rows]

    def legend(self) -> str:
        span = self.max_color
        if self.instance.restricts_colors:
            return f"from variable 2 on, x(v) <= c for each v in turn and each c <= {span} that it may take"
        return f"for v from 1 and c < {span}, variable 1 + {span} (v - 1) + c means x(v) <= c"
