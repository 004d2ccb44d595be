"""The log encoding in CNF, whose size grows only with the number of digits of the span."""

from collections.abc import Iterator, Sequence

from cdgp.models.common.symmetry import symmetry_of
from cdgp.models.sat.encoding import TRUE, Clauses, Encoding
from cdgp.problem.color_lists import complement
from cdgp.problem.instance import Instance

_Number = list[int]
"""The literals of its bits, the lowest first."""
_CLAUSES_PER_EDGE_AND_BIT = 20


class LogEncoding(Encoding):
    """x(v) - 1 in binary, and a variable b for each edge that says u is the lower end:

        b  ->  x(u) + d <= x(v),      not b  ->  x(v) + d <= x(u)

    with = in place of <= on an exact edge. Each sum x(v) + d has one ripple-carry adder, which its edges share.
    """

    def __init__(self, instance: Instance, max_color: int) -> None:
        super().__init__(instance, max_color)
        self._bits = _bits_for(instance, max_color)
        # The constant on top leaves room for a sum's last carry.
        self._x = [[*self.new_variables(self._bits).tolist(), -TRUE] for _ in range(instance.n)]
        self._symmetry, self._sums = symmetry_of(instance), dict[tuple[int, int], _Number]()
        self._clauses: Clauses = [[TRUE]]
        for v in range(instance.n):
            for low, high in complement(instance.palette(v, max_color), 2**self._bits):
                self._clauses += self._outside(v, low, high)
        for u, v, d in self._symmetry.ascending:
            self._at_most(TRUE, self._sum(u, d), self._x[v])
        for u, v, d, is_exact in self._symmetry.edges:
            compare, u_is_lower = self._equal if is_exact else self._at_most, self._new()
            compare(u_is_lower, self._sum(u, d), self._x[v])
            compare(-u_is_lower, self._sum(v, d), self._x[u])

    @staticmethod
    def size(instance: Instance, max_color: int) -> int:
        return (instance.n + _CLAUSES_PER_EDGE_AND_BIT * instance.m) * _bits_for(instance, max_color)

    def _new(self) -> int:
        self.variables += 1
        return self.variables

    def _add(self, *clauses: list[int]) -> None:
        self._clauses += [clause for clause in clauses if TRUE not in clause]

    def _sum(self, v: int, d: int) -> _Number:
        if (v, d) not in self._sums:
            total, carry = [], -TRUE
            for place, bit in enumerate(self._x[v][:-1]):
                # Adding a 1 is adding a 0 with every literal negated.
                sign = -1 if d >> place & 1 else 1
                a, b, digit, both = sign * bit, sign * carry, self._new(), self._new()
                self._add([-a, -b, -digit], [a, b, -digit], [a, -b, digit], [-a, b, digit])
                self._add([-a, -b, both], [a, -both], [b, -both])
                total.append(sign * digit)
                carry = sign * both
            self._sums[v, d] = [*total, carry]
        return self._sums[v, d]

    def _at_most(self, premise: int, small: _Number, large: _Number) -> None:
        """Compare from the highest bit down. The premise passes to the next bit unless this one decides."""
        for a, b in zip(reversed(small), reversed(large), strict=True):
            undecided = self._new()
            self._add([-premise, -a, b], [-premise, -a, undecided], [-premise, b, undecided])
            premise = undecided

    def _equal(self, premise: int, one: _Number, other: _Number) -> None:
        for a, b in zip(one, other, strict=True):
            self._add([-premise, -a, b], [-premise, a, -b])

    def _outside(self, v: int, low: int, high: int) -> Clauses:
        """Bar the colors low..high, by a clause for each run of them that shares its leading bits."""
        clauses, value = [], low - 1
        while value < high:
            free = (high - value).bit_length() - 1
            free = min(free, (value & -value).bit_length() - 1) if value else free
            clauses.append([-bit if value >> place & 1 else bit for place, bit in enumerate(self._x[v])][free:])
            value += 1 << free
        return clauses

    def clause_batches(self) -> Iterator[Clauses]:
        yield self._clauses

    def span_at_most(self, span: int) -> Clauses:
        limits = [(v, span) for v in range(self.instance.n)]
        limits += [] if self._symmetry.lower_half is None else [(self._symmetry.lower_half, (span + 1) // 2)]
        return [clause for v, limit in limits for clause in self._outside(v, limit + 1, 2**self._bits)]

    def colors(self, model: Sequence[int]) -> list[int]:
        truth = self.truth_of(model)
        return [1 + sum(int(truth[bit]) << place for place, bit in enumerate(x[:-1])) for x in self._x]

    def legend(self) -> str:
        return f"from variable 2 on, the {self._bits} bits of x(v) - 1 for each v in turn, the lowest first"


def _bits_for(instance: Instance, max_color: int) -> int:
    return max(max_color - 1, instance.max_distance, 1).bit_length()
