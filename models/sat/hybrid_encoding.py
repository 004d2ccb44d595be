"""The hybrid encoding in CNF, after Faber, Jabrayilov and Mutzel (arXiv 2403.15961)."""

import numpy as np

from cdgp.models.common.color_range import clause_count
from cdgp.models.sat.encoding import TRUE, Clauses, clauses_of
from cdgp.models.sat.order_encoding import OrderEncoding
from cdgp.problem.instance import Instance, IntArray


class HybridEncoding(OrderEncoding):
    """The order encoding with a variable z(v, c) for "x(v) = c", which is the premise of each edge's clauses:

    z(v, c)  <->  y(v, c) and not y(v, c - 1)
    z(u, c)  ->   y(v, c - d) or not y(v, c + d - 1)
    """

    def __init__(self, instance: Instance, max_color: int) -> None:
        super().__init__(instance, max_color)
        self.z = [self.new_variables(len(own)) for own in self.palettes]

    @staticmethod
    def size(instance: Instance, max_color: int) -> int:
        return OrderEncoding.size(instance, max_color) + 3 * clause_count(instance, max_color, 0)

    def equal(self, v: int, colors: IntArray) -> IntArray:
        """Return the literal z(v, c) for each of these colors, which may be any numbers."""
        place = np.searchsorted(self.palettes[v], colors)
        is_own = np.searchsorted(self.palettes[v], colors, "right") > place
        return np.where(is_own, np.append(self.z[v], -TRUE)[place], -TRUE)

    def vertex_clauses(self, v: int) -> Clauses:
        z, up_to, below = self.z[v], self.at_most(v, self.palettes[v]), self.at_most(v, self.palettes[v] - 1)
        return super().vertex_clauses(v) + clauses_of(-z, up_to) + clauses_of(-z, -below) + clauses_of(z, -up_to, below)

    def apart(self, u: int, v: int, d: int) -> Clauses:
        y, c = self.at_most, self.palettes[u]
        return clauses_of(-self.z[u], y(v, c - d), -y(v, c + d - 1))
