"""What an instance may have beyond its graph and demands. A backend must declare each of these."""

from collections.abc import Iterable

from cdgp.errors import InputError
from cdgp.limits import MAX_COLOR
from cdgp.problem.numerals import whole_number

KINDS = ("allowed", "blocked", "fixed")
"""The kinds of lists of colors."""
RESTRICTIONS = ("relations", *KINDS, "max_color")
FEATURES = (*RESTRICTIONS, "forbidden", "unserved")


def features_text(features: Iterable[str]) -> str:
    names = {"relations": "mixed relations", "max_color": "a largest color"}
    names |= {"forbidden": "forbidden differences", "unserved": "unserved demands"}
    *others, last = (names.get(feature, f"{feature} colors") for feature in features)
    return f"{', '.join(others)} or {last}" if others else last


def largest_color(value: object) -> int:
    if (color := whole_number(value, "the largest color", MAX_COLOR)) == 0:
        raise InputError("the largest color must be 1 or more")
    return color
