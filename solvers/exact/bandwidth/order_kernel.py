"""Branch and bound over vertex orders, with dominance rules and a Held-Karp table. This is BPB-Select, made exact.

Sort any coloring by color and move each vertex down to its earliest color: it stays valid and its span does not grow.
So it is enough to place vertices left to right, each at its earliest color. A state is a row with the earliest color of
each unplaced vertex, and 0 for each placed one. What can follow depends on that row alone, and every rule below is a
statement about the row, so the rules combine freely.
"""

from typing import NamedTuple

from cdgp.native.arrays import LANES, Bytes, Int32s, Ints, Lanes, Words
from cdgp.native.jit import as_int, helper, lowest_bit, random_below, stopped, unchecked
from cdgp.native.vectors import ALL_LANES, add, at_most, keep, lane_of, load, maximum, minimum, prefetch, splat, store
from cdgp.solvers.exact.bandwidth.order_memo import Memo, expect_lookup, known_to_fail, remember
from cdgp.solvers.exact.shared.outcomes import COLORED, EXHAUSTED, UNDECIDED

SAMPLES = 512
"""Colorings kept of an enumeration: more than the guided search gets to try in one round."""

DEPTH, NODES, SHUFFLED_DEPTH, COLORINGS, FRUITFUL_DEPTHS, COUNTERS = range(6)
"""FRUITFUL_DEPTHS counts the states on the current path, from the root, that have led to a coloring."""
NO_WAY_ON = -1
_LARGEST_DRAW = 2**31 - 1


class Search(NamedTuple):
    n: int
    width: int
    """The lanes of a row: n, rounded up to whole vectors."""
    span: int
    distance: Lanes
    deadline: Lanes
    """The last color that each vertex may take."""
    twin: Ints
    """An earlier vertex with the same distances to all others, or -1."""
    tails: Lanes
    """A vector for each subset of the first `tabled` vertices: see `fill_tails`."""
    tabled: int
    rows: Lanes
    """The state at each depth."""
    choices: Int32s
    """From depth * n: the vertices to try at that depth, in order."""
    cursor: Ints
    choice_end: Ints
    color: Lanes
    samples: Lanes
    """A uniform sample of the colorings so far, a row each."""
    vertex_key: Ints
    set_key: Ints
    """At each depth, a hash of the placed vertices."""
    counters: Ints
    random: Words


def fill_tails(tails: Lanes, distance: Lanes, width: int, tabled: int) -> None:
    """Fill the table of tails: if v comes before all of the set R, the last of R is at least tail[R][v] above v.

    Some w of R comes first, which costs d(v, w) + tail[R - w][w]; for a clique, that is the shortest path from v
    through R. Leaving a vertex out of R only relaxes the problem, so tail[R - w][v] is a bound too.
    """
    store(tails, 0, splat(tails, 0))
    for subset in range(1, 1 << tabled):
        # As an unsigned lane, -1 is the largest value.
        shortest, relaxed, rest = splat(tails, -1), splat(tails, 0), subset
        while rest:
            w = lowest_bit(rest)
            rest &= rest - 1
            smaller = (subset ^ (1 << w)) * LANES
            shortest = minimum(shortest, add(load(distance, w * width), splat(tails, tails[smaller + w])))
            relaxed = maximum(relaxed, load(tails, smaller))
        store(tails, subset * LANES, maximum(shortest, relaxed))


@helper
def unplaced(s: Search, offset: int) -> int:
    return at_most(splat(s.rows, 1), load(s.rows, offset))


@helper
def place(s: Search, depth: int, v: int, color: int) -> bool:
    """Write the row that follows from placing v.

    Returns False if that pushes a vertex past its highest possible color.
    """
    row, in_time = depth * s.width, ALL_LANES
    for lane in range(0, s.width, LANES):
        raised = maximum(load(s.rows, row + lane), add(load(s.distance, v * s.width + lane), splat(s.rows, color)))
        raised = keep(raised, unplaced(s, row + lane) & ~lane_of(v, lane))
        store(s.rows, row + s.width + lane, raised)
        in_time &= at_most(raised, load(s.deadline, lane))
    return bool(in_time == ALL_LANES)


@helper
def may_come_next(s: Search, depth: int) -> int:
    """Return a mask of the first vector's vertices that leave room for their tails, or NO_WAY_ON at a dead end.

    One of the table's unplaced vertices comes before the others, so at least one of them must have that room.
    """
    waiting = unplaced(s, depth * s.width)
    subset = waiting & ((1 << s.tabled) - 1)
    last = add(load(s.rows, depth * s.width), load(s.tails, subset * LANES))
    room = at_most(last, splat(s.rows, s.span)) & waiting
    return NO_WAY_ON if subset and not room & subset else room


