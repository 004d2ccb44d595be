"""Clauses, counts and a linear objective over Boolean variables, which each technology translates."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

from cdgp.models.sat.encoding import TRUE


@dataclass
class Slot:
    """A cell, or one copy of it, with a literal for each color that it may have."""

    cell: int
    colors: list[int]
    has: list[int]
    within: list[int] | None = None
    """If it takes one color at most, for each i the literal that says it has one of its first i colors."""
    separation: int = 1

    def places(self, low: int, high: int) -> range:
        return range(bisect_left(self.colors, low), bisect_right(self.colors, high))


@dataclass
class BooleanModel:
    """Literals are numbered as in DIMACS. The value is `offset` and the weights of those in `costs` that hold."""

    cells: int
    variables: int = TRUE
    slots: list[Slot] = field(default_factory=list)
    clauses: list[list[int]] = field(default_factory=list)
    counts: list[tuple[list[int], int, int]] = field(default_factory=list)
    """Literals, with the fewest and the most of them that may hold."""
    costs: list[tuple[int, int]] = field(default_factory=list)
    offset: int = 0

    @property
    def highest_value(self) -> int:
        return self.offset + sum(weight for _, weight in self.costs)

    def new_variables(self, count: int) -> list[int]:
        self.variables += count
        return list(range(self.variables - count + 1, self.variables + 1))

    def new_cost(self, weight: int) -> int:
        """Return a new literal that costs so much if it holds."""
        self.variables += 1
        self.costs.append((self.variables, weight))
        return self.variables

    def add_clause(self, literals: Sequence[int]) -> None:
        if TRUE not in literals:
            self.clauses.append([literal for literal in literals if literal != -TRUE] or [-TRUE])

    def add_count(self, literals: Iterable[int], fewest: int, most: int) -> None:
        listed = list(literals)
        settled, listed = listed.count(TRUE), [literal for literal in listed if abs(literal) != TRUE]
        fewest, most = max(0, fewest - settled), min(len(listed), most - settled)
        if fewest > most:
            self.add_clause([])
        elif fewest or most < len(listed):
            self.counts.append((listed, fewest, most))

    def by_cell(self, colors: Sequence[int]) -> list[list[int]]:
        """Return the colors of each cell, given one color for each slot."""
        plan: list[list[int]] = [[] for _ in range(self.cells)]
        for slot, color in zip(self.slots, colors, strict=True):
            plan[slot.cell].append(color)
        return plan

    def plan(self, holds: Callable[[int], object]) -> list[list[int]]:
        """Read the colors of each cell from a solution, which says whether a variable holds."""
        plan: list[list[int]] = [[] for _ in range(self.cells)]
        for slot in self.slots:
            plan[slot.cell] += [color for color, literal in zip(slot.colors, slot.has, strict=True) if holds(literal)]
        return plan
