"""Labels in files: as JSON values, and as text that a spreadsheet will not run."""

import math
import re
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from cdgp.errors import InputError, quoted

# A spreadsheet may trim spaces and invisible marks first. In East Asian settings it also takes full-width signs.
_FORMULA = re.compile(r"['\s\u200b-\u200f\u2060\ufeff]*[=+\-@#\t\r\uff1d\uff0b\uff0d\uff20]")
_NEGATIVE_NUMBER = re.compile(r"-[0-9]+(\.[0-9]+)?")


def label_to_json(label: Hashable) -> Any:
    if isinstance(label, np.generic):
        label = label.item()
    if isinstance(label, tuple):
        return [label_to_json(part) for part in label]
    if label is None or isinstance(label, str | int) or (isinstance(label, float) and math.isfinite(label)):
        return label
    raise InputError(f"the label {quoted(label)} cannot be stored; use text, numbers or tuples of them")


def label_from_json(value: Any) -> Hashable:
    if isinstance(value, list):
        return tuple(label_from_json(part) for part in value)
    if isinstance(value, dict):
        raise InputError(f"{quoted(value)} cannot be a label; use text, numbers or lists of them")
    label: Hashable = value
    return label


def labels_by_text(labels: Iterable[Hashable]) -> dict[str, Hashable]:
    """Map the text of each label to the label, for formats that hold labels as text alone."""
    texts: dict[str, Hashable] = {}
    for label in labels:
        other = texts.setdefault(str(label), label)
        if other is not label:
            raise InputError(f"the labels {quoted(other)} and {quoted(label)} are the same as text")
    return texts


class Remark(str):
    """A cell that cdgp wrote itself, and that therefore needs no guard."""


def guard_cell(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would take for a formula, or a reader for a remark."""
    harmless = isinstance(text, Remark) or _NEGATIVE_NUMBER.fullmatch(text) or not _FORMULA.match(text)
    return str(text) if harmless else "'" + text


def unguard_cell(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text
