"""What the user adds to an instance from outside its file: a file of cells, and colors that are blocked for all."""

import os
from itertools import islice
from pathlib import Path
from typing import Any

from cdgp.building.builder import Builder
from cdgp.building.headings import Role, role_of
from cdgp.building.restrictions import EVERY_VERTEX
from cdgp.errors import InputError
from cdgp.formats import files, sheets, workbooks
from cdgp.formats.reading import Reading
from cdgp.formats.tables import cell_sheet
from cdgp.io.output import PathLike

_ROWS_PEEKED = 100


class Amendments:
    def __init__(self, cells: PathLike | None, blocked: Any, reading: Reading) -> None:
        self._cells, self._blocked, self._reading = cells, blocked, reading
        self.account: list[str] = []

    def __call__(self, builder: Builder) -> None:
        if self._blocked is not None:
            builder.restrictions.add("blocked", EVERY_VERTEX, self._blocked)
        if self._cells is not None:
            try:
                self._add_cells(os.fspath(self._cells), builder)
            except InputError as error:
                raise error.locate(os.fspath(self._cells)) from None

    def _add_cells(self, file: str, builder: Builder) -> None:
        data, stem = files.read_bytes(file), Path(file.removesuffix(".gz")).stem
        if workbooks.is_workbook(data):
            book = workbooks.Workbook(data, file)
            # The one sheet of a workbook often has a name that says nothing, such as Sheet1.
            is_named_by_file = len(book.heads) == 1 and role_of(next(iter(book.heads))) is Role.UNKNOWN
            grids = [(stem if is_named_by_file else title, book.grid(title)) for title in book.heads]
        else:
            grids = [(stem, sheets.text_grid(data, files.detect_encoding(data, file, None), file, None))]
        for title, grid in grids:
            rows = [cells for _, cells in islice(grid.rows(), _ROWS_PEEKED)]
            if heading := cell_sheet.heading_of(title, rows, self._reading, is_named=len(grids) == 1):
                self.account.append(cell_sheet.read_cells(grid, heading, builder, self._reading, False, file))
            elif len(grids) > 1:
                builder.notify(f"not used: the sheet {title!r} of {file}")
        if not self.account:
            raise InputError(
                "no list of cells; it needs a header with `cell`, and demand, allowed, blocked or fixed. "
                "--column HEADING=ROLE gives another heading one of those roles"
            )
