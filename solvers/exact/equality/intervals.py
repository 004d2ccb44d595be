"""Backtracking over edge directions, with sets of colors as lists of intervals. It decides spans of any size.

Directions fix a core's colors up to a shift. The search keeps the shifts under which every placed vertex, with the
trees and small blocks that hang from it, fits in the span.
"""

from typing import NamedTuple

import numpy as np

from cdgp.native.arrays import Bytes, Ints
from cdgp.native.jit import helper, kernel, routine, stopped
from cdgp.solvers.exact.equality.pieces import Pieces, Plan
from cdgp.solvers.exact.equality.shape import Shape
from cdgp.solvers.exact.shared.outcomes import COLORED, EXHAUSTED, UNDECIDED

NODE_WORK = 4
"""What a node costs, beside its intervals."""

# A list is pool[begin:end]: the first and last color of each interval, in ascending order.
_WORK_LEFT = 0
_DIRECTIONS = 2
_NO_ROOM = -1


class _Lists(NamedTuple):
    pool: Ints
    begin: Ints
    end: Ints
    tried: Ints
    marks: Ints


@helper
def _intersect(pool: Ints, a: int, a_end: int, b: int, b_end: int, shift: int, out: int) -> int:
    """Write at `out` the intersection of list a with list b shifted by `shift`, and return its end."""
    while a < a_end and b < b_end:
        first, last = max(pool[a], pool[b] + shift), min(pool[a + 1], pool[b + 1] + shift)
        if first <= last:
            pool[out], pool[out + 1] = first, last
            out += 2
        if pool[a + 1] == last:
            a += 2
        else:
            b += 2
    return out


@helper
def _spread(pool: Ints, begin: int, end: int, distance: int, start: int) -> int:
    """Write the union of the list shifted down and shifted up at `start`; return its end."""
    down, up, out = begin, begin, start
    while up < end:
        if down < end and pool[down] - distance <= pool[up] + distance:
            first, last = pool[down] - distance, pool[down + 1] - distance
            down += 2
        else:
            first, last = pool[up] + distance, pool[up + 1] + distance
            up += 2
        if out > start and first <= pool[out - 1] + 1:
            pool[out - 1] = max(pool[out - 1], last)
        else:
            pool[out], pool[out + 1] = first, last
            out += 2
    return out


@helper
def _unite(pool: Ints, a: int, a_end: int, b: int, b_end: int, start: int) -> int:
    """Write the union of two lists at `start`; return its end."""
    out = start
    while a < a_end or b < b_end:
        if b == b_end or (a < a_end and pool[a] <= pool[b]):
            first, last, a = pool[a], pool[a + 1], a + 2
        else:
            first, last, b = pool[b], pool[b + 1], b + 2
        if out > start and first <= pool[out - 1] + 1:
            pool[out - 1] = max(pool[out - 1], last)
        else:
            pool[out], pool[out + 1] = first, last
            out += 2
    return out


@helper
def _thin_out(pool: Ints, begin: int, end: int, longest: int) -> int:
    """Keep the wider of every two intervals until the list is no longer than `longest`, and return its end."""
    while end - begin > longest:
        out = begin
        for place in range(begin, end, 4):
            is_second = place + 2 < end and pool[place + 3] - pool[place + 2] > pool[place + 1] - pool[place]
            pool[out], pool[out + 1] = pool[place + 2 * is_second], pool[place + 2 * is_second + 1]
            out += 2
        end = out
    return end


@helper
def _contains(pool: Ints, begin: int, end: int, color: int) -> bool:
    while begin < end and pool[begin + 1] < color:
        begin += 2
    return bool(begin < end and pool[begin] <= color)


@routine
def _colors_beside(pieces: Pieces, piece: int, pool: Ints, begin: Ints, end: Ints, top: int) -> int:
    """Write at `top` the colors of the piece's first vertex that some pattern suits; return their end, or _NO_ROOM."""
    vertices, united = pieces.vertices[pieces.start[piece] : pieces.start[piece + 1]], top
    for pattern in range(pieces.pattern_start[piece], pieces.pattern_start[piece + 1], len(vertices)):
        first, last, out = begin[vertices[0]], end[vertices[0]], united
        for place in range(1, len(vertices)):
            v = vertices[place]
            if out + 2 * (last - first + end[v] - begin[v]) + united - top > len(pool):
                return _NO_ROOM
            first, last = out, _intersect(pool, first, last, begin[v], end[v], -pieces.offsets[pattern + place], out)
            out = last
        size = _unite(pool, top, united, first, last, out) - out
        for place in range(size):
            pool[top + place] = pool[out + place]
        united = top + size
    return united


@routine
def _color_piece(pieces: Pieces, piece: int, pool: Ints, begin: Ints, end: Ints, colors: Ints) -> None:
    vertices = pieces.vertices[pieces.start[piece] : pieces.start[piece + 1]]
    for pattern in range(pieces.pattern_start[piece], pieces.pattern_start[piece + 1], len(vertices)):
        fits = True
        for place in range(1, len(vertices)):
            v = vertices[place]
            colors[v] = colors[vertices[0]] + pieces.offsets[pattern + place]
            fits = fits and _contains(pool, begin[v], end[v], colors[v])
        if fits:
            return


