"""All colorings within a largest color, one by one or only their number.

No symmetry is broken and nothing is reduced, since either would lose colorings. The search checks forward on sets of
colors that are the bits of an integer. Counting multiplies over the components that the assigned vertices leave, and
remembers each.
"""

from collections.abc import Callable, Generator, Iterator
from functools import cache
from itertools import accumulate, permutations, product

from cdgp.limits import check_limit
from cdgp.problem.expansion import check_expansion
from cdgp.problem.instance import Instance
from cdgp.problem.relations import UNBOUNDED, signed_intervals

_MOST_COLORS = 2**15
"""Each different relation keeps twice so many bits."""
_MOST_REMEMBERED = 2**22
"""Sets of colors in the keys of the remembered components, which take some 200 MiB."""
_Domains = dict[int, int]
"""The free colors of each variable that has none yet. The bit c stands for the color c."""


class Enumeration:
    """A variable stands for one color of a vertex. Those of one vertex ascend, so that each plan comes up once."""

    def __init__(self, instance: Instance, max_color: int, should_stop: Callable[[], bool]) -> None:
        check_limit("the largest color of a count", max_color, _MOST_COLORS)
        check_expansion(instance)
        self.is_cut_short = False
        self._top, self._should_stop = max_color, should_stop
        ends = list(accumulate(instance.demands or (1,) * instance.n, initial=0))
        self._copies = list(map(range, ends, ends[1:]))
        self._domains: _Domains = {}
        self._barred: list[dict[int, int]] = [{} for _ in range(ends[-1])]
        """For each variable and neighbor, the bit max_color + d is set if the neighbor may not lie d above it."""
        self._pattern = cache(self._new_pattern)
        for v in range(instance.n):
            self._add_vertex(instance, v)
        for u, v, relation, _ in instance.constraints():
            pattern = self._pattern(signed_intervals(relation))
            for a, b in product(self._copies[u], self._copies[v]):
                self._barred[a][b] = self._barred[b][a] = self._barred[a].get(b, 0) | pattern

    def _new_pattern(self, intervals: tuple[tuple[int, int], ...]) -> int:
        return sum(_bits(self._top + max(low, -self._top), self._top + min(high, self._top)) for low, high in intervals)

    def _add_vertex(self, instance: Instance, v: int) -> None:
        palette, copies = sum(_bits(low, high) for low, high in instance.palette(v, self._top)), self._copies[v]
        fixed, separation = (
            instance.fixed[v] if instance.fixed else (),
            instance.separations[v] if instance.separations else 0,
        )
        for place, variable in enumerate(copies):
            self._domains[variable] = palette & 1 << min(fixed[place], self._top + 1) if place < len(fixed) else palette
        for a, b in permutations(range(len(copies)), 2):
            room = abs(b - a) * separation
            barred = (-UNBOUNDED, room - 1) if a < b else (1 - room, UNBOUNDED)
            # A fixed color stands apart from the order of the others.
            self._barred[copies[a]][copies[b]] = self._pattern(
                ((1 - separation, separation - 1) if min(a, b) < len(fixed) else barred,)
            )

    def plans(self) -> Iterator[list[list[int]]]:
        """Yield the ascending colors of each vertex, for each coloring."""
        colors, stack = [0] * len(self._barred), [iter([(-1, 0, self._domains)])]
        while stack and not self.is_cut_short:
            if (branch := next(stack[-1], None)) is None:
                stack.pop()
                continue
            variable, color, rest = branch
            if variable >= 0:
                colors[variable] = color
            if rest:
                stack.append(self._branches(rest))
            else:
                yield [sorted(colors[own.start : own.stop]) for own in self._copies]

    def count(self) -> int:
        """Return the number of colorings. If the search is cut short, there are at least so many."""
        known: dict[tuple[int, ...], int] = {}
        stack, size, answer = [(self._product(self._domains), tuple[int, ...]())], 0, None
        # A stack of generators stands in for recursion, which would be as deep as there are vertices.
        while stack:
            try:
                part = next(stack[-1][0]) if answer is None else stack[-1][0].send(answer)
            except StopIteration as returned:
                key = stack.pop()[1]
                if (size := size + len(key)) > _MOST_REMEMBERED:
                    known, size = {}, 0
                known[key] = answer = returned.value
            else:
                if (answer := known.get(key := (*part, *part.values()))) is None:
                    stack.append((self._sum(part), key))
        return answer or 0

    def _sum(self, domains: _Domains) -> Generator[_Domains, int, int]:
        total = 0
        for _, _, rest in self._branches(domains):
            total += yield from self._product(rest)
        return total

    def _product(self, domains: _Domains) -> Generator[_Domains, int, int]:
        total = 1
        for part in sorted(self._components(domains), key=len):
            total *= domains[part[0]].bit_count() if len(part) == 1 else (yield {v: domains[v] for v in sorted(part)})
            if not total:
                break
        return total

    def _components(self, domains: _Domains) -> Iterator[list[int]]:
        unseen = set(domains)
        while unseen:
            part = [unseen.pop()]
            for variable in part:
                part += (near := unseen.intersection(self._barred[variable]))
                unseen -= near
            yield part

    def _branches(self, domains: _Domains) -> Iterator[tuple[int, int, _Domains]]:
        """Yield the most constrained variable with each of its colors, and what that leaves to the others."""
        variable = min(domains, key=lambda v: (domains[v].bit_count(), -len(self._barred[v])))
        near = [(other, pattern) for other, pattern in self._barred[variable].items() if other in domains]
        free = domains[variable]
        while free:
            if self.is_cut_short or self._should_stop():
                self.is_cut_short = True
                return
            color = (free & -free).bit_length() - 1
            free &= free - 1
            narrowed = {other: domains[other] & ~(pattern >> self._top - color) for other, pattern in near}
            if all(narrowed.values()):
                rest = domains | narrowed
                del rest[variable]
                yield variable, color, rest


def _bits(low: int, high: int) -> int:
    return (1 << high + 1) - (1 << low) if low <= high else 0
