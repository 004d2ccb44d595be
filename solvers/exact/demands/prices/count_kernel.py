"""The counting search: branch and bound on a core's state graph, with the Lagrangian prices as its bound.

It looks for a walk that meets every demand within a span. A node is a state, the color of that state's zero, and the
demands that remain. The last color of any completion is at least

    that color + the sum of price times remaining demand + the state's potential.

A node's *room* is how far this lies below the span, and a *move* takes its reduced cost from the room. The moves of a
state are sorted by that cost, so a node looks only at those that it can afford.
"""

from typing import NamedTuple

import numpy as np

from cdgp.native.arrays import Bytes, Int32s, Ints, Words
from cdgp.native.jit import as_int, helper, kernel, lowest_bit, routine, stopped, unchecked
from cdgp.native.vectors import prefetch
from cdgp.solvers.exact.demands.prices.state_graph import StateGraph
from cdgp.solvers.exact.shared.outcomes import COLORED, EXHAUSTED, UNDECIDED

DEPTH, NODES, MOVES_END, COUNTERS = range(4)
# A move. INVOLVED is a mask of its cell and of those that the cell waits for, which must have no demand left.
COST, INVOLVED, CELL, TARGET, MOVE_FIELDS = range(5)
FIRST_MOVE = MOVE_FIELDS
"""The first place in `moves`, so that 0 can stand for a state whose moves are not listed yet."""
_ABOVE_ANY_ROOM = 2**62


class Counting(NamedTuple):
    """The state of the search. Rooms and costs are in colors times `scale`."""

    n: int
    total: int
    scale: int
    price: Ints
    potential: Ints
    remaining: Ints
    radix: Ints
    """A node's key is its state plus the sum of these times the remaining demands. No two share one."""
    slot_bits: int
    seen: Words
    """The transposition table. A slot and the high bits of its word are a key, and the low bits 1 + its room."""
    first_move: Int32s
    moves: Ints
    """The moves of each state that was reached, cheapest first, and then one that no node can afford."""
    room: Ints
    """At each depth."""
    choices: Int32s
    """From depth * n: the moves to try at that depth."""
    cursor: Int32s
    choice_end: Int32s
    order: Int32s
    """The cells placed so far."""
    counters: Ints


@helper
def _arc_of(graph: StateGraph, c: Counting, state: int, v: int) -> tuple[int, int, int]:
    """Return the arc that places v, how far the zero rises before it, and a mask of the cells that v waits for.

    If one of those has demand left, its branch covers this one. A cell with none left is placed once more than it
    needs, which delays no other.
    """
    rise, waited = 0, 0
    while True:
        u = v
        while graph.move[state * c.n + u] < 0:
            u = -1 - graph.move[state * c.n + u]
            waited |= 1 << u
        arc = as_int(graph.move[state * c.n + u])
        if u == v:
            return arc, rise, waited
        state, rise = graph.target[arc], rise + graph.shift[arc]


@routine
def _list_moves(graph: StateGraph, c: Counting, state: int) -> None:
    """List the moves of a state that the root's room could pay for, by insertion sort."""
    c.first_move[state] = first = end = c.counters[MOVES_END]
    for v in range(c.n):
        arc, rise, waited = _arc_of(graph, c, state, v)
        cost = (rise + graph.shift[arc]) * c.scale - c.price[v] + c.potential[graph.target[arc]] - c.potential[state]
        if cost > c.room[0]:
            continue
        move = end
        while move > first and c.moves[move - MOVE_FIELDS + COST] > cost:
            move -= MOVE_FIELDS
            for field in range(MOVE_FIELDS):
                c.moves[move + MOVE_FIELDS + field] = c.moves[move + field]
        c.moves[move + COST], c.moves[move + INVOLVED] = cost, waited | 1 << v
        c.moves[move + CELL], c.moves[move + TARGET] = v, graph.target[arc]
        end += MOVE_FIELDS
    c.moves[end + COST], c.counters[MOVES_END] = _ABOVE_ANY_ROOM, end + MOVE_FIELDS