@helper
def goes_before(s: Search, depth: int, v: int, color: int) -> int:
    """Return a vertex u that could be placed before v without delaying any vertex, or -1.

    Whatever completes v's row then also completes the row after u and v. Since u is strictly earlier by (color,
    number), a chain of such replacements ends at a vertex that is tried.
    """
    row, next_row, here = depth * s.width, (depth + 1) * s.width, splat(s.rows, color)
    for base in range(0, s.width, LANES):
        reach = add(load(s.rows, row + base), load(s.distance, v * s.width + base))
        early = at_most(reach, here) & unplaced(s, next_row + base)
        while early:
            u = base + lowest_bit(early)
            early &= early - 1
            own = as_int(s.rows[row + u])
            if own == color and u > v:
                continue
            delayed = 0
            for lane in range(0, s.width, LANES):
                pushed = add(load(s.distance, u * s.width + lane), splat(s.rows, own))
                delayed |= unplaced(s, next_row + lane) & ~at_most(pushed, load(s.rows, next_row + lane))
            if not delayed:
                return u
    return -1


@helper
def _list_choices(s: Search, memo: Memo, depth: int, allowed: int) -> None:
    """List the vertices to branch on, the earliest first. Twins are interchangeable, so they go by their numbers."""
    first = end = depth * s.n
    row = depth * s.width
    subset = unplaced(s, row) & ((1 << s.tabled) - 1)
    for base in range(0, s.width, LANES):
        lanes = unplaced(s, row + base) if base else allowed
        while lanes:
            v = base + lowest_bit(lanes)
            lanes &= lanes - 1
            if s.twin[v] >= 0 and s.rows[row + s.twin[v]]:
                continue
            expect_lookup(memo, s.set_key[depth] ^ s.vertex_key[v])
            prefetch(s.tails, (subset & ~lane_of(v, 0)) * LANES)
            position = end
            while position > first and s.rows[row + s.choices[position - 1]] > s.rows[row + v]:
                s.choices[position] = s.choices[position - 1]
                position -= 1
            s.choices[position] = v
            end += 1
    if depth < s.counters[SHUFFLED_DEPTH]:
        for position in range(first + 1, end):
            other = first + random_below(s.random, position - first + 1)
            s.choices[position], s.choices[other] = s.choices[other], s.choices[position]
    s.cursor[depth], s.choice_end[depth] = first, end


@helper
def _sample(s: Search) -> None:
    """Offer the coloring that was just found to a uniform sample of all of them (reservoir sampling)."""
    position = s.counters[COLORINGS]
    s.counters[COLORINGS] += 1
    if position >= SAMPLES:
        position = random_below(s.random, min(position + 1, _LARGEST_DRAW))
    for lane in range(0, s.width if position < SAMPLES else 0, LANES):
        store(s.samples, position * s.width + lane, load(s.color, lane))


def advance(search: Search, failures: Memo, node_budget: int, colorings: int, stop: Bytes) -> int:
    """Search until `colorings` have been found in all, the tree is exhausted, or a pause is due."""
    s, memo = unchecked(search), unchecked(failures)
    depth, nodes, outcome = s.counters[DEPTH], 0, UNDECIDED
    while nodes < node_budget and not stopped(stop):
        if s.cursor[depth] == s.choice_end[depth]:
            if depth == 0:
                outcome = EXHAUSTED
                break
            # A state with a coloring below it has not failed.
            if depth >= s.counters[FRUITFUL_DEPTHS]:
                remember(memo, s.set_key[depth], s.rows, depth)
            s.counters[FRUITFUL_DEPTHS] = min(s.counters[FRUITFUL_DEPTHS], depth)
            depth -= 1
            continue
        v = s.choices[s.cursor[depth]]
        s.cursor[depth] += 1
        nodes += 1
        color = as_int(s.rows[depth * s.width + v])
        if not place(s, depth, v, color):
            continue
        allowed = may_come_next(s, depth + 1)
        if allowed == NO_WAY_ON or goes_before(s, depth, v, color) >= 0:
            continue
        s.color[v] = color
        if depth + 1 == s.n:
            s.counters[FRUITFUL_DEPTHS] = s.n
            _sample(s)
            if s.counters[COLORINGS] < colorings:
                continue
            outcome = COLORED
            break
        s.set_key[depth + 1] = s.set_key[depth] ^ s.vertex_key[v]
        if not known_to_fail(memo, s.set_key[depth + 1], s.rows, depth + 1):
            depth += 1
            _list_choices(s, memo, depth, allowed)
    s.counters[DEPTH] = depth
    s.counters[NODES] += nodes
    return outcome
