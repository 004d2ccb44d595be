"""Rows of text cells from delimited text, and rows to delimited text or `.xlsx`."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from typing import Any

from cdgp.errors import InputError, quoted
from cdgp.formats.files import text_lines
from cdgp.formats.labels import guard_cell
from cdgp.io.kinds import SHEET_TITLE

Row = tuple[int, list[str]]
"""A line number and the trimmed cells, up to the last one that holds something."""

SUFFIXES = {".csv", ".tsv", ".txt", ".xlsx"}
XLSX_ROWS, XLSX_COLUMNS = 2**20, 2**14
_DELIMITERS = {"tab": "\t", "semicolon": ";", "comma": ",", "|": "|", "space": " "}
_LINES_SEEN = 200
_QUOTED_ROW_NAME = re.compile(r'"[0-9]+"[ ,;\t][0-9]')


@dataclass(frozen=True)
class Grid:
    """A text table or a sheet. Its rows can be gone through any number of times."""

    rows: Callable[[], Iterator[Row]]
    delimiter: str | None = None
    sheet: str | None = None
    quotes_row_names: bool = False
    """R does, and leaves the numbers beside them bare."""
    is_rectangular: bool = True
    """Every row has a place for every column, so a short one ends in blanks and has lost nothing."""


def text_grid(data: bytes, encoding: str, file: str, delimiter: str | None) -> Grid:
    head = list(islice((line for line in text_lines(data, encoding, file) if line.strip()), _LINES_SEEN))
    declared = re.fullmatch(r'"?sep=(.)"?[\r\n]*', head[0], re.IGNORECASE) if head else None
    if delimiter is not None:
        delimiter = _DELIMITERS.get(delimiter, delimiter.replace("\\t", "\t"))
        if len(delimiter) != 1 or delimiter in '"\r\n':
            raise InputError("--delimiter takes one character, or comma, semicolon, tab or space")
    mark = delimiter or (declared[1] if declared else _sniff(head))

    def rows() -> Iterator[Row]:
        split = _split(text_lines(data, encoding, file), mark)
        return (row for row in split if row[0] > 1) if declared else split

    is_rectangular = mark != " " and len(head) < _LINES_SEEN and len({line.count(mark) for line in head}) == 1
    return Grid(rows, mark, None, bool(head and _QUOTED_ROW_NAME.match(head[-1])), is_rectangular)


def _split(lines: Iterable[str], delimiter: str) -> Iterator[Row]:
    if delimiter == " ":
        # A quotation mark in a comment must not open a cell.
        spaced = (line.replace("\t", " ").lstrip(" ") for line in lines)
        lines = (line.replace('"', "'") if line.startswith(("#", "%")) else line for line in spaced)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if kept := trimmed(cells):
                if reader.line_num > line and kept[-1].count("\n") and cells[-1].endswith("\n"):
                    raise InputError("a quote opens here and never closes", line=line)
                yield line, kept
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"not a readable table: {error}", line=line) from None


def trimmed(cells: list[str]) -> list[str]:
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def without_margin(rows: Iterator[Row]) -> Iterator[Row]:
    """Drop the empty columns left of a table. A title may stand in them."""
    head = list(islice(rows, 40))
    indents = (next(i for i, cell in enumerate(cells) if cell) for _, cells in head if len(cells) > 1)
    margin = min(indents, default=0)
    # The rows of an upper triangle with no diagonal are indented too, but each by one more.
    if margin == 0 or (len(head) > 1 and all(not any(cells[: i + 1]) for i, (_, cells) in enumerate(head))):
        return chain(head, rows)
    return ((line, cells if any(cells[:margin]) else cells[margin:]) for line, cells in chain(head, rows))


def _sniff(head: list[str]) -> str:
    """Return the delimiter that splits the most lines. Of two equal ones, it is the less likely inside a cell."""
    lines = [line for line in head if not line.startswith(("#", "%"))] or head
    unquoted = re.sub(r'(?:^|(?<=[,;|\s]))"(?:[^"]|"")*"', "x", "".join(lines)).splitlines()
    split_lines = Counter({mark: sum(mark in line for line in unquoted) for mark in "\t;,|"})
    mark, count = split_lines.most_common(1)[0]
    # A title may hold punctuation that the rows below it do not.
    if count == 0 or (mark not in unquoted[-1] and count <= len(unquoted) / 2):
        return " "
    if mark == "\t" and all(" " in line.strip() for line in unquoted if mark not in line):
        return "\t" if count >= len(unquoted) - 2 and mark in unquoted[-1] else " "
    return mark


def write(rows: Iterable[Sequence[Any]], suffix: str) -> bytes:
    """Return the rows as the bytes of a file. Text cells stay text, so that no spreadsheet runs them as formulas."""
    guarded = ([guard_cell(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)
    if suffix == ".xlsx":
        return _write_workbook(list(guarded))
    delimiter = "," if suffix == ".csv" else "\t"
    lines = (delimiter.join(map(_quoted_cell, row)) + "\n" for row in guarded)
    return "".join(lines).encode(errors="backslashreplace")


def _quoted_cell(cell: object) -> str:
    # The csv module quotes only its own delimiter, and a reader that guesses could split at another.
    text = "" if cell is None else str(cell)
    return '"' + text.replace('"', '""') + '"' if re.search(r'[",;|\t\r\n]', text) else text


def _write_workbook(rows: list[list[Any]]) -> bytes:
    import openpyxl

    if len(rows) > XLSX_ROWS or max(map(len, rows)) > XLSX_COLUMNS:
        raise InputError(f"a sheet holds {XLSX_ROWS:,} rows of {XLSX_COLUMNS:,} cells; use .csv")
    for cell in (cell for row in rows for cell in row if isinstance(cell, str)):
        if len(cell) > 32_767 or re.search(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]", cell):
            raise InputError(f"a sheet cannot hold the text {quoted(cell)}; use .json")
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet(SHEET_TITLE)
    for row in rows:
        # A sheet keeps 15 digits of a number.
        sheet.append([str(cell) if isinstance(cell, int) and abs(cell) >= 10**15 else cell for cell in row])
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()
