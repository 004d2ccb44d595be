"""Find the rows of an edge list that may be no edges, such as a footer, a total or a second table."""

from collections.abc import Hashable, Sequence

import numpy as np

from cdgp.errors import quoted
from cdgp.io.tables.cells import NO_VERTEX
from cdgp.io.tables.grid import Grid
from cdgp.io.tables.rows import TOTAL
from cdgp.problem.instance import IntArray

# A year or a total is this many times the longest distance, and a true distance hardly ever.
_OUTLYING_FACTOR = 10


def check_rows(
    grid: Grid, rows: IntArray, u: IntArray, v: IntArray, labels: Sequence[Hashable], is_ours: bool, d: IntArray
) -> None:
    """Raise InputError for rows that differ from the others. Edge i joins u[i] and v[i], and stands in row rows[i].

    A distance of -1 in `d` is a faulty one. `is_ours` says that the header is the one that cdgp writes.
    """
    if grid.is_ours or grid.place != "line" or not len(rows):
        return
    is_open, blocks = ~grid.index["is_confirmed"][rows], grid.blocks[rows]
    v = np.where(v == NO_VERTEX, u, v)
    words = [] if type(labels[0]) is int is type(labels[-1]) else [not str(label).isdigit() for label in labels]
    if not is_ours and 0 < 4 * sum(words) <= len(labels):
        is_word = np.array(words)
        for edge in np.flatnonzero((is_word[u] | is_word[v]) & is_open)[:1]:
            word = labels[u[edge] if is_word[u[edge]] else v[edge]]
            raise grid.fault(
                f"most vertices are numbers, but this row has {quoted(word)}", rows[edge], "ignore", "read"
            )
    first_block = np.full(len(labels), blocks[-1])
    if blocks[-1]:
        np.minimum.at(first_block, np.append(u, v), np.append(blocks, blocks))
        starts = np.flatnonzero(np.diff(blocks, prepend=-1))
        is_joined = np.logical_or.reduceat((first_block[u] < blocks) | (first_block[v] < blocks), starts)
        is_inner = np.logical_and.reduceat((first_block[u] < blocks) & (first_block[v] < blocks), starts)
        longest = np.maximum.reduceat(np.where(d < 0, np.inf, d), starts)
        is_outlying = longest[1:] > _OUTLYING_FACTOR * np.maximum(np.maximum.accumulate(longest)[:-1], 1)
        differs = (is_outlying & ~is_inner[1:]) | (~is_joined[1:] & any(words))
        for block in np.flatnonzero(differs & is_open[starts[1:]])[:1] + 1:
            first, last = grid.lines[rows[blocks == blocks[starts[block]]][[0, -1]]]
            lines = f"{first}-{last}" if first < last else None
            raise grid.fault(
                "this part follows a gap and differs from the rows above",
                rows[starts[block]],
                "ignore",
                "read",
                lines=lines,
            )
    if not is_ours and is_open[-1] and len(grid) > 2 and _is_footer(grid, u, v, d, labels):
        raise grid.fault("the last row differs from those above, and may be a footer", rows[-1], "ignore", "read")


def _is_footer(grid: Grid, u: IntArray, v: IntArray, d: IntArray, labels: Sequence[Hashable]) -> bool:
    """Return whether the last row is on new names alone, and has a telling first cell or an outlying distance."""
    if any((ends[:-1] == own[-1]).any() for ends in (u, v) for own in (u, v)):
        return False
    first, name = grid.texts[grid[-1:].column(0)[0]], labels[u[-1]]
    is_telling = TOTAL.fullmatch(first) or first.endswith((":", " by")) or (u[-1] == v[-1] and " " in first)
    return bool(is_telling or (isinstance(name, str) and d[-1] > _OUTLYING_FACTOR * d[:-1].max(initial=1)))
