"""Recognize a first line that counts the vertices and edges, such as "5 6", so that it is not read as an edge."""

from typing import NamedTuple

import numpy as np

from cdgp.errors import counted, quoted
from cdgp.io.tables.grid import Grid
from cdgp.limits import MAX_VERTICES, check_limit
from cdgp.problem.numerals import whole_labels


class _Census(NamedTuple):
    """What the rows below the counts hold."""

    rows: int
    labels: set[str]
    largest: int | None
    """None unless all labels are whole numbers."""
    is_apart: bool
    """No number of the first row is a label."""

    def fit_in(self, n: int) -> bool:
        return len(self.labels) <= n and ((self.largest or 0) <= n or (len(self.labels) == n and self.is_apart))

    def fill(self, n: int) -> bool:
        return self.fit_in(n) and (len(self.labels) == n or self.largest in (n - 1, n))


def counts_in(cells: list[str]) -> list[int]:
    numbers = whole_labels(cells) or []
    return numbers if min(numbers, default=0) >= 0 else []


def take_counts(grid: Grid, header: bool | None) -> tuple[Grid, int | None]:
    """Return the edge list without its line of counts, and the number of vertices that the line gives."""
    top, lines = counts_in(grid.sample[0]), 1
    if header is False or not 0 < len(top) <= 3 or len(grid) < 2:
        return grid, None
    if len(top) == 1 and len(grid.sample[1]) == 1:
        top, lines = top + counts_in(grid.sample[1]), 2
        if len(top) == 1 or len(grid) == 2 or len(grid.sample[2]) == 1:
            return grid, None
    # A sparse matrix counts its rows, its columns and its entries.
    top, rest = top[1:] if len(top) == 3 and top[0] == top[1] else top, grid.after("counts", lines)
    stands_out = lines == 2 or len(grid.sample[0]) not in (set(map(len, rest.sample)) - {1} or {1})
    rows = np.count_nonzero(rest.index["width"] > 1)
    codes = np.flatnonzero(np.bincount(np.append(rest.column(0), rest.column(1)))[1:]) + 1
    if not stands_out and (len(codes) > max(top) or (len(top) == 3 and rows not in (top[1], 2 * top[1]))):
        return grid, None
    numbers = counts_in(texts := [grid.texts[code] for code in codes.tolist()])
    is_apart = stands_out or not set(top[:2]) & set(numbers)
    census = _Census(int(rows), set(map(str, numbers) if numbers else texts), max(numbers, default=None), is_apart)
    if (n := _vertices(top, census, stands_out)) is not None:
        check_limit("the number of vertices", n, MAX_VERTICES)
        return rest, n
    is_stray = len(top) > 1 and str(top[1]) not in census.labels
    if not header and len(top) > 1 and (census.fill(top[0]) + is_stray + stands_out > 1):
        follows = f"{counted(census.rows, 'edge')} on {counted(len(census.labels), 'vertex')}"
        raise grid.fault(
            f"{quoted(' '.join(map(str, top)))} seems to count vertices and edges, but there follow {follows}: the "
            "file is cut short or the counts are wrong; --header skips them, and --no-header reads an edge"
        )
    if not header and len(top) == 1 and str(top[0]) not in census.labels and stands_out:
        raise grid.fault(f"{top[0]} may be a wrong count or a vertex; --header skips it, and --no-header reads it")
    return grid, None


def _vertices(top: list[int], census: _Census, stands_out: bool) -> int | None:
    """Return the number of vertices, if the counts agree with what follows. `stands_out` is by the line's width."""
    if len(top) == 1:
        if census.fill(top[0]) or (census.fit_in(top[0]) and top[0] <= 2 * len(census.labels)):
            return top[0]
        return 0 if top[0] == census.rows else None
    n, m = top[:2]
    # Above rows of three numbers, three numbers are an edge unless its second end occurs nowhere else.
    if len(top) == 3 and not stands_out and str(m) in census.labels:
        return None
    if census.fit_in(n) and (census.rows == m or (census.rows in (2 * m, m / 2) and census.fill(n) and stands_out)):
        return n
    if census.rows == 2 * m and census.fill(n) and str(m) not in census.labels:
        return n
    edges_come_first = census.rows == n > 2 and census.fill(m) and len(top) == 2
    return m if edges_come_first and (stands_out or str(n) not in census.labels) else None
