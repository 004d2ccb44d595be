"""The direct encoding in CNF, which Faber, Jabrayilov and Mutzel (arXiv 2403.15961) call the assignment encoding."""

import numpy as np

from cdgp.models.common.color_range import clashing_pairs
from cdgp.models.sat.encoding import Clauses, clauses_of
from cdgp.models.sat.hybrid_encoding import HybridEncoding
from cdgp.problem.instance import Instance


class DirectEncoding(HybridEncoding):
    """A variable z(v, c) for "x(v) = c", of which exactly one holds, and for each edge:

        at least d:   not z(u, c) or not z(v, e),   wherever |c - e| < d
        exactly d:    also z(u, c) -> z(v, c - d) or z(v, c + d), and the same from v

    "Exactly one" is the ladder encoding, which the variables y of the hybrid encoding are. No edge speaks of them.
    """

    @staticmethod
    def size(instance: Instance, max_color: int) -> int:
        return HybridEncoding.size(instance, max_color) + clashing_pairs(instance, max_color)

    def apart(self, u: int, v: int, d: int) -> Clauses:
        first = np.searchsorted(self.palettes[v], self.palettes[u] - d, "right")
        count = np.searchsorted(self.palettes[v], self.palettes[u] + d) - first
        places = np.arange(count.sum()) + np.repeat(first - np.cumsum(count) + count, count)
        return clauses_of(-np.repeat(self.z[u], count), -self.z[v][places])

    def within(self, u: int, v: int, d: int) -> Clauses:
        def supports(a: int, b: int) -> Clauses:
            return clauses_of(-self.z[a], self.equal(b, self.palettes[a] - d), self.equal(b, self.palettes[a] + d))

        return supports(u, v) + supports(v, u)
