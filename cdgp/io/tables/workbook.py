"""The sheets of an `.xlsx` workbook, as grids."""

import io
import re
import zipfile
from collections.abc import Iterator
from itertools import islice
from typing import Any

import openpyxl
from openpyxl.utils.cell import range_boundaries

from cdgp.errors import InputError
from cdgp.io import files
from cdgp.io.options import Choices
from cdgp.io.tables.grid import Grid, text_of
from cdgp.io.tables.rows import chosen_rows
from cdgp.problem.numerals import looks_numeric

XLSX_ROWS, XLSX_COLUMNS = 2**20, 2**14
_ASKS_FOR_CALCULATION = re.compile(r"""fullCalcOnLoad\s*=\s*["'](1|true)""")
# Only in its streaming mode is openpyxl's memory bounded, and there it passes over merged cells and hidden rows.
_MERGED = re.compile(r"""<(?:\w+:)?mergeCell\s+ref=["']([A-Z]+[0-9]+:[A-Z]+[0-9]+)""")
_HIDDEN = re.compile(r"""<(?:\w+:)?row\b(?=[^>]*\bhidden=["'](?:1|true))[^>]*\br=["']([0-9]+)""")


def grids_in(data: bytes, is_main: bool, choices: Choices, file: str) -> list[Grid]:
    with files.explained("an .xlsx workbook"):
        archive, is_uncalculated = zipfile.ZipFile(io.BytesIO(data)), False
        files.check_unpacked_size(sum(member.file_size for member in archive.infolist()))
        for name in archive.namelist():
            files.refuse_xml_entities(markup := _markup(archive, name))
            is_uncalculated |= bool(_ASKS_FOR_CALCULATION.search(markup))
        books = [openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=only) for only in (True, False)]
        grids, is_alone = [], len(books[0].worksheets) == 1
        for sheet in books[0].worksheets:
            details = {"name": sheet.title, "sheet": None if is_alone else sheet.title, "is_main": is_main and is_alone}
            if ("all", False) not in choices.rows(sheet.title, is_main and is_alone):
                rows = _calculated_rows(sheet, books[1][sheet.title], is_uncalculated)
                markup = _markup(archive, sheet._worksheet_path)  # type: ignore[attr-defined]
                grids.append(_grid_of(rows, markup, choices=choices, file=file, **details))
    return grids


def _markup(archive: zipfile.ZipFile, name: str) -> str:
    """Return a file of the archive for a search of its markup, which is ASCII also within UTF-16."""
    return archive.read(name).replace(b"\0", b"").decode("latin-1")


def _grid_of(cell_rows: Iterator[tuple[Any, ...]], markup: str, **details: Any) -> Grid:
    rows, hidden, grouped = [], list(map(int, _HIDDEN.findall(markup))), set()
    for line, cells in enumerate(cell_rows, 1):
        rows.append([text_of(cell.value) for cell in cells])
        filled = [cell for cell in cells if cell.value is not None]
        hidden += [line] if any(cell.font.strike for cell in filled) else []
        grouped |= {text_of(cell.value) for cell in filled if _is_grouped(cell)}
    for merged in _MERGED.findall(markup):
        _fill(rows, *range_boundaries(merged))
    return chosen_rows(Grid.of(rows, grouped_numbers=frozenset(grouped), **details), hidden)


def _calculated_rows(values: Any, formulas: Any, is_uncalculated: bool) -> Iterator[tuple[Any, ...]]:
    for cells, written in zip(_cells(values), _cells(formulas), strict=True):
        for cell, source in zip(cells, written, strict=True):
            # A library that cannot calculate stores nothing, or else 0 and asks the spreadsheet to calculate.
            is_missing = (cell.value is None and cell.data_type != "str") or (cell.value == 0 and is_uncalculated)
            if source.data_type == "f" and is_missing:
                cause = f"the formula in {values.title}!{cell.coordinate} was never calculated"
                raise InputError(f"{cause}; open the workbook, have it recalculate, and save it", line=cell.row)
            if cell.data_type == "e":
                raise InputError(f"{values.title}!{cell.coordinate} holds the error {cell.value}", line=cell.row)
        yield cells


def _cells(sheet: Any) -> Iterator[tuple[Any, ...]]:
    # Some programs record a wrong size, which would cut the sheet short.
    sheet.reset_dimensions()
    return islice(sheet.iter_rows(), XLSX_ROWS)


def _is_grouped(cell: Any) -> bool:
    is_long_number = cell.data_type == "n" and cell.value >= 1000 and text_of(cell.value).isdigit()
    return bool(is_long_number and re.search("[#0],[#0]", cell.number_format))


def _fill(rows: list[list[str]], left: int, top: int, right: int, bottom: int) -> None:
    """Repeat a merged cell in each of its rows. Only a number is repeated across, since text there is a title."""
    value = "".join(rows[top - 1][left - 1 : left]) if top <= len(rows) else ""
    last = min(right, max(map(len, rows[:top]))) if looks_numeric(value) else left
    for row in rows[top - 1 : bottom] if value else ():
        if any(row):
            row += [""] * (last - len(row))
            row[left - 1 : last] = [value] * (last - left + 1)