@routine
def _search_core(
    shape: Shape,
    order: Ints,
    pool: Ints,
    begin: Ints,
    end: Ints,
    colors: Ints,
    tried: Ints,
    marks: Ints,
    stop: Bytes,
) -> int:
    """Search the edge directions of one core, depth first.

    Past _WORK_LEFT, marks[depth + 1:depth + 3] delimit the list of shifts that are left at each depth. `tried` counts
    the directions that a vertex has had, and is 0 while it is unplaced.
    """
    root = order[0]
    marks[2] = _intersect(pool, begin[root], end[root], 0, 2, 0, marks[1])
    depth, colors[root], tried[root] = 1, 0, _DIRECTIONS
    while 0 < depth < len(order):
        v = order[depth]
        # The first edge goes up: the other direction is a reflection.
        if tried[v] == (1 if depth == 1 else _DIRECTIONS):
            tried[v], depth = 0, depth - 1
            continue
        marks[_WORK_LEFT] -= NODE_WORK + marks[depth + 1] - marks[depth] + end[v] - begin[v]
        if (
            marks[_WORK_LEFT] < 0
            or stopped(stop)
            or 2 * marks[depth + 1] - marks[depth] + end[v] - begin[v] > len(pool)
        ):
            return UNDECIDED
        tried[v] += 1
        anchored, fits, color = False, True, 0
        for slot in range(shape.start[v], shape.start[v + 1]):
            u, distance = shape.neighbor[slot], shape.distance[slot]
            if tried[u] and not anchored:
                # Toward the root first, which keeps the first coloring narrow.
                rises = (colors[u] <= 0) == (tried[v] == 1)
                anchored, color = True, colors[u] + (distance if rises else -distance)
                fits = distance > 0 or tried[v] == 1
            elif tried[u] and abs(colors[u] - color) != distance:
                fits = False
                break
        if fits:
            top = marks[depth + 1]
            marks[depth + 2] = _intersect(pool, marks[depth], top, begin[v], end[v], -color, top)
            if marks[depth + 2] > top:
                colors[v] = color
                depth += 1
    if depth == 0:
        return EXHAUSTED
    for v in order:
        colors[v] += pool[marks[depth]]
    return COLORED


def _decide(plan: Plan, span: int, budget: int, longest: int, pool: Ints, colors: Ints, stop: Bytes) -> tuple[int, int]:
    n = len(colors)
    lists = _Lists(pool, np.zeros(n, np.int64), np.full(n, 2), np.zeros(n, np.int64), np.empty(n + 3, np.int64))
    return _narrow_and_search(plan, lists, span, budget, longest, colors, stop)


@kernel
def _narrow_and_search(
    plan: Plan, lists: _Lists, span: int, budget: int, longest: int, colors: Ints, stop: Bytes
) -> tuple[int, int]:
    pieces, shape, order = plan.pieces, plan.shape, plan.order
    pool, begin, end, tried, marks = lists.pool, lists.begin, lists.end, lists.tried, lists.marks
    pool[0], pool[1], top = 1, span, 2
    for v in shape.peeled:
        parent = shape.parent[v]
        if parent >= 0:
            if top + 4 * (end[v] - begin[v]) + end[parent] - begin[parent] > len(pool):
                return UNDECIDED, 0
            spread = len(pool) - 2 * (end[v] - begin[v])
            spread_end = _spread(pool, begin[v], end[v], shape.parent_distance[v], spread)
            begin[parent], top = top, _intersect(pool, begin[parent], end[parent], spread, spread_end, 0, top)
            end[parent] = top = _thin_out(pool, begin[parent], top, longest)
            if begin[parent] == top:
                return EXHAUSTED, parent
    for piece in range(len(pieces.start) - 1):
        v = pieces.vertices[pieces.start[piece]]
        united = _colors_beside(pieces, piece, pool, begin, end, top)
        if united == _NO_ROOM or stopped(stop):
            return UNDECIDED, 0
        # An empty list empties all that it hangs from, until the search of the core fails.
        begin[v], end[v], top = top, united, united
    marks[_WORK_LEFT], marks[1] = budget, top
    for core in range(len(shape.core_start) - 1):
        own = order[shape.core_start[core] : shape.core_start[core + 1]]
        if top + end[own[0]] - begin[own[0]] > len(pool):
            return UNDECIDED, 0
        outcome = _search_core(shape, own, pool, begin, end, colors, tried, marks, stop)
        if outcome != COLORED:
            return outcome, -1 - core
    for piece in range(len(pieces.start) - 2, -1, -1):
        _color_piece(pieces, piece, pool, begin, end, colors)
    for v in shape.peeled[::-1]:
        if shape.parent[v] < 0:
            colors[v] = pool[begin[v]]
        else:
            base, distance = colors[shape.parent[v]], shape.parent_distance[v]
            colors[v] = base - distance if _contains(pool, begin[v], end[v], base - distance) else base + distance
    return COLORED, 0


def decide(plan: Plan, span: int, budget: int, pool: Ints, colors: Ints, stop: Bytes) -> tuple[int, int]:
    """Decide the span, and return the outcome and its culprit, as `bitsets.decide_logged` does."""
    return _decide(plan, span, budget, len(pool), pool, colors, stop)


def color_sparingly(plan: Plan, span: int, budget: int, pool: Ints, colors: Ints, stop: Bytes) -> bool:
    """Look for a coloring while keeping only some intervals of each list, and return whether one was found.

    In a deep tree the full lists grow too long. Since colors are dropped, a failure refutes nothing.
    """
    longest = len(pool) // len(colors)
    return _decide(plan, span, budget, longest, pool, colors, stop)[0] == COLORED
