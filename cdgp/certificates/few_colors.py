"""The formula which says that some vertices, with one color each, have a small T-span or order."""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from itertools import combinations, pairwise
from typing import Any

from cdgp.certificates.budget import Budget
from cdgp.certificates.clauses import TRUE, Cnf
from cdgp.certificates.file import checked_places, require
from cdgp.problem.instance import Instance
from cdgp.problem.relations import Relation, plain_form, plain_relation, signed_intervals

_BYTES_PER_COLOR, _BYTES_PER_PAIR, _NARROW = 400, 300, 2


class Colorings:
    """The valid colorings of the listed vertices within a largest color, in the order encoding.

    A cell may be listed once for each color of its demand, and its i-th listing has its i-th fixed color.
    """

    def __init__(self, instance: Instance, vertices: list[int], top: int, budget: Budget) -> None:
        self.cnf, self.n, self._budget, self.palettes = Cnf(budget), len(vertices), budget, list[list[int]]()
        seen, size = Counter[int](), 0
        for v in vertices:
            fixed, seen[v] = (instance.fixed[v] if instance.fixed else ())[seen[v] : seen[v] + 1], seen[v] + 1
            intervals = instance.palette(v, top)
            size += sum(high - low + 1 for low, high in intervals)
            budget.reserve("the colors", _BYTES_PER_COLOR * size)
            self.palettes.append([c for low, high in intervals for c in range(low, high + 1) if c in (fixed or [c])])
        self.relations = _relations_among(instance, vertices, budget)
        self._steps, self.has = list[list[int]](), list[dict[int, int]]()
        for palette in self.palettes:
            self._add_ladder(palette)
        for u, near in enumerate(self.relations):
            for v, relation in near.items():
                self._keep_apart(u, v, relation)

    def _add_ladder(self, palette: list[int]) -> None:
        steps = [TRUE, *self.cnf.new(len(palette) - 1), -TRUE] if palette else [-TRUE]
        self._steps.append(steps)
        self.has.append(dict(zip(palette, self.cnf.new(len(palette)), strict=True)))
        self.cnf.add([[steps[0]]])
        for has, (reaches, passes) in zip(self.has[-1].values(), pairwise(steps), strict=True):
            self.cnf.add([[-passes, reaches], [-has, reaches], [-has, -passes], [has, -reaches, passes]])

    def add_vertex(self, palette: list[int]) -> int:
        self.palettes.append(palette)
        self._add_ladder(palette)
        return len(self.palettes) - 1

    def reaches(self, v: int, color: int) -> int:
        """Return the literal that says that v has this color or a higher one."""
        return self._steps[v][bisect_left(self.palettes[v], color)]

    def _keep_apart(self, u: int, v: int, relation: Relation) -> None:
        theirs = self.palettes[v]
        for low, high in signed_intervals(relation):
            for color, has in self.has[u].items():
                first, after = bisect_left(theirs, color + low), bisect_right(theirs, color + high)
                if after - first > _NARROW:
                    self.cnf.add([[-has, -self._steps[v][first], self._steps[v][after]]])
                else:
                    self.cnf.add([-has, -self.has[v][other]] for other in theirs[first:after])

    def keep_below(self, lower: int, upper: int, unless: int = -TRUE) -> None:
        self.cnf.add([unless, -self.reaches(lower, c), self.reaches(upper, c)] for c in self.palettes[lower])

    def order_twins(self, twins: Any) -> None:
        """Each entry lists pairs that can all trade colors at once. Its first vertex lies at or below its second.

        It must be the first vertex that the trade moves, so the lexicographically least coloring keeps all such rules.
        """
        require(type(twins) is list, "`twins` is no list")
        for entry in twins:
            moved = checked_places(entry, "twins", self.n)
            require(moved and len(moved) % 2 == 0 and moved[0] == min(moved), "twins must start at their first vertex")
            image = dict(zip(moved, (moved[place ^ 1] for place in range(len(moved))), strict=True))
            require(all(self.palettes[v] == self.palettes[w] for v, w in image.items()), "twins differ in their colors")
            are_alike = (
                self._clashes(u, v) == self._clashes(image[u], image.get(v, v))
                for u in moved
                for v in self.relations[u]
            )
            require(all(are_alike), f"the vertices {moved[0]} and {moved[1]} are ordered, but are no twins")
            self.keep_below(moved[0], moved[1])

    def _clashes(self, u: int, v: int) -> list[tuple[int, int, int]]:
        """Return each color of u with each range of the palette of v that it bars."""
        self._budget.work(len(self.palettes[u]))
        windows, theirs = signed_intervals(self.relations[u].get(v, Relation(()))), self.palettes[v]
        ranges = (
            (c, bisect_left(theirs, c + low), bisect_right(theirs, c + high))
            for c in self.palettes[u]
            for low, high in windows
        )
        return sorted(own for own in ranges if own[1] < own[2])

    def differ(self, u: int, v: int) -> bool:
        return 0 in self.relations[u].get(v, Relation(()))


