"""A queue of boxes for CDCL over the colors. A *box* keeps each of some vertices within a few colors of a center.

Most boxes fail by propagation alone, in less time than numpy would need to set up the next one.
"""

from typing import NamedTuple

import numpy as np

from cdgp.native.arrays import Ints
from cdgp.native.jit import helper, kernel, unchecked
from cdgp.problem.instance import IntArray
from cdgp.solvers.exact.cdcl.bookkeeping import CONFLICT_SIZE
from cdgp.solvers.exact.cdcl.colors.state import State, backtrack, bound_of, view_of


class Boxes(NamedTuple):
    size: int
    """The number of vertices."""
    reach: int
    """How far a vertex may lie from its center."""
    vertices: Ints
    centers: Ints
    """A row of colors for each box."""
    left: Ints
    """One number: the rows that are still in the queue."""
    assumptions: Ints
    """The literals of the first box."""


def boxes_around(vertices: IntArray, centers: IntArray, reach: int) -> Boxes:
    size = len(vertices)
    return Boxes(
        size, reach, vertices.copy(), centers.flatten(), np.array([len(centers)]), np.zeros(2 * size, np.int64)
    )


def postpone_first(boxes: Boxes) -> None:
    queue = boxes.centers[: boxes.left[0] * boxes.size]
    queue[:] = np.roll(queue, -boxes.size)


@kernel
def set_up_first(state: State, boxes: Boxes, span: int) -> None:
    """Write the assumptions of the first box, and let the search prefer its center."""
    s, b = unchecked(state), unchecked(boxes)
    backtrack(s, 0)
    for place in range(b.size):
        vertex, center = b.vertices[place], b.centers[place]
        s.saved[vertex] = center
        b.assumptions[2 * place] = (2 * vertex << s.shift) + max(center - b.reach, 1)
        b.assumptions[2 * place + 1] = ((2 * vertex + 1) << s.shift) + s.top - min(center + b.reach, span)


@helper
def _is_ruled_out(s: State, b: Boxes, row: int) -> bool:
    """Return whether this center meets all bounds in `scratch`, which has one for each view."""
    for place in range(b.size):
        view, color = 2 * b.vertices[place], b.centers[row * b.size + place]
        if color < s.scratch[view] or s.top - color < s.scratch[view + 1]:
            return False
    return True


@kernel
def drop_failed(state: State, boxes: Boxes) -> None:
    """After the first box has failed, drop each whose center lies within the bounds that the failure needed."""
    s, b, kept = unchecked(state), unchecked(boxes), 0
    for place in range(b.size):
        s.scratch[2 * b.vertices[place]] = s.scratch[2 * b.vertices[place] + 1] = 1
    for place in range(s.counters[CONFLICT_SIZE]):
        s.scratch[view_of(s, s.learned[place])] = bound_of(s, s.learned[place])
    for row in range(b.left[0]):
        if not _is_ruled_out(s, b, row):
            for place in range(b.size):
                b.centers[kept * b.size + place] = b.centers[row * b.size + place]
            kept += 1
    b.left[0] = kept
