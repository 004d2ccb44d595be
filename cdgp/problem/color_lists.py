"""Lists of colors as people and programs give them, and as intervals."""

import re
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import Any

from cdgp.errors import InputError, quoted
from cdgp.limits import MAX_DISTANCE, MAX_LISTED_COLORS, check_limit
from cdgp.problem.numerals import whole_number

Colors = tuple[int, ...]
"""Ascending, with no repeats."""
Intervals = list[tuple[int, int]]
"""The first and last color of each, ascending, with a gap between any two."""
NO_COLOR = "none"
_DASH = re.compile(r"\s*(?:[-\u2013\u2014\u2212\u2026]|\.{2,3}|(?<![a-z])to(?![a-z]))\s*")
_BETWEEN = re.compile(r"(?:[,;|/&\s]|\band\b)+")
# What a spreadsheet makes of 1-8 or 1/6/11, and of 1,6 where the comma is the decimal mark.
_DATE = re.compile(
    r".*(jan|feb|m[aä]r|apr|ma[yi]|jun|jul|aug|sep|o[ck]t|nov|de[cz]).*|[0-9]+([-.])[0-9]+\2[0-9]+\b.*"
    r"|[0-9]{1,2}/[0-9]{1,2}/(19|20)[0-9]{2}\b.*|([0-9]+/)*0[0-9](/[0-9]+)+|[0-9/]+/0[0-9]|[0-9]+:[0-9]{2}\b.*"
)
_FRACTION = re.compile(r"[0-9]+\.[0-9]+(e\+?[0-9]+)?")
_ITEM = re.compile(r"([0-9]{1,18})(?:\.0)?(?:-([0-9]{1,18}))?")


def color_list(given: Any, what: str) -> Colors:
    """Read a list from one color, any collection of colors, or text such as "13, 20-24"."""
    if isinstance(given, str):
        ranges = _ranges(given, what)
    elif isinstance(given, Mapping | bytes):
        raise InputError(f"{what} must be a list of colors, not {quoted(given)}")
    elif type(given) is tuple and _is_in_order(given):
        return given
    elif isinstance(given, range):
        ranges = [given]
    else:
        items = given if isinstance(given, Iterable) and getattr(given, "shape", None) != () else [given]
        ranges = [
            range(color, color + 1) for color in (whole_number(c, f"the {what} color", MAX_DISTANCE) for c in items)
        ]
    check_limit(
        f"the number of {what} colors", sum(len(own[: MAX_LISTED_COLORS + 1]) for own in ranges), MAX_LISTED_COLORS
    )
    colors = tuple(sorted({color for own in ranges for color in own}))
    # Nobody can take the color 0, so blocking it does no harm.
    colors = colors[1:] if what == "blocked" and colors[:1] == (0,) else colors
    if colors and not int(what != "forbidden") <= colors[0] <= colors[-1] <= MAX_DISTANCE:
        wrong = colors[0] if colors[0] < 1 else colors[-1]
        raise InputError(f"the {what} color {wrong} is out of range: colors run from 1 to {MAX_DISTANCE:,}")
    return colors


def _is_in_order(colors: tuple[Any, ...]) -> bool:
    return all(type(high) is int and low < high for low, high in pairwise((0, *colors, MAX_DISTANCE + 1)))


def _ranges(text: str, what: str) -> list[range]:
    bare = text.strip().strip("[](){}").lower()
    ranges: list[range] = []
    for item in [] if bare == NO_COLOR else filter(None, _BETWEEN.split(_DASH.sub("-", bare))):
        match = _ITEM.fullmatch(item)
        # 1-11/2 may be a range with a step, so the parts between slashes must ascend.
        if (
            match
            and "/" in bare
            and (_DATE.fullmatch(bare) or ("-" in bare and ranges and int(match[1]) <= ranges[-1][-1]))
        ):
            match = None
        if match is None or int(match[1]) > int(match[2] or match[1]):
            made = "a date" if _DATE.fullmatch(bare) else "a number" if _FRACTION.fullmatch(bare) else None
            hint = f"; if a spreadsheet made {made} of it, format the column as text and type it again" if made else ""
            raise InputError(f"the {what} colors {quoted(text)} are no list such as 13, 20-24{hint}")
        if ranges and re.search(rf"[0-9][, ]{item}(?![0-9])", bare) and re.fullmatch("0[0-9]{0,2}", item):
            raise InputError(f"the {what} colors {quoted(text)} could be one number or several")
        ranges.append(range(int(match[1]), int(match[2] or match[1]) + 1))
    return ranges


def intervals_of(colors: Iterable[int]) -> Intervals:
    """Return ascending colors as intervals (first, last)."""
    intervals: Intervals = []
    for color in colors:
        if intervals and intervals[-1][1] + 1 == color:
            intervals[-1] = intervals[-1][0], color
        else:
            intervals.append((color, color))
    return intervals


def complement(intervals: Iterable[tuple[int, int]], top: int) -> Intervals:
    """Return the colors of 1..top outside these intervals, which must be sorted but may overlap."""
    gaps, low = [], 1
    for first, last in (*intervals, (top + 1, top + 1)):
        if low < min(first, top + 1):
            gaps.append((low, min(first - 1, top)))
        low = max(low, last + 1)
    return gaps


def band_of(palettes: Iterable[Intervals]) -> tuple[int, int]:
    """Return the lowest and the highest color in any of these palettes, or (1, 0) if all are empty."""
    ends = [(own[0][0], own[-1][1]) for own in palettes if own]
    return min((low for low, _ in ends), default=1), max((high for _, high in ends), default=0)


def colors_text(colors: Sequence[int], between: str = " ") -> str:
    """Write colors as `color_list` reads them. By default there is no comma, which would need quotes in a table."""
    parts = (f"{low}-{high}" if low < high else str(low) for low, high in intervals_of(colors))
    return between.join(parts) or NO_COLOR


@lru_cache(maxsize=64)
def palette_of(listed: Colors | None, blocked: Colors, top: int) -> Intervals:
    if listed is None:
        return complement(intervals_of(blocked), top)
    return intervals_of(sorted(color for color in set(listed).difference(blocked) if color <= top))


def lists_by_vertex(given: Sequence[Any] | None, n: int, kind: str, usual: Colors | None) -> tuple[Any, ...] | None:
    if given is None:
        return None
    if isinstance(given, Mapping) or len(given) != n:
        raise InputError(f"`{kind}` needs an entry for each vertex; Instance.from_edges takes them by label")
    # Many vertices share one list, which is then checked and kept once.
    distinct = {id(own): own for own in given}
    checked = {key: usual if own is None else color_list(own, kind) for key, own in distinct.items()}
    return tuple(checked[id(own)] for own in given) if any(own != usual for own in checked.values()) else None
