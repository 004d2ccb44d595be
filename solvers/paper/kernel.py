"""Branch-prune-and-bound, Algorithm 1 of arXiv 1606.04978, with an explicit stack so that it can pause and resume.

A node is one attempt to color a vertex, a prune one failed feasibility test, and a bound one color refused by the
incumbent. Each component is a range of vertices and has a stack of its own.
"""

from typing import NamedTuple

import numpy as np

from cdgp.graphs.adjacency import graph_of
from cdgp.native.arrays import Bytes, Int32s, Ints
from cdgp.native.jit import helper, kernel, lowest_bit, stopped, unchecked
from cdgp.problem.instance import IntArray

NO_COLORING = 2**62
_NODES, _PRUNES, _BOUNDS, _SOLUTIONS, _COMPONENT = range(5)
_VERTEX, _OTHER_COLOR, _SPAN, _CURSOR, _END, _FRAME = range(6)
# Some 40 ms: better colorings are handed over this often, and not one by one.
_NODES_BETWEEN_REPORTS = 2**21
# The frontier has a bit for each vertex, in words of 64.
_WORD_SHIFT, _LAST_BIT = 6, 63


class Rules(NamedTuple):
    equal: bool
    decide: bool
    checks_each_vertex: bool
    selects_color: bool


class Search(NamedTuple):
    start: Int32s
    neighbor: Int32s
    distance: Ints
    first_vertex: Ints
    """Of each component, and one past the last."""
    color: Ints
    """0 while uncolored."""
    known_color: Ints
    known_distance: Ints
    """Rows start[v] to known_end[v]: (color, distance) of the neighbors colored before v, oldest first."""
    known_end: Int32s
    frontier: Ints
    """A bit for each uncolored vertex with a colored neighbor."""
    children: Int32s
    """From start[v]: the neighbors that were uncolored when v took its color."""
    frames: Ints
    """A frame for each depth. _END is 0 when the vertex had no such neighbor and _CURSOR scans all."""
    depth: Ints
    """Of each component; -1 once its search is exhausted."""
    upper: Ints
    best: Ints
    counters: Ints


def new_search(edges: IntArray, component_sizes: IntArray) -> Search:
    n, components = int(component_sizes.sum()), len(component_sizes)
    _, start, neighbor, distance = graph_of(n, edges)
    first_vertex = np.concatenate([[0], np.cumsum(component_sizes)])
    frames = np.zeros((n, _FRAME), np.int64)
    frames[first_vertex[:-1], _CURSOR] = first_vertex[:-1]
    return Search(
        start=start.astype(np.int32),
        neighbor=neighbor.astype(np.int32),
        distance=distance,
        first_vertex=first_vertex,
        color=np.zeros(n, np.int64),
        known_color=np.zeros(len(neighbor), np.int64),
        known_distance=np.zeros(len(neighbor), np.int64),
        known_end=start[:-1].astype(np.int32),
        frontier=np.zeros((n >> _WORD_SHIFT) + 1, np.int64),
        children=np.zeros(len(neighbor) + 1, np.int32),
        frames=frames.ravel(),
        depth=np.zeros(components, np.int64),
        upper=np.full(components, NO_COLORING),
        best=np.zeros(n, np.int64),
        counters=np.zeros(5, np.int64),
    )


@helper
def _fits(s: Search, v: int, color: int, equal: bool) -> bool:
    """Return whether the color suits all colored neighbors of v, which is the paper's DDCF test."""
    for row in range(s.start[v], s.known_end[v]):
        gap, distance = abs(s.known_color[row] - color), s.known_distance[row]
        if gap != distance if equal else gap < distance:
            return False
    return True


@helper
def _smallest_color(s: Search, v: int, equal: bool) -> int:
    """Return the one color that BPB-Select tries for v, or 0 if none suits it."""
    if equal:
        base, distance = s.known_color[s.start[v]], s.known_distance[s.start[v]]
        if base > distance and _fits(s, v, base - distance, True):
            return int(base - distance)
        return int(base + distance) if _fits(s, v, base + distance, True) else 0
    color, before = 1, 0
    while color != before:
        before = color
        for row in range(s.start[v], s.known_end[v]):
            base, distance = s.known_color[row], s.known_distance[row]
            color = base + distance if abs(base - color) < distance else color
    return color


@helper
def _all_fit(s: Search, low: int, high: int, equal: bool) -> bool:
    v = low
    while v < high and _fits(s, v, s.color[v], equal):
        v += 1
    return v == high


@helper
def _place(s: Search, v: int, color: int) -> int:
    """Color v and tell its uncolored neighbors; return where their list ends."""
    s.color[v] = color
    s.frontier[v >> _WORD_SHIFT] &= ~(1 << (v & _LAST_BIT))
    end = s.start[v]
    for slot in range(s.start[v], s.start[v + 1]):
        u = s.neighbor[slot]
        if s.color[u] == 0:
            row = s.known_end[u]
            s.known_color[row], s.known_distance[row] = color, s.distance[slot]
            s.known_end[u] = row + 1
            s.frontier[u >> _WORD_SHIFT] |= 1 << (u & _LAST_BIT)
            s.children[end] = u
            end += 1
    return int(end)


