"""The names of vertices in text. Two spellings of one name are one vertex or an error, and never two vertices."""

import re
import unicodedata
from collections.abc import Hashable, Iterable, Sequence
from difflib import get_close_matches
from functools import cached_property

from cdgp.errors import InputError, quoted
from cdgp.io.builder import Builder
from cdgp.io.labels import unguard_cell
from cdgp.problem.numerals import folded, whole_label, whole_labels

# Soft hyphens, zero-width characters, marks of direction and variation selectors.
_INVISIBLE = re.compile(r"[\x00-\x08\x0e-\x1f\x7f\xad\u034f\u200b-\u200f\u202a-\u202e\u2060-\u2069\ufe00-\ufe0f\ufeff]")
_PUNCTUATION = re.compile(r"\s*(?:[,;:/|&+*?()]|\band\b)\s*")
_PLACEHOLDERS = frozenset(
    {"-", "\u2013", "\u2014", "*", "?", '"', "\u3003", "all", "All", "none", "None", "n/a", "N/A"}
)
# By difflib's measure, one wrong letter in four.
_LEAST_SIMILARITY = 0.75


class DoubtfulName(InputError):
    """A name may stand for another vertex, for several, or for none."""

    def __init__(self, name: str, cause: str) -> None:
        super().__init__(cause)
        self.name = name


def visible(text: str) -> str:
    """Return the name as it looks on a screen."""
    return " ".join(unicodedata.normalize("NFC", _INVISIBLE.sub("", text)).split())


def key_of(text: str) -> Hashable:
    """Return a key that is equal for names which differ only in case, spacing, leading zeros or a final dot."""
    if not (text.isascii() and text.isalnum()):
        text = "".join(folded(visible(unguard_cell(text))).split()).rstrip(".")
        text = text if (number := whole_label(text)) is None else str(number)
    return (text.lstrip("0") or "0") if text.isdigit() else text.lower()


def add_vertices(builder: Builder, texts: Sequence[str], *, keeps_order: bool, is_declared: bool) -> list[int]:
    """Add a vertex for each of these distinct texts, and return their numbers.

    If all are whole numbers, the labels are integers, which ascend unless `keeps_order`. `is_declared` says that the
    file lists its vertices as different ones, so that similar names are no slip.
    """
    if builder.numbers:
        known = Names(builder.numbers)
        return [builder.vertex(known.label_for(text)) for text in texts]
    values, answer = whole_labels(texts), builder.options.similar_names
    if values is None and not is_declared and answer != "distinct":
        values = whole_labels(texts := _merged(texts, answer == "same"))
    labels: Sequence[Hashable] = list(map(unguard_cell, texts)) if values is None else values
    order = dict.fromkeys(labels if values is None or keeps_order else sorted(values))
    builder.name_vertices(order, len(order))
    return list(map(builder.numbers.__getitem__, labels))


def _merged(texts: Sequence[str], are_same: bool) -> list[str]:
    if not are_same:
        _refuse_odd_names(texts)
    spellings: dict[Hashable, str] = {}
    twins = [spellings.setdefault(key_of(text), text) for text in texts]
    for text, twin in zip(texts, twins, strict=True):
        if twin is not text and not are_same and visible(twin) != visible(text):
            cause = f"the names {quoted(twin)} and {quoted(text)} may be one vertex"
            raise DoubtfulName(text, f"{cause}; pass --similar-names same or --similar-names distinct")
    clean = {twin: visible(twin) for text, twin in zip(texts, twins, strict=True) if twin is not text}
    return [clean.get(twin, twin) for twin in twins]


def _refuse_odd_names(texts: Sequence[str]) -> None:
    """Refuse a placeholder such as `-` or `all`, and a name such as `Mill/Quay` or `Mill (new)` that holds another."""
    marked = [text for text in texts if not text.isalnum() or text in _PLACEHOLDERS]
    known = set(texts) if marked else set()
    for text in marked:
        parts = [part for part in _PUNCTUATION.split(text) if part != text and part in known]
        if parts or text in _PLACEHOLDERS:
            cause = f"{quoted(text)} may stand for " + (f"or include {quoted(parts[0])}" if parts else "no one vertex")
            raise DoubtfulName(text, f"{cause}; correct it, or pass --similar-names distinct if it is a vertex")


class Names:
    """Finds the vertex that another table means by a name."""

    def __init__(self, labels: Iterable[Hashable]) -> None:
        self._labels = labels

    @cached_property
    def by_text(self) -> dict[str, Hashable]:
        return {str(label): label for label in self._labels}

    @cached_property
    def _by_key(self) -> dict[Hashable, str | None]:
        texts: dict[Hashable, str | None] = {}
        for text, key in zip(self.by_text, map(key_of, self.by_text), strict=True):
            texts[key] = None if key in texts else text
        return texts

    def find(self, text: str) -> str | None:
        """Return the vertex's own spelling of this name, or None if no single vertex has it."""
        return next((own for own in (unguard_cell(text), text) if own in self.by_text), None) or self._by_key.get(
            key_of(text)
        )

    def __contains__(self, text: str) -> bool:
        return bool(text) and self.find(text) is not None

    def label_for(self, text: str) -> Hashable:
        """Return the label of the vertex with this name, or else the label that a new one would get."""
        if (own := self.find(text)) is not None:
            return self.by_text[own]
        is_numbered = type(next(iter(self._labels), None)) is int
        return number if is_numbered and (number := whole_label(text)) is not None else unguard_cell(text)


def misspelled(text: str, others: Iterable[str]) -> str | None:
    """Return the name that this one may be a misspelling of. Mill 1 and Mill 2, or Mill A and Mill B, are none."""

    def marks(name: str) -> list[str]:
        return re.findall(r"[0-9]+|(?<![^\W\d_])[^\W\d_](?![^\W\d_])|(?<=[a-z])[A-Z]$", name)

    own = marks(text)
    candidates = {name.lower(): name for name in others if name != text and marks(name) == own}
    nearest = get_close_matches(text.lower(), candidates, 1, _LEAST_SIMILARITY)
    return candidates[nearest[0]] if nearest else None
