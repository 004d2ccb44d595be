"""Numbers as people and their programs write them, in distances and in labels."""

import re
import unicodedata
from collections.abc import Sequence
from decimal import Decimal, InvalidOperation
from numbers import Integral, Real

from cdgp.errors import InputError, quoted

_NUMBER = re.compile(r"[+-]?([0-9]+([.,][0-9]*)?|[.,][0-9]+)([eE][+-]?[0-9]{1,3})?")
_GROUPED = re.compile(r"[1-9][0-9]{0,2}([.,' \u00a0\u202f][0-9]{3})+")
_PLAIN_LABEL = re.compile(r"(0|-?[1-9][0-9]{0,17})([.,]0{1,2})?")
_PLAIN_LABELS = re.compile(r"(?:(?:0|[1-9][0-9]{0,17}),)++")
# As R, numpy and spreadsheets print a number. The sign and two digits keep a name such as 1e3 apart.
_SCIENTIFIC_LABEL = re.compile(r"-?[0-9]([.,][0-9]+)?[eE]\+(0[0-9]|1[0-7])")

# A matrix cell that is no edge, and one that is an edge of distance 1.
NO_EDGE = frozenset({"", "0", "-", "\u2013", "\u2014", "NA", "<NA>", "NaN", "nan", "FALSE", "False", "false"})
UNIT_EDGE = frozenset({"TRUE", "True", "true"})
TICKS = frozenset({"x", "X", "\u00d7", "\u2713", "\u2714", "\u25cf", "\u2022", "y", "Y", "yes", "Yes"})
"""What people put into a matrix to mark an edge."""


class NotWhole(InputError):
    """A value is no whole number of 0 or more."""


def looks_numeric(text: str) -> bool:
    return bool(_NUMBER.fullmatch(text) or _GROUPED.fullmatch(text))


def whole_number(value: object, what: str, limit: int) -> int:
    """Read 5, 5.0, "5", "5.0" or "5,0" as 5. Anything fractional, negative or ambiguous is an error."""
    if type(value) is str and value.isdigit() and value.isascii() and len(value) < 19:
        value = int(value)
    if type(value) is int and 0 <= value <= limit:
        return value
    number = _exact_value(value, what)
    if number < 0:
        raise NotWhole(f"{what} {quoted(value)} is negative")
    if number > limit:
        raise InputError(f"{what} is {quoted(value)}, over the limit of {limit:,}")
    if number != int(number):
        raise NotWhole(f"{what} {quoted(value)} is fractional; it must be a whole number")
    return int(number)


def _exact_value(value: object, what: str) -> Decimal:
    try:
        if isinstance(value, str):
            text = value.strip().replace("\u2212", "-")
            if _GROUPED.fullmatch(text):
                raise InputError(f"{what} {quoted(value)} is ambiguous; write it without separators or decimals")
            if _NUMBER.fullmatch(text):
                return Decimal(text.replace(",", "."))
        elif isinstance(value, Integral):
            if not isinstance(value, bool):
                return Decimal(int(value))
        elif isinstance(value, Real | Decimal) and (number := Decimal(float(value))).is_finite():
            return number
    except (InvalidOperation, OverflowError):
        pass
    raise NotWhole(f"{what} {quoted(value)} is not a number")


def whole_label(text: str) -> int | None:
    """Return the integer that a label spells, as 7, 7.0 and 7e+00 do. The label 007 spells none."""
    if match := _PLAIN_LABEL.fullmatch(text):
        return int(match[1])
    if _SCIENTIFIC_LABEL.fullmatch(text) and (number := Decimal(text.replace(",", "."))) == int(number):
        return int(number)
    return None


def whole_labels(texts: Sequence[str]) -> list[int] | None:
    """Return the labels' integers, if all of them spell one."""
    if _PLAIN_LABELS.fullmatch(joined := ",".join(texts) + ",") and joined.count(",") == len(texts):
        return list(map(int, texts))
    values = []
    for text in texts:
        if (value := whole_label(text)) is None:
            return None
        values.append(value)
    return values


def are_row_numbers(cells: Sequence[str]) -> bool:
    """Return whether the cells count up from 0 or 1."""
    values = whole_labels(cells)
    return bool(values and values[0] in (0, 1) and values == list(range(values[0], values[0] + len(values))))


def folded(text: str) -> str:
    """Return a key that is equal for spellings which differ only in case or in Unicode form."""
    return unicodedata.normalize("NFKC", text).casefold()