@helper
def _can_end(graph: StateGraph, c: Counting, state: int, v: int) -> bool:
    """Return whether the last placement lies within the span. No walk follows it, so it is no move."""
    arc, rise, _ = _arc_of(graph, c, state, v)
    return bool((rise + graph.color[arc]) * c.scale <= c.room[c.total - 1] + c.price[v] + c.potential[state])


@helper
def _slot_and_tag(c: Counting, key: int) -> tuple[int, np.uint64]:
    """Split a key in two. The factor is odd, so no two keys have both parts in common."""
    mixed = np.uint64(key) * np.uint64(0x9E3779B97F4A7C15)
    return as_int(mixed >> np.uint64(64 - c.slot_bits)), mixed << np.uint64(c.slot_bits)


@helper
def _is_new(c: Counting, key: int, room: int) -> bool:
    """Look the node up in the transposition table. One that was reached before, with no less room, has failed.

    The rooms of one key differ by whole colors.
    """
    (slot, tag), colors, most = _slot_and_tag(c, key), room // c.scale, (1 << c.slot_bits) - 1
    if colors < as_int(c.seen[slot] ^ tag) <= most:
        return False
    c.seen[slot] = tag | np.uint64(min(colors + 1, most))
    return True


@helper
def _list_choices(graph: StateGraph, c: Counting, depth: int, state: int, key: int, unmet: int) -> None:
    """List the moves to branch on. `unmet` is a mask of the cells that have demand left."""
    if not c.first_move[state]:
        _list_moves(graph, c, state)
    c.cursor[depth] = end = depth * c.n
    move = as_int(c.first_move[state])
    while c.moves[move + COST] <= c.room[depth]:
        c.choices[end] = move
        end += c.moves[move + INVOLVED] & unmet == 1 << c.moves[move + CELL]
        move += MOVE_FIELDS
    c.choice_end[depth] = end
    for choice in range(depth * c.n, end):
        move = c.choices[choice]
        prefetch(c.seen, _slot_and_tag(c, key - c.radix[c.moves[move + CELL]] + c.moves[move + TARGET])[0])
        prefetch(c.moves, as_int(c.first_move[c.moves[move + TARGET]]))


@kernel
def advance(arcs: StateGraph, counting: Counting, node_budget: int, stop: Bytes) -> int:
    """Search until a plan is found, the tree is exhausted, or the budget or `stop` forces a pause."""
    graph, c = unchecked(arcs), unchecked(counting)
    depth, nodes, key, unmet, outcome = c.counters[DEPTH], 0, 0, 0, UNDECIDED
    for v in range(c.n):
        key += c.radix[v] * c.remaining[v]
        unmet |= (c.remaining[v] > 0) << v
    if c.total == 1:
        return COLORED if _can_end(graph, c, 0, 0) else EXHAUSTED
    if c.counters[NODES] == 0:
        _list_choices(graph, c, 0, 0, key, unmet)
        nodes = 1
    while nodes < node_budget and not stopped(stop):
        if c.cursor[depth] == c.choice_end[depth]:
            if depth == 0:
                outcome = EXHAUSTED
                break
            depth -= 1
            v = c.order[depth]
            c.remaining[v] += 1
            key, unmet = key + c.radix[v], unmet | 1 << v
            continue
        move = c.choices[c.cursor[depth]]
        c.cursor[depth] += 1
        c.order[depth] = v = c.moves[move + CELL]
        c.room[depth + 1], state = c.room[depth] - c.moves[move + COST], c.moves[move + TARGET]
        left = unmet ^ (c.remaining[v] == 1) << v
        if depth + 2 == c.total:
            c.order[depth + 1] = lowest_bit(left)
            if _can_end(graph, c, state, lowest_bit(left)):
                outcome = COLORED
                break
        elif _is_new(c, key - c.radix[v] + state, c.room[depth + 1]):
            c.remaining[v] -= 1
            depth, nodes, key, unmet = depth + 1, nodes + 1, key - c.radix[v], left
            _list_choices(graph, c, depth, state, key, unmet)
    c.counters[DEPTH] = depth
    c.counters[NODES] += nodes
    return outcome
