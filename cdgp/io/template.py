"""A workbook for a planner to fill in."""

import io
import os
from typing import NamedTuple

from openpyxl import Workbook
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation

from cdgp.errors import InputError
from cdgp.io import kinds, output
from cdgp.io.tables.workbook import XLSX_ROWS

_TEXT = "@"
_COLUMN_WIDTH = 16
_FORMATTED_ROWS = 200
"""Beyond them the column's own format holds, which some libraries that fill a sheet do not apply."""


class _Column(NamedTuple):
    heading: str
    hint: str
    examples: tuple[object, ...]
    is_text: bool = True
    """A spreadsheet would otherwise make a date of 1-8, a number of 100,104 and a formula of =."""


_SHEETS = {
    "links": [
        _Column("from", "A cell.", ("North", "North", "East")),
        _Column("to", "A cell that it interferes with.", ("East", "South", "South")),
        _Column("separation", "How many channels apart the two must be.", (2, 1, 2), is_text=False),
        _Column("relation", "Blank for at least so far apart, or = for exactly.", ()),
    ],
    "cells": [
        _Column("cell", "As on the sheet of links, or * for a list that holds for all.", ("North", "East", "South")),
        _Column("demand", "How many channels the cell needs.", (2, 2, 1), is_text=False),
        _Column("separation", "How many channels apart its own must be.", (3, 3, 3), is_text=False),
        _Column("allowed", "Such as 1, 6, 11 or 1-13. Blank allows all.", ("1-8, 11",)),
        _Column("blocked", "Channels that it must not take.", (None, "3-4")),
        _Column("fixed", "Channels that it must keep.", (None, None, "5")),
    ],
}


def write_template(path: output.PathLike) -> None:
    """Write a sheet of links and a sheet of cells, with example rows. An existing file is never replaced."""
    if not os.fspath(path).lower().endswith(".xlsx"):
        raise InputError("a template is a workbook; end its name in .xlsx", os.fspath(path))
    if os.path.lexists(path):
        raise InputError("exists already, and may hold your plan; choose another name", os.fspath(path))
    book = Workbook()
    book.remove(book.worksheets[0])
    for title, columns in _SHEETS.items():
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        for number, column in enumerate(columns, 1):
            letter = get_column_letter(number)
            sheet.cell(1, number, column.heading).font = Font(bold=True)
            for row, example in enumerate(column.examples, 2):
                sheet.cell(row, number).value = example
            sheet.column_dimensions[letter].width = _COLUMN_WIDTH
            if column.is_text:
                sheet.column_dimensions[letter].number_format = _TEXT
                for row in range(2, _FORMATTED_ROWS):
                    sheet.cell(row, number).number_format = _TEXT
            hint = DataValidation(prompt=column.hint, showInputMessage=True, sqref=f"{letter}1:{letter}{XLSX_ROWS}")
            sheet.add_data_validation(hint)
    book.save(content := io.BytesIO())
    output.write(path, kinds.NEW, content.getvalue())
