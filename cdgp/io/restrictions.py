"""Allowed, blocked and fixed colors while an instance is being read. A fault is named where it comes up."""

from collections.abc import Callable, Hashable, Sequence
from typing import Any

from cdgp.errors import InputError, quoted
from cdgp.limits import MAX_ALL_LISTED_COLORS, check_limit
from cdgp.problem.color_lists import Colors, color_list
from cdgp.problem.features import KINDS

EVERY_VERTEX = -1


class Restrictions:
    """Collects the lists.

    What is said of a vertex in several places adds up, so a table may have a row for each color.
    """

    def __init__(self) -> None:
        self._lists: dict[str, dict[int, Colors]] = {kind: {} for kind in KINDS}
        self._places: dict[tuple[int, int], Callable[[str], InputError]] = {}
        self._shared: dict[Colors, Colors] = {}
        self._listed = 0

    def add(self, kind: str, v: int, given: Any, fault: Callable[[str], InputError] = InputError) -> None:
        """Add colors to a list. `fault` makes an error that names this place, should a fixed color turn out wrong."""
        colors, lists = color_list(given, kind), self._lists[kind]
        if v == EVERY_VERTEX and kind == "fixed":
            raise InputError("a fixed color belongs to one vertex")
        if kind == "fixed":
            self._places |= {(v, color): fault for color in colors}
        self._merge(lists, v, colors)

    def _merge(self, lists: dict[int, Colors], v: int, colors: Colors) -> None:
        colors = tuple(sorted({*colors, *lists[v]})) if v in lists else colors
        if colors not in self._shared:
            self._listed += len(colors) - len(lists.get(v, ()))
            check_limit("the number of colors in all lists", self._listed, MAX_ALL_LISTED_COLORS)
        lists[v] = self._shared.setdefault(colors, colors)

    def by_vertex(self, labels: Sequence[Hashable], demands: Sequence[int] | None) -> dict[str, Any]:
        """Return the instance's fields. Own allowed colors replace the common ones, and blocked ones add up."""
        allowed, blocked, fixed = (dict(self._lists[kind]) for kind in KINDS)
        for v in blocked if EVERY_VERTEX in blocked else ():
            self._merge(blocked, v, blocked[EVERY_VERTEX])
        columns = {
            "allowed": allowed and tuple(allowed.get(v, allowed.get(EVERY_VERTEX)) for v in range(len(labels))),
            "blocked": blocked and tuple(blocked.get(v, blocked.get(EVERY_VERTEX, ())) for v in range(len(labels))),
            "fixed": fixed and tuple(fixed.get(v, ()) for v in range(len(labels))),
        }
        for (v, color), fault in self._places.items():
            own = allowed.get(v, allowed.get(EVERY_VERTEX))
            if own is not None and color not in own:
                raise fault(f"the fixed color {color} of {quoted(labels[v])} is not among its allowed colors")
            if color in blocked.get(v, blocked.get(EVERY_VERTEX, ())):
                raise fault(f"the fixed color {color} of {quoted(labels[v])} is blocked")
            demand = 1 if demands is None else demands[v]
            if color in fixed[v][demand:]:
                hint = "; with demands a vertex may keep several" * (demands is None)
                raise fault(f"{quoted(labels[v])} has {len(fixed[v])} fixed colors, but needs {demand}{hint}")
        return {kind: column for kind, column in columns.items() if column}