@helper
def _lift(s: Search, v: int, end: int) -> None:
    """Undo `_place`."""
    s.color[v] = 0
    s.frontier[v >> _WORD_SHIFT] |= (s.known_end[v] > s.start[v]) << (v & _LAST_BIT)
    for slot in range(s.start[v], end):
        u = s.children[slot]
        s.known_end[u] -= 1
        s.frontier[u >> _WORD_SHIFT] ^= (s.known_end[u] == s.start[u]) << (u & _LAST_BIT)


@helper
def _next_in_frontier(s: Search, v: int, high: int) -> int:
    while v < high:
        later = s.frontier[v >> _WORD_SHIFT] & (-1 << (v & _LAST_BIT))
        if later:
            return (v & ~_LAST_BIT) + lowest_bit(later)
        v = (v | _LAST_BIT) + 1
    return high


@helper
def _search_component(s: Search, rules: Rules, component: int, first_only: bool, stop: Bytes) -> None:
    """Search until the component is exhausted or a pause is due. With `first_only`, stop at its first coloring."""
    equal, decide = rules.equal, rules.decide
    checks_each_vertex, selects_color = rules.checks_each_vertex, rules.selects_color
    low, high = s.first_vertex[component], s.first_vertex[component + 1]
    level, upper = low + s.depth[component], s.upper[component]
    span, cursor, end = (
        s.frames[_FRAME * level + _SPAN],
        s.frames[_FRAME * level + _CURSOR],
        s.frames[_FRAME * level + _END],
    )
    nodes = prunes = bounds = 0
    pause_at = _NODES_BETWEEN_REPORTS
    while nodes < pause_at:
        # The next node: an uncolored neighbor of the last vertex, or else any vertex with a predecessor.
        if end == 0 and level > low:
            cursor = _next_in_frontier(s, cursor, high)
        if cursor < (end if end else high):
            v = s.children[cursor] if end else cursor
            cursor += 1
            nodes += 1
            other = 0
            if level == low:
                color = 1
            elif selects_color:
                color = _smallest_color(s, v, equal)
                prunes += color == 0
            else:
                row = s.known_end[v] - 1 if end else s.start[v]
                base, distance = s.known_color[row], s.known_distance[row]
                color = base + distance
                other = base - distance if base > distance > 0 else 0
        elif level == low:
            level -= 1
            break
        else:
            v = s.frames[_FRAME * level + _VERTEX]
            color, other = s.frames[_FRAME * level + _OTHER_COLOR], 0
            _lift(s, v, end)
            level -= 1
            span, cursor = s.frames[_FRAME * level + _SPAN], s.frames[_FRAME * level + _CURSOR]
            end = s.frames[_FRAME * level + _END]
            if stopped(stop):
                pause_at = 0
        while color:
            top = max(color, span)
            if top >= upper:
                bounds += 1
            elif checks_each_vertex and not selects_color and not _fits(s, v, color, equal):
                prunes += 1
            elif level + 1 < high:
                s.frames[_FRAME * level + _CURSOR] = cursor
                level += 1
                span, cursor, end = top, s.start[v], _place(s, v, color)
                if end == cursor:
                    cursor, end = low, 0
                s.frames[_FRAME * level + _VERTEX], s.frames[_FRAME * level + _OTHER_COLOR] = v, other
                s.frames[_FRAME * level + _SPAN], s.frames[_FRAME * level + _END] = span, end
                break
            else:
                s.color[v] = color
                if checks_each_vertex or _all_fit(s, low, high, equal):
                    upper = top
                    s.counters[_SOLUTIONS] += 1
                    for u in range(low, high):
                        s.best[u] = s.color[u]
                    pause_at = 0 if first_only else pause_at
                    other = 0 if decide else other
                else:
                    prunes += 1
                s.color[v] = 0
            color, other = other, 0
    if level >= low:
        s.frames[_FRAME * level + _CURSOR] = cursor
    s.depth[component], s.upper[component] = level - low, upper
    s.counters[_NODES] += nodes
    s.counters[_PRUNES] += prunes
    s.counters[_BOUNDS] += bounds


@kernel
def advance(s: Search, rules: Rules, first_only: bool, stop: Bytes) -> bool:
    """Search the components in turn. Returns True when none is left, or when one has turned out to have no coloring."""
    for component in range(s.counters[_COMPONENT], len(s.depth)):
        s.counters[_COMPONENT] = component
        _search_component(unchecked(s), rules, component, first_only, stop)
        colored = s.upper[component] < NO_COLORING
        if s.depth[component] < 0 and not colored:
            return True
        if s.depth[component] >= 0 and not (first_only and colored):
            return False
    s.counters[_COMPONENT] = 0
    return True
