"""The state graph of a core of cells, as in dynamic programming. Every plan is a walk in it.

Hand out colors from low to high, each placement at its cell's earliest color. A state is the row of those earliest
colors, less the smallest of them. Placing v raises each u to row[v] + gap(v, u), and the arc's shift is the amount by
which the smallest entry rose.
"""

from typing import NamedTuple

import numpy as np

from cdgp.native.arrays import LANES, Bytes, Int32s, Ints, Lanes, Words
from cdgp.native.jit import as_int, helper, lowest_bit, stopped, unchecked
from cdgp.native.vectors import (
    ALL_LANES,
    add,
    at_most,
    compiled,
    keep,
    lane_of,
    lane_type,
    load,
    maximum,
    new_lanes,
    smallest,
    splat,
    store,
    subtract,
    width_for,
)
from cdgp.problem.instance import IntArray

TOO_MANY = -1
_EMPTY = -1


class StateGraph(NamedTuple):
    """The arcs of state s are those from start[s] to start[s + 1]. State 0 is the row of zeros."""

    states: int
    start: Int32s
    target: Int32s
    cell: Int32s
    shift: Ints
    color: Ints
    """Of the placement, above the smallest entry of its state."""
    move: Int32s
    """For each state and cell, the arc; or -1 - u, where the cell waits for u."""


class Builder(NamedTuple):
    """The rows of the states that were found so far, with a hash table of them."""

    n: int
    width: int
    most_states: int
    gap: Lanes
    rows: Lanes
    words: Words
    """The same memory as `rows`, for hashing."""
    row_words: int
    slots: int
    """A power of two."""
    table: Int32s


@helper
def _in_use(b: Builder, base: int) -> int:
    """Return a mask of the lanes of this vector that stand for cells."""
    return ALL_LANES >> max(0, base + LANES - b.n)


@helper
def _raise_row(b: Builder, state: int, v: int, child: int) -> None:
    here = splat(b.rows, b.rows[state * b.width + v])
    for base in range(0, b.width, LANES):
        raised = maximum(load(b.rows, state * b.width + base), add(load(b.gap, v * b.width + base), here))
        store(b.rows, child * b.width + base, keep(raised, _in_use(b, base)))


@helper
def _waits_for(b: Builder, state: int, v: int, child: int) -> int:
    """Return an earlier cell u that could be placed before v and delay only itself, or -1.

    Then u's next placement can move down to here, or u gets one more than it needs. Since u is strictly earlier by
    (color, number), no cell waits for itself in the end.
    """
    row, color = state * b.width, as_int(b.rows[state * b.width + v])
    for base in range(0, b.width, LANES):
        early = at_most(load(b.rows, row + base), splat(b.rows, color)) & _in_use(b, base) & ~lane_of(v, base)
        while early:
            u = base + lowest_bit(early)
            early &= early - 1
            own = as_int(b.rows[row + u])
            if own + as_int(b.gap[u * b.width + v]) > color or (own == color and u > v):
                continue
            delayed = 0
            for lane in range(0, b.width, LANES):
                pushed = add(load(b.gap, u * b.width + lane), splat(b.rows, own))
                others = _in_use(b, lane) & ~lane_of(u, lane)
                delayed |= others & ~at_most(pushed, load(b.rows, child * b.width + lane))
            if not delayed:
                return u
    return -1


@helper
def _lower_to_zero(b: Builder, child: int) -> int:
    shift, row = as_int(b.rows[child * b.width]), child * b.width
    for base in range(0, b.width, LANES):
        padding = keep(splat(b.rows, shift), ~_in_use(b, base))
        shift = min(shift, smallest(maximum(load(b.rows, row + base), padding)))
    for base in range(0, b.width, LANES):
        store(b.rows, row + base, subtract(load(b.rows, row + base), splat(b.rows, shift)))
    return shift


@helper
def number_of(b: Builder, child: int) -> int:
    """Return the number of the state with this row. A new row is filed under its own number."""
    key = np.uint64(0)
    for word in range(b.row_words):
        key = (key ^ b.words[child * b.row_words + word]) * np.uint64(0x9E3779B97F4A7C15)
        key ^= key >> np.uint64(29)
    slot = as_int(key >> np.uint64(32)) & (b.slots - 1)
    while b.table[slot] != _EMPTY:
        differences = np.uint64(0)
        for word in range(b.row_words):
            differences |= b.words[child * b.row_words + word] ^ b.words[b.table[slot] * b.row_words + word]
        if not differences:
            return int(b.table[slot])
        slot = (slot + 1) & (b.slots - 1)
    b.table[slot] = child
    return child


