"""The holes of the cells, which are the runs of colors that they may not take.

They end at the highest color that matters. So any order of placements can be packed, and one that does not fit
shows by how much.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cdgp.native.arrays import Ints
from cdgp.native.jit import helper
from cdgp.problem.color_lists import Intervals, complement
from cdgp.problem.instance import IntArray


class Holes(NamedTuple):
    """The holes of cell v are those from begin[v] to end[v], in ascending order. Cells may share theirs."""

    begin: Ints
    end: Ints
    first: Ints
    last: Ints


def no_holes(n: int) -> Holes:
    return Holes(*np.zeros((2, n), np.int64), *np.zeros((2, 0), np.int64))


def holes_from(by_cell: Sequence[Intervals]) -> Holes:
    start_of, intervals = dict[int, int](), list[tuple[int, int]]()
    for own in by_cell:
        if id(own) not in start_of:
            start_of[id(own)] = len(intervals)
            intervals += own
    begin = np.array([start_of[id(own)] for own in by_cell], np.int64)
    end = begin + np.array(list(map(len, by_cell)), np.int64)
    return Holes(begin, end, *np.array(intervals, np.int64).reshape(-1, 2).T.copy())


@helper
def next_permitted(holes: Holes, v: int, color: int) -> int:
    """Return the first color from this one on that lies in no hole of the cell."""
    begin, end = holes.begin[v], holes.end[v]
    while begin < end:
        middle = (begin + end) // 2
        if holes.last[middle] < color:
            begin = middle + 1
        elif holes.first[middle] > color:
            end = middle
        else:
            return int(holes.last[middle] + 1)
    return color


def palette_within(holes: Holes, v: int, span: int) -> Intervals:
    own = slice(holes.begin[v], holes.end[v])
    return complement(zip(holes.first[own].tolist(), holes.last[own].tolist(), strict=True), span)


def permitted_table(holes: Holes, cells: IntArray, span: int) -> NDArray[np.bool_]:
    """Return which colors these cells may take, with a row for each cell and a column for each color from 1."""
    count = holes.end[cells] - holes.begin[cells]
    row = np.repeat(np.arange(len(cells)), count)
    hole = np.arange(len(row)) + np.repeat(holes.begin[cells] - np.cumsum(count) + count, count)
    row, hole = (column[holes.first[hole] <= span] for column in (row, hole))
    edges = np.zeros((len(cells), span + 1), np.int8)
    edges[row, holes.first[hole] - 1], edges[row, np.minimum(holes.last[hole], span)] = 1, -1
    return np.asarray(np.cumsum(edges[:, :span], axis=1, dtype=np.int8) == 0)
