"""The cells of a table as text. Each distinct text is kept once, so that the later steps look at it once."""

from __future__ import annotations

import shlex
from array import array
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cdgp.errors import InputError, quoted
from cdgp.io.options import Choices
from cdgp.limits import MAX_EDGES, MAX_VERTICES, check_limit
from cdgp.problem.instance import IntArray

Row = tuple[int, list[str]]
"""A line number and the trimmed cells, up to the last one that holds something."""
SAMPLE = 40
"""How many rows are looked at to find the layout."""
_INDEX = np.dtype([("start", "i8"), ("width", "i8"), ("line", "i8"), ("blanks_above", "i8"), ("is_confirmed", "?")])
# Rows: few enough to be freed before the garbage collector takes an interest in them.
_BATCH = 256


@dataclass(frozen=True, eq=False)
class Grid:
    """An immutable view of the rows that hold anything. Setting rows aside gives a new grid."""

    texts: list[str]
    """The distinct texts, of which the first is ""."""
    codes: IntArray
    """The place in `texts` of each cell, row after row."""
    index: NDArray[Any]
    name: str = ""
    """The name of the sheet or file."""
    is_main: bool = True
    choices: Choices = field(default_factory=Choices)
    place: str = "line"
    """What the numbers of the rows count."""
    file: str | None = None
    sheet: str | None = None
    """Its name, if it is one of several."""
    delimiter: str | None = None
    quotes_row_names: bool = False
    """R does, and leaves the numbers beside them bare."""
    is_rectangular: bool = True
    """Every row has a place for every column, so a short one ends in blanks and has lost nothing."""
    grouped_numbers: frozenset[str] = frozenset()
    """The numbers that a spreadsheet shows with thousands separators."""
    comments: tuple[Row, ...] = ()
    """Those above the table."""
    is_ours: bool = False
    """cdgp has marked the table as its own, so its names are what they seem."""
    notes: tuple[str, ...] = ()
    """What has been set aside, for the account."""

    @staticmethod
    def of(rows: Iterable[Sequence[str]], **details: Any) -> Grid:
        numbers: defaultdict[str, int] = defaultdict(None, {"": 0})
        numbers.default_factory = numbers.__len__
        listed, lengths, remaining = array("q"), array("q"), iter(rows)
        while batch := list(islice(remaining, _BATCH)):
            lengths.fromlist(list(map(len, batch)))
            listed.fromlist(list(map(numbers.__getitem__, chain.from_iterable(batch))))
            check_limit("the number of rows", len(lengths), 2 * MAX_EDGES + MAX_VERTICES)
        return Grid.of_codes(list(numbers), np.array(listed), np.array(lengths), **details)

    @staticmethod
    def of_codes(raw: list[str], codes: IntArray, lengths: IntArray, **details: Any) -> Grid:
        """Make a grid of cells that are still untrimmed, in rows of these lengths."""
        index, ends = np.zeros(len(lengths), _INDEX), np.cumsum(lengths)
        index["start"], index["line"] = ends - lengths, np.arange(1, len(ends) + 1)
        if details.get("delimiter") and "\n" in "".join(raw):
            # A quoted cell may take several lines.
            breaks = np.array([text.count("\n") for text in raw])[codes]
            index["line"] += np.cumsum(np.append(0, breaks))[index["start"]]
            if raw[codes[-1]].endswith("\n"):
                raise InputError("a quote opens here and never closes", line=int(index["line"][-1]))
        if (texts := list(map(str.strip, raw))) != raw:
            number = {text: code for code, text in enumerate(dict.fromkeys(texts))}
            codes, texts = np.array([number[text] for text in texts])[codes], list(number)
        index["width"] = lengths
        if not codes.all():
            last_filled = np.maximum.accumulate(np.append(0, np.where(codes, np.arange(1, len(codes) + 1), 0)))
            index["width"] = np.maximum(last_filled[ends] - index["start"], 0)
        index["blanks_above"] = np.cumsum(is_blank := index["width"] == 0)
        return Grid(texts, np.append(codes, 0), index[~is_blank] if is_blank.any() else index, **details)

    def __len__(self) -> int:
        return len(self.index)

    def __getitem__(self, rows: Any) -> Grid:
        return replace(self, index=self.index[rows])

    def rows(self) -> Iterator[Row]:
        for start, width, line, *_ in map(np.void.item, self.index):
            yield line, [self.texts[code] for code in self.codes[start : start + width].tolist()]

    def column(self, number: int) -> IntArray:
        codes: IntArray = self.codes[np.where(number < self.index["width"], self.index["start"] + number, -1)]
        return codes

    @cached_property
    def sample(self) -> list[list[str]]:
        return [cells for _, cells in self[:SAMPLE].rows()]

    @property
    def lines(self) -> IntArray:
        return self.index["line"]

    @property
    def line(self) -> int:
        return int(self.lines[0])

    @property
    def width(self) -> int:
        """The width of the first rows."""
        return max(map(len, self.sample), default=0)

    def after(self, what: str, count: int = 1) -> Grid:
        """Return the grid without its first rows, which are `what`."""
        return replace(self[count:], notes=(*self.notes, f"{what} on line {self.line}"))

    def with_pairs(self, codes: IntArray, rows: IntArray, texts: list[str] | None = None) -> Grid:
        """Return a grid of two columns with these codes, whose rows stand on the lines of these rows."""
        index = self.index[rows]
        index["start"], index["width"] = 2 * np.arange(len(rows)), 2
        return replace(self, texts=texts or self.texts, codes=np.append(codes, 0), index=index)

    @cached_property
    def blocks(self) -> IntArray:
        """A number for each row that counts the gaps above it. In a double-spaced file, a gap is a wider one."""
        blanks = np.diff(self.index["blanks_above"])
        return np.cumsum(np.append(0, blanks > (blanks.min() if len(blanks) > 2 else 0)))[: len(self)]

    def fault(self, cause: str, row: int = 0, *verdicts: str, lines: str | None = None) -> InputError:
        """Return an error that names this row, and the flags that give it these verdicts.

        A row at the end or behind a gap may be a footer, so its error always says how to leave it out.
        """
        line = int(self.lines[row]) if len(self) else None
        if self.place != "line":
            return InputError(f"{self.place} {line}: {cause}", self.file)
        name = f"{'' if self.is_main and not self.sheet else self.name + '!'}{lines or line}"
        flags = " or ".join(f"--row {shlex.quote(f'{name}={verdict}')}" for verdict in verdicts or ["ignore"])
        if verdicts or (row and (row == len(self) - 1 or self.blocks[row])):
            cause += f"; pass {flags}" if verdicts else f"; if the row is a footer, pass {flags}"
        return InputError(f"sheet {quoted(self.sheet)}: {cause}" if self.sheet else cause, self.file, line)


def text_of(value: Any) -> str:
    """Return a value of a spreadsheet or a program as it would stand in a text file."""
    if isinstance(value, list | set | frozenset | range | np.ndarray):
        return f"[{', '.join(map(text_of, value))}]"
    return "" if value is None else str(int(value) if isinstance(value, float) and value.is_integer() else value)
