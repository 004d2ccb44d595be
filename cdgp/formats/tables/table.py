"""The rows of a table that are still to be understood, and an account of those that have been."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice, takewhile

from cdgp.formats.sheets import Grid, Row, without_margin
from cdgp.instance import Problem
from cdgp.io.versions import check_version

VERSION = 2
"""Version 2 adds relations, and allowed, blocked and fixed colors. A table without them is written as version 1."""
SAMPLE = 40
"""How many rows are looked at, where a guess needs no more."""
_MARK = re.compile(r"# cdgp ([0-9]{1,9}) problem (\w+)")
_SPACED_COMMENT = re.compile(r"([#%])\1*(\s|$)")


@dataclass(frozen=True)
class Table:
    """An immutable view of rows. Setting rows aside gives a new table, so a guess that fails leaves no trace."""

    grid: Grid
    marks: str
    """The characters that open a comment, when a space follows them."""
    glued_marks: str
    """Those that do with no space, since no label of this table seems to start with them."""
    comments: tuple[Row, ...]
    """The ones above the table."""
    first_line: int = 0
    omitted: frozenset[int] = frozenset()
    account: tuple[str, ...] = ()
    notices: tuple[str, ...] = ()

    @staticmethod
    def of(grid: Grid) -> Table:
        top = list(islice(without_margin(grid.rows()), 10 * SAMPLE))
        unspaced = [cells for _, cells in top if not _SPACED_COMMENT.match(cells[0])]
        # cdgp guards a label that starts with #, but not one that starts with %.
        marks = "#%" if grid.delimiter == " " or (top and top[0][1][0].startswith("%")) else "#"
        glued = ""
        for mark in marks:
            plain = [cells for cells in unspaced if not cells[0].startswith(mark)]
            if plain and not any(cell.startswith(mark) for cells in plain for cell in cells[1:2]):
                glued += mark
        table = Table(grid, marks, glued, ())
        comments = tuple(takewhile(lambda row: table.is_comment(row[1]), without_margin(grid.rows())))
        return replace(table, comments=comments[-10 * SAMPLE :])

    def is_comment(self, cells: list[str]) -> bool:
        opening = cells[0][:1]
        if not opening or opening not in self.marks:
            return False
        return opening in self.glued_marks or _SPACED_COMMENT.match(cells[0]) is not None

    def rows(self) -> Iterator[Row]:
        for row in without_margin(self.grid.rows()):
            if row[0] >= self.first_line and row[0] not in self.omitted and not self.is_comment(row[1]):
                yield row

    @cached_property
    def head(self) -> list[Row]:
        return list(islice(self.rows(), SAMPLE))

    @property
    def sample(self) -> list[list[str]]:
        return [cells for _, cells in self.head]

    @property
    def line(self) -> int:
        return self.head[0][0]

    @property
    def width(self) -> int:
        return max(map(len, self.sample), default=0)

    def count(self, most: int) -> int:
        """Return the number of rows, or one more than `most` if there are more."""
        rows: Iterable[Row] = self.head if len(self.head) < SAMPLE or most < SAMPLE else self.rows()
        return sum(1 for _ in islice(rows, most + 1))

    def comment_above(self) -> Row | None:
        """Return the comment right before the first row."""
        above = list(takewhile(lambda row: row[0] < self.line, without_margin(self.grid.rows())))
        return above[-1] if above and self.is_comment(above[-1][1]) else None

    def stated_problem(self) -> Problem | None:
        """Return the problem that is named in the line which cdgp writes above a table."""
        for _, cells in islice(without_margin(self.grid.rows()), len(self.comments) + SAMPLE):
            if mark := _MARK.fullmatch(" ".join(cells)):
                check_version("table", int(mark[1]), VERSION)
                return Problem(mark[2])
        return None

    def after(self, count: int = 1) -> Table:
        """Return the table without its first `count` rows."""
        return replace(self, first_line=self.head[count - 1][0] + 1) if count else self

    def without(self, lines: Iterable[int]) -> Table:
        return replace(self, omitted=self.omitted.union(lines))

    def noting(self, entry: str) -> Table:
        return replace(self, account=(*self.account, entry))

    def warning(self, notice: str) -> Table:
        return replace(self, notices=(*self.notices, notice))
