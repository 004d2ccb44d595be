"""Which rows belong to a table. Comments and margins do not, and a row that may not stops the reading."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from cdgp.io.kinds import check_version
from cdgp.io.tables.grid import SAMPLE, Grid
from cdgp.problem.instance import Problem

VERSION = 2
"""Version 2 adds relations, and allowed, blocked and fixed colors. A table without them is written as version 1."""
TOTAL = re.compile(r"(grand |sub)?(totals?|sum|summe|gesamt|average|mean|count)\b.{0,20}|[Σ∑]", re.IGNORECASE)
_MARK = re.compile(r"# cdgp ([0-9]{1,9}) problem (\w+)")
_SPACED_COMMENT = re.compile(r"([#%])\1*(\s|$)")


def chosen_rows(grid: Grid, hidden: Sequence[int] = ()) -> Grid:
    """Apply the user's verdicts on rows. A hidden row needs one. The grid must be new, since it is changed."""
    index, is_hidden, is_kept = grid.index, np.isin(grid.lines, hidden), np.ones(len(grid), bool)
    for lines, is_read in grid.choices.rows(grid.name, grid.is_main):
        first, _, last = lines.partition("-")
        if lines in ("hidden", "all"):
            chosen = is_hidden | (lines == "all")
        else:
            chosen = (int(first) <= grid.lines) & (grid.lines <= int(last or first))
        index["is_confirmed"][chosen], is_kept[chosen] = True, is_read
    if (open_rows := np.flatnonzero(is_hidden & ~index["is_confirmed"])).size:
        raise grid.fault(
            f"the row is hidden or struck out ({len(open_rows)} in all)", open_rows[0], "ignore", "read", lines="hidden"
        )
    return replace(grid, index=index if is_kept.all() else index[is_kept])


def without_margin(grid: Grid) -> Grid:
    """Drop the empty columns left of a table. A title may stand in them."""
    indents = [next(i for i, cell in enumerate(cells) if cell) for cells in grid.sample if len(cells) > 1]
    margin = min(indents, default=0)
    # The rows of an upper triangle with no diagonal are indented too, but each by one more.
    if margin == 0 or (len(grid) > 1 and all(not any(cells[: i + 1]) for i, cells in enumerate(grid.sample))):
        return grid
    index, shift = grid.index.copy(), margin * ~np.any([grid.column(c) for c in range(margin)], axis=0)
    index["start"] += shift
    index["width"] -= shift
    return replace(grid, index=index)


def without_comments(grid: Grid) -> tuple[Grid, Problem | None]:
    """Return the other rows, and the problem that is named in the comment which cdgp writes above a table."""
    top, is_comment = [cells for _, cells in grid[: 10 * SAMPLE].rows()], np.zeros(len(grid), bool)
    # cdgp guards a label that starts with #, but not one that starts with %.
    for mark in "#%" if grid.delimiter == " " or (top and top[0][0].startswith("%")) else "#":
        is_comment |= _comments(grid, top, mark)
    count = int(np.argmin(np.append(is_comment, False)))
    marks = (_MARK.fullmatch(" ".join(cells)) for cells in top[: count + SAMPLE])
    if (ours := next(filter(None, marks), None)) is not None:
        check_version("table", int(ours[1]), VERSION)
    body = grid[~is_comment] if is_comment.any() else grid
    above = grid[is_comment & (np.cumsum(~is_comment) <= SAMPLE)][-10 * SAMPLE :]
    notes = (f"comments up to line {grid.lines[count - 1]}",) if count else ()
    return replace(body, comments=tuple(above.rows()), is_ours=bool(ours), notes=notes), ours and Problem(ours[2])


def _comments(grid: Grid, top: list[list[str]], mark: str) -> NDArray[np.bool_]:
    """A comment needs a space after its mark only if some label of the table seems to start with that mark."""
    plain = [cells for cells in top if not cells[0].startswith(mark)]
    needs_space = not plain or any(cell.startswith(mark) for cells in plain for cell in cells[1:2])
    marked = (code for code, text in enumerate(grid.texts) if text[:1] == mark)
    codes = [code for code in marked if not needs_space or _SPACED_COMMENT.match(grid.texts[code])]
    return np.isin(grid.column(0), codes) if codes else np.zeros(len(grid), bool)