def _relations_among(instance: Instance, vertices: list[int], budget: Budget) -> list[dict[int, Relation]]:
    places, relations, pairs = defaultdict(list), [dict[int, Relation]() for _ in vertices], 0
    for place, v in enumerate(vertices):
        places[v].append(place)
    loops = ((v, v, plain_relation(instance.separations[v]), None) for v in list(places) if instance.separations)
    for u, v, relation, _ in (*instance.constraints(), *loops):
        budget.reserve("the edges", _BYTES_PER_PAIR * (pairs := pairs + len(places[u]) * len(places[v])))
        for a, b in ((a, b) for a in places[u] for b in places[v] if a != b):
            relations[a][b] = relations[b][a] = relations[a].get(b, Relation(())) | relation
    return relations


def limit_order(colorings: Colorings, most: int, claim: dict[str, Any]) -> None:
    """Allow so many distinct colors. With `paired`, each color and its partner count together as one class of two."""
    width = 2 if claim.get("paired") is True else 1
    partner = _partners(colorings) if width == 2 else {c: c for palette in colorings.palettes for c in palette}
    lows = sorted(c for c in partner if c <= partner[c])
    most = min(most // width, len(lows))
    if "pinned" in claim:
        _limit_by_slots(colorings, most, checked_places(claim["pinned"], "pinned", colorings.n), partner, width)
        return
    used = dict(zip(lows, colorings.cnf.new(len(lows)), strict=True))
    for has in colorings.has:
        colorings.cnf.add([-literal, used[min(c, partner[c])]] for c, literal in has.items() if c in partner)
    colorings.cnf.add([[-colorings.cnf.at_least(list(used.values()), most + 1)[-1]]])


def _partners(colorings: Colorings) -> dict[int, int]:
    """The vertices 2i and 2i + 1 must share an exact edge, and each color must have one partner on all of those."""
    partner: dict[int, int] = {}
    require(colorings.n % 2 == 0, "paired vertices are odd in number")
    for v in range(colorings.n):
        distance, is_exact = plain_form(colorings.relations[v].get(v ^ 1, Relation(()))) or (0, False)
        require(is_exact and distance, f"the vertices {v} and {v ^ 1} are paired, but share no exact edge")
        for color, has in colorings.has[v].items():
            others = [other for other in (color - distance, color + distance) if other in colorings.has[v ^ 1]]
            require(all(partner.setdefault(color, other) == other for other in others), "a color has two partners")
            colorings.cnf.add([[-has, *(colorings.has[v ^ 1][other] for other in others)]])
    return partner


def _limit_by_slots(colorings: Colorings, most: int, pinned: list[int], partner: dict[int, int], width: int) -> None:
    """Each vertex has the color of a slot. The pinned vertices have different classes, so they are slots themselves."""
    cnf, sides = colorings.cnf, range(width)
    for u, v in combinations(pinned, 2):
        ways = (any(colorings.differ(u ^ side, v ^ side ^ turn) for side in sides) for turn in sides)
        require(all(ways), f"the pinned vertices {u} and {v} may share a color")
    if len(pinned) > most:
        cnf.add([[]])
        return
    slots, lows = [v ^ side for v in pinned for side in sides], sorted(c for c in partner if c <= partner[c])
    for _ in range(most - len(pinned)):
        slots.append(low := colorings.add_vertex(lows))
        if width == 2:
            slots.append(high := colorings.add_vertex(sorted(partner[c] for c in lows)))
            for c in lows:
                ours, theirs = colorings.has[low][c], colorings.has[high][partner[c]]
                cnf.add([[-ours, theirs], [ours, -theirs]])
    for lower, upper in pairwise(slots[width * len(pinned) :: width]):
        colorings.keep_below(lower, upper)
    takes: list[list[int]] = []
    for v in range(colorings.n):
        if v % width:
            takes.append([takes[v - 1][place ^ 1] for place in range(len(slots))])
        else:
            takes.append([TRUE if slot == v else -TRUE for slot in slots] if v in slots else cnf.new(len(slots)))
        cnf.add([takes[v]])
        for slot, literal in zip(slots, takes[v], strict=True):
            if abs(literal) != TRUE and not colorings.differ(v, slot):
                colorings.keep_below(v, slot, -literal)
                colorings.keep_below(slot, v, -literal)
        for u in (u for u in colorings.relations[v] if u < v and colorings.differ(u, v)):
            cnf.add([-ours, -theirs] for ours, theirs in zip(takes[u], takes[v], strict=True))