def explore(builder: Builder, arcs: StateGraph, stop: Bytes) -> int:
    """Build the graph by breadth-first search. Returns the number of states, or TOO_MANY."""
    b, graph, state, count, arc = unchecked(builder), unchecked(arcs), 0, 1, 0
    number_of(b, 0)
    while state < count:
        graph.start[state] = arc
        for v in range(b.n):
            _raise_row(b, state, v, count)
            u = _waits_for(b, state, v, count)
            graph.move[state * b.n + v] = arc if u < 0 else -1 - u
            if u >= 0:
                continue
            graph.cell[arc], graph.color[arc] = v, as_int(b.rows[state * b.width + v])
            graph.shift[arc] = _lower_to_zero(b, count)
            graph.target[arc] = number_of(b, count)
            count += graph.target[arc] == count
            arc += 1
            if count > b.most_states or arc == len(arcs.cell) or stopped(stop):
                return TOO_MANY
        state += 1
    graph.start[state] = arc
    return count


def state_lane_type(longest_gap: int) -> str:
    """Return the type of lane for a state. No entry exceeds the longest gap, so none of a raised row exceeds twice
    that.
    """
    return lane_type(2 * longest_gap)


def new_builder(gap: IntArray, most_states: int, spare_rows: int = 0) -> Builder:
    """Return room for so many states and one more, followed by the spare rows. The first state is all zeros."""
    n, width, dtype = len(gap), width_for(len(gap)), state_lane_type(int(gap.max()))
    padded, rows = new_lanes(dtype, n * width, 0), new_lanes(dtype, (most_states + 1 + spare_rows) * width)
    padded.reshape(n, width)[:, :n], rows[:width] = gap, 0
    slots, row_words = 2 << most_states.bit_length(), width * rows.itemsize // 8
    table = np.full(slots, _EMPTY, np.int32)
    return Builder(n, width, most_states, padded, rows, rows.view(np.uint64), row_words, slots, table)


def state_graph(gap: IntArray, most_states: int, most_arcs: int, stop: Bytes) -> StateGraph | None:
    """Build the state graph, or return None if it has too many states or arcs.

    gap[v, u] is how far a later u must lie above v, and gap[v, v] is at least 1.
    """
    n, builder = len(gap), new_builder(gap, most_states)
    start, move = np.empty(most_states + 1, np.int32), np.empty(most_states * n, np.int32)
    (target, cell), (shift, color) = np.empty((2, most_arcs), np.int32), np.empty((2, most_arcs), np.int64)
    states = compiled(explore, builder.rows.dtype.name)(
        builder, StateGraph(0, start, target, cell, shift, color, move), stop
    )
    if states == TOO_MANY:
        return None
    arcs = start[states]
    return StateGraph(states, start[: states + 1], target[:arcs], cell[:arcs], shift[:arcs], color[:arcs], move)


def cheap_part(graph: StateGraph, price: IntArray, potential: IntArray, scale: int, dearest: int) -> StateGraph:
    """Return the arcs that lie on a walk from state 0 whose reduced costs add up to at most `dearest`.

    An arc's cost is counted from that of the cheapest from its state, so every state that stays keeps an arc. The part
    serves only for pricing, and has no table of moves.
    """
    source = np.repeat(np.arange(graph.states), np.diff(graph.start))
    cost = graph.shift * scale - price[graph.cell] + potential[graph.target]
    cost -= np.minimum.reduceat(cost, graph.start[:-1])[source]
    arcs = np.flatnonzero(cost <= dearest)
    source, target, cost = source[arcs], graph.target[arcs], cost[arcs]
    spent = np.full(graph.states, dearest + 1)
    spent[0] = 0
    while (is_shorter := (through := spent[source] + cost) < spent[target]).any():
        np.minimum.at(spent, target[is_shorter], through[is_shorter])
    states, is_kept = np.flatnonzero(spent <= dearest), through <= dearest
    arcs, start = arcs[is_kept], np.searchsorted(source[is_kept], [*states, graph.states]).astype(np.int32)
    target = np.searchsorted(states, target[is_kept]).astype(np.int32)
    return StateGraph(
        len(states), start, target, graph.cell[arcs], graph.shift[arcs], graph.color[arcs], graph.move[:0]
    )
