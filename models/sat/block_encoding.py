"""The block encoding in CNF, in the manner of Nguyen, Kieu and To (arXiv 2602.08423)."""

from itertools import product

import numpy as np

from cdgp.models.common.color_range import clause_count, window_starts
from cdgp.models.sat.encoding import TRUE, Clauses, clauses_of
from cdgp.models.sat.order_encoding import OrderEncoding
from cdgp.problem.instance import Instance, IntArray

_Conjunction = tuple[IntArray, IntArray]


class BlockEncoding(OrderEncoding):
    """A vertex's colors are cut into blocks as wide as its longest edge. With a and b the ends of the block of c:

        prefix(v, c)  <->  a <= x(v) <= c,      suffix(v, c)  <->  c <= x(v) <= b

    A window of d colors is a suffix and a prefix of two blocks, or in one block a prefix or the difference of two
    suffixes. For each edge and each window, u and v are not both in it.
    """

    def __init__(self, instance: Instance, max_color: int) -> None:
        super().__init__(instance, max_color)
        self._width = np.ones(instance.n, np.int64)
        np.maximum.at(self._width, instance.edges[:, :2].ravel(), np.repeat(instance.edges[:, 2], 2))
        # Each has a last entry of false, which stands for the place past the last color.
        self._prefix = [np.append(self.new_variables(len(own)), -TRUE) for own in self.palettes]
        self._suffix = [np.append(self.new_variables(len(own)), -TRUE) for own in self.palettes]
        for v, own in enumerate(self.palettes):
            first, last = self._ends(v, np.arange(len(own)))
            self._suffix[v][first] = self._prefix[v][last]

    @staticmethod
    def size(instance: Instance, max_color: int) -> int:
        return clause_count(instance, max_color, 3 + 2 * instance.is_exact) + 6 * clause_count(instance, max_color, 0)

    def _ends(self, v: int, places: IntArray) -> tuple[IntArray, IntArray]:
        """Return the first and the last place of the block around each of these places among the vertex's colors."""
        first = places - places % self._width[v]
        return first, np.minimum(first + self._width[v], len(self.palettes[v])) - 1

    def vertex_clauses(self, v: int) -> Clauses:
        clauses, c = super().vertex_clauses(v), self.palettes[v]
        first, last = self._ends(v, places := np.arange(len(c)))
        inner = places > first
        for part, low, high in (
            (self._prefix[v][:-1], c[first], c),
            (self._suffix[v][:-1][inner], c[inner], c[last][inner]),
        ):
            up_to, below = self.at_most(v, high), self.at_most(v, low - 1)
            clauses += clauses_of(-part, up_to) + clauses_of(-part, -below) + clauses_of(part, -up_to, below)
        return clauses

    def _in_window(self, v: int, lows: IntArray, d: int) -> tuple[_Conjunction, _Conjunction]:
        """Return two pairs of literals for each window. The vertex is in the window if both of a pair hold."""
        begin, end = np.searchsorted(self.palettes[v], lows), np.searchsorted(self.palettes[v], lows + d)
        prefix, suffix, (first, last) = self._prefix[v], self._suffix[v], self._ends(v, begin)
        is_empty, is_split, is_short = begin == end, end > last + 1, end <= last
        is_prefix = is_short & (begin == first)
        head = np.where(is_empty, -TRUE, np.where(is_prefix, prefix[end - 1], suffix[begin]))
        not_beyond = np.where(is_short & ~is_prefix, -suffix[end], TRUE)
        tail = np.where(is_split & ~is_empty, prefix[end - 1], -TRUE)
        return (head, not_beyond), (tail, np.full(len(lows), TRUE))

    def apart(self, u: int, v: int, d: int) -> Clauses:
        lows, clauses = window_starts(self.palettes[u], self.palettes[v], d, self.max_color), []
        for ours, theirs in product(self._in_window(u, lows, d), self._in_window(v, lows, d)):
            clauses += clauses_of(*(-literals for literals in (*ours, *theirs)))
        return clauses
