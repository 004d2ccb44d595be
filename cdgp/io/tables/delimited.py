"""Delimited text as a grid. The csv module splits it, or for a large table the faster parser of pandas."""

import csv
import io
import re
from collections import Counter
from itertools import islice
from typing import Any

import numpy as np

from cdgp.errors import InputError
from cdgp.io import files
from cdgp.io.tables.grid import Grid

_DELIMITERS = {"tab": "\t", "semicolon": ";", "comma": ",", "space": " "}
_LINES_SEEN = 200
_QUOTED_ROW_NAME = re.compile(r'"[0-9]+"[ ,;\t][0-9]')
# Characters: from here on, importing pandas takes less time than it saves.
_LARGE_TEXT = 4_000_000
# Bytes: pandas gives every cell the room of the longest, and every row that of the widest.
_MOST_ROOM = 2**29


def text_grid(text: str, delimiter: str | None = None, **details: Any) -> Grid:
    head = list(islice(filter(str.strip, files.lines_of(text)), _LINES_SEEN))
    declared = re.fullmatch(r'"?sep=(.)"?\n?', head[0], re.IGNORECASE) if head else None
    if delimiter is not None:
        delimiter = _DELIMITERS.get(delimiter, delimiter.replace("\\t", "\t"))
        if len(delimiter) != 1 or delimiter in '"\r\n':
            raise InputError("--delimiter takes one character, or comma, semicolon, tab or space")
    mark = delimiter or (declared[1] if declared else _sniff(head))
    text = text.replace(declared[0], "\n", 1) if declared else text
    if mark == " ":
        # A quotation mark in a comment must not open a cell.
        text = re.sub(r"(?m)^\s*[#%].*", lambda line: line[0].replace('"', "'"), text) if '"' in text else text
        text = text.replace("\t", " ")
    details["is_rectangular"] = mark != " " and len({line.count(mark) for line in head}) == 1
    details["quotes_row_names"] = bool(head and _QUOTED_ROW_NAME.match(head[-1]))
    if len(text) > _LARGE_TEXT and (grid := _split_by_pandas(text, head, mark, details)) is not None:
        return grid
    reader = csv.reader(files.lines_of(text), delimiter=mark, skipinitialspace=True)
    try:
        return Grid.of(reader, delimiter=mark, **details)
    except csv.Error as error:
        raise InputError(f"not a readable table: {error}", line=reader.line_num) from None


def _split_by_pandas(text: str, head: list[str], mark: str, details: dict[str, Any]) -> Grid | None:
    """Return None if later rows do not fit the room that the first ones suggest. No cell becomes a Python object."""
    import pandas as pd

    rows = [line.encode().split(None if mark == " " else mark.encode()) for line in head]
    width, size = max(map(len, rows)), (max(len(cell) for row in rows for cell in row) + 4) // 8 * 8 + 8
    if width * size * text.count("\n") > _MOST_ROOM or not mark.isascii():
        return None
    layout: dict[str, Any] = {"sep": r"\s+" if mark == " " else mark, "header": None, "names": range(width)}
    try:
        source = io.BytesIO(text.encode())
        frame = pd.read_csv(
            source, dtype=f"S{size}", na_filter=False, skip_blank_lines=False, skipinitialspace=True, **layout
        )
    except ValueError:
        return None
    cells = np.zeros(frame.size + 1, f"S{size}")
    for column in range(width):
        cells[1 + column :: width] = frame[column].to_numpy()
    if cells.view(np.uint8)[size - 1 :: size].any():
        return None
    # The cells are told apart eight bytes at a time.
    first, *others = cells.view(np.uint64).reshape(len(cells), -1).T
    codes = pd.factorize(first)[0]
    for word in others:
        if len(long := np.flatnonzero(word)):
            parts, kinds = pd.factorize(word[long])
            codes[long] = pd.factorize(codes[long] * len(kinds) + parts)[0] + codes.max() + 1
    places = np.zeros(codes.max() + 1, np.int64)
    places[codes] = np.arange(len(codes))
    raw = list(map(bytes.decode, cells[places].tolist()))
    return Grid.of_codes(raw, codes[1:], np.full(len(frame), width), delimiter=mark, **details)


def _sniff(head: list[str]) -> str:
    """Return the delimiter that splits the most lines. Of two equal ones, it is the less likely inside a cell."""
    lines = [line for line in head if not line.startswith(("#", "%"))] or head
    unquoted = re.sub(r'(?:^|(?<=[,;|\s]))"(?:[^"]|"")*"', "x", "".join(lines)).splitlines()
    split_lines = Counter({mark: sum(mark in line for line in unquoted) for mark in "\t;,|"})
    mark, count = split_lines.most_common(1)[0]
    # A title may hold punctuation that the rows below it do not.
    if count == 0 or (mark not in unquoted[-1] and count <= len(unquoted) / 2):
        return " "
    # Tabs and spaces are mixed if a line without a tab looks like those with one, and no cell is blank or has a space.
    shapes = [(mark in line, tuple(field[0].isdigit() for field in line.split())) for line in unquoted]
    is_mixed = mark == "\t" and any((True, shape) in shapes for has_tab, shape in shapes[1:] if not has_tab)
    return " " if is_mixed and not re.search(r"(?m)^\t|\t\t|\t[^\W\d]+ [^\W\d]", "\n".join(unquoted)) else mark
