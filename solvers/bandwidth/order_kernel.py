"""A complete search over vertex orders: BPB-Select, made exact.

Sort any coloring by color and move each vertex down to its earliest color: it stays valid and its span
does not grow. So it is enough to place vertices left to right, each at its earliest color. A state is a
row with the earliest color of each unplaced vertex, and 0 for each placed one. What can follow depends
on that row alone, and every rule below is a statement about the row, so the rules combine freely.
"""

from typing import Annotated, Any, NamedTuple

from numpy.typing import NDArray

from cdgp.native.jit import Bytes, Int32s, Ints, Words, as_int, helper, lowest_bit, random_below, stopped
from cdgp.native.pointers import unchecked
from cdgp.solvers.bandwidth.vectors import (
    LANES,
    add,
    at_most,
    keep,
    load,
    maximum,
    minimum,
    prefetch,
    splat,
    store,
)

Lanes = Annotated[NDArray[Any], "uint8, uint16 or uint64: the narrowest that holds the span"]

COLORED, EXHAUSTED, PAUSED = range(3)
DEPTH, NODES, USED, BARREN_FROM, SHUFFLE, COLORINGS, COUNTERS = range(7)
SAMPLES = 512
SMALLEST_ROOM = 2
_ROOM_BITS = 26
_ALL = 2**LANES - 1


class Search(NamedTuple):
    n: int
    width: int
    """The lanes of a row: n, rounded up to whole vectors."""
    span: int
    buckets: int
    capacity: int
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
    bucket: Int32s
    """For each hash, the first of its rows in `failed`, with the room's size in the top bits; then their number."""
    failed: Lanes
    """The memo: states with no completion. A bucket's rows lie together, in room that doubles."""
    spare: Int32s
    """For each size of room, by its logarithm, the first of a list of those given back."""
    next_spare: Int32s
    counters: Ints
    random: Words


def fill_tails(tails: Lanes, distance: Lanes, width: int, tabled: int) -> None:
    """tail[R][v]: if v comes before all of R, the last of R is at least this far above v.

    Some w of R comes first, which costs d(v, w) + tail[R - w][w]; for a clique, that is the shortest
    path from v through R. Leaving a vertex out of R only relaxes, so tail[R - w][v] is a bound too.
    """
    store(tails, 0, splat(tails, 0))
    for subset in range(1, 1 << tabled):
        shortest, relaxed, rest = splat(tails, -1), splat(tails, 0), subset
        while rest:
            w = lowest_bit(rest)
            rest &= rest - 1
            smaller = (subset ^ (1 << w)) * LANES
            shortest = minimum(shortest, add(load(distance, w * width), splat(tails, tails[smaller + w])))
            relaxed = maximum(relaxed, load(tails, smaller))
        store(tails, subset * LANES, maximum(shortest, relaxed))


@helper
def _unplaced(s: Search, offset: int) -> int:
    return at_most(splat(s.rows, 1), load(s.rows, offset))


@helper
def _place(s: Search, depth: int, v: int, color: int) -> bool:
    """Write the next row: one vector maximum. False if a vertex is pushed past its deadline."""
    row, in_time = depth * s.width, _ALL
    for lane in range(0, s.width, LANES):
        raised = maximum(load(s.rows, row + lane), add(load(s.distance, v * s.width + lane), splat(s.rows, color)))
        raised = keep(raised, _unplaced(s, row + lane) & ~((v >> 5 == lane >> 5) << (v & 31)))
        store(s.rows, row + s.width + lane, raised)
        in_time &= at_most(raised, load(s.deadline, lane))
    return bool(in_time == _ALL)


@helper
def _may_come_next(s: Search, depth: int) -> int:
    """The vertices of the first vector that leave room for their tails; -1 if the state is lost.

    Of the table's unplaced vertices one comes first, so one of them must have that room.
    """
    unplaced = _unplaced(s, depth * s.width)
    subset = unplaced & ((1 << s.tabled) - 1)
    last = add(load(s.rows, depth * s.width), load(s.tails, subset * LANES))
    room = at_most(last, splat(s.rows, s.span)) & unplaced
    return -1 if subset and not room & subset else room


@helper
def _another_goes_first(s: Search, depth: int, v: int, color: int) -> bool:
    """Some u could be placed before v without delaying v or anyone else.

    Then whatever completes v's row completes the row after u and v. Since u is strictly earlier by
    (color, number), a chain of such replacements ends at a vertex that is tried.
    """
    row, next_row, here = depth * s.width, (depth + 1) * s.width, splat(s.rows, color)
    for base in range(0, s.width, LANES):
        reach = add(load(s.rows, row + base), load(s.distance, v * s.width + base))
        early = at_most(reach, here) & _unplaced(s, next_row + base)
        while early:
            u = base + lowest_bit(early)
            early &= early - 1
            own = as_int(s.rows[row + u])
            if own == color and u > v:
                continue
            delayed = 0
            for lane in range(0, s.width, LANES):
                pushed = add(load(s.distance, u * s.width + lane), splat(s.rows, own))
                delayed |= _unplaced(s, next_row + lane) & ~at_most(pushed, load(s.rows, next_row + lane))
            if not delayed:
                return True
    return False


@helper
def _covers(s: Search, easier: Lanes, easier_row: int, harder: Lanes, harder_row: int) -> bool:
    """A row that is nowhere lower has every vertex still to place, none of them earlier."""
    for lane in range(0, s.width, LANES):
        if at_most(load(easier, easier_row * s.width + lane), load(harder, harder_row * s.width + lane)) != _ALL:
            return False
    return True


@helper
def _bucket_of(s: Search, key: int) -> int:
    return 2 * (key & (s.buckets - 1))


@helper
def _copy_row(s: Search, source: Lanes, source_row: int, row: int) -> None:
    for lane in range(0, s.width, LANES):
        store(s.failed, row * s.width + lane, load(source, source_row * s.width + lane))


@helper
def _known_to_fail(s: Search, depth: int) -> bool:
    """The hash only says where to look: `_covers` is a proof by itself, so collisions do no harm."""
    bucket = _bucket_of(s, s.set_key[depth])
    first, row = s.bucket[bucket] & (2**_ROOM_BITS - 1), s.bucket[bucket + 1]
    row += first
    head = load(s.rows, depth * s.width)
    while row > first:
        row -= 1
        if at_most(load(s.failed, row * s.width), head) == _ALL and _covers(s, s.failed, row, s.rows, depth):
            return True
    return False


@helper
def _take_room(s: Search, size_class: int) -> int:
    """The first row of room for 2 ** size_class rows; 0 when the memo is full."""
    first = s.spare[size_class]
    if first:
        s.spare[size_class] = s.next_spare[first // SMALLEST_ROOM]
    elif s.counters[USED] + (1 << size_class) <= s.capacity:
        first = s.counters[USED]
        s.counters[USED] += 1 << size_class
    return int(first)


@helper
def _remember(s: Search, depth: int) -> None:
    """Store the row, and drop those that it covers. A full memo is emptied, which costs only time."""
    bucket = _bucket_of(s, s.set_key[depth])
    first, size_class = s.bucket[bucket] & (2**_ROOM_BITS - 1), s.bucket[bucket] >> _ROOM_BITS
    row, end, head = first, first + s.bucket[bucket + 1], load(s.rows, depth * s.width)
    while row < end:
        if at_most(head, load(s.failed, row * s.width)) == _ALL and _covers(s, s.rows, depth, s.failed, row):
            end -= 1
            _copy_row(s, s.failed, end, row)
        else:
            row += 1
    count = end - first
    if first == 0 or count == 1 << size_class:
        larger = _take_room(s, size_class + 1)
        if larger == 0:
            for place in range(2 * s.buckets):
                s.bucket[place] = 0
            for place in range(_ROOM_BITS):
                s.spare[place] = 0
            s.counters[USED] = SMALLEST_ROOM
            return
        for row in range(count):
            _copy_row(s, s.failed, first + row, larger + row)
        if first:
            s.next_spare[first // SMALLEST_ROOM], s.spare[size_class] = s.spare[size_class], first
        first, size_class = larger, size_class + 1
    _copy_row(s, s.rows, depth, first + count)
    s.bucket[bucket], s.bucket[bucket + 1] = first | size_class << _ROOM_BITS, count + 1


@helper
def _list_choices(s: Search, depth: int, allowed: int) -> None:
    """Earliest first. Twins are interchangeable, so they go in the order of their numbers."""
    first = end = depth * s.n
    row = depth * s.width
    subset = _unplaced(s, row) & ((1 << s.tabled) - 1)
    for base in range(0, s.width, LANES):
        lanes = _unplaced(s, row + base) if base else allowed
        while lanes:
            v = base + lowest_bit(lanes)
            lanes &= lanes - 1
            if s.twin[v] >= 0 and s.rows[row + s.twin[v]]:
                continue
            prefetch(s.bucket, _bucket_of(s, s.set_key[depth] ^ s.vertex_key[v]))
            prefetch(s.tails, (subset & ~(1 << (v & 31))) * LANES)
            place = end
            while place > first and s.rows[row + s.choices[place - 1]] > s.rows[row + v]:
                s.choices[place] = s.choices[place - 1]
                place -= 1
            s.choices[place] = v
            end += 1
    if depth < s.counters[SHUFFLE]:
        for place in range(first + 1, end):
            other = first + random_below(s.random, place - first + 1)
            s.choices[place], s.choices[other] = s.choices[other], s.choices[place]
    s.cursor[depth], s.choice_end[depth] = first, end


@helper
def _sample(s: Search) -> None:
    place = s.counters[COLORINGS]
    s.counters[COLORINGS] += 1
    if place >= SAMPLES:
        place = random_below(s.random, min(place + 1, 2**31 - 1))
    for lane in range(0, s.width if place < SAMPLES else 0, LANES):
        store(s.samples, place * s.width + lane, load(s.color, lane))


def advance(search: Search, node_budget: int, colorings: int, stop: Bytes) -> int:
    """Go on to this many colorings since the start, the end of the search, or a pause."""
    s = unchecked(search)
    depth, nodes, outcome = s.counters[DEPTH], 0, PAUSED
    while nodes < node_budget and not stopped(stop):
        if s.cursor[depth] == s.choice_end[depth]:
            # A state with a coloring below it has not failed.
            if depth == 0:
                outcome = EXHAUSTED
                break
            if depth >= s.counters[BARREN_FROM]:
                _remember(s, depth)
            s.counters[BARREN_FROM] = min(s.counters[BARREN_FROM], depth)
            depth -= 1
            continue
        v = s.choices[s.cursor[depth]]
        s.cursor[depth] += 1
        nodes += 1
        color = as_int(s.rows[depth * s.width + v])
        if not _place(s, depth, v, color):
            continue
        allowed = _may_come_next(s, depth + 1)
        if allowed < 0 or _another_goes_first(s, depth, v, color):
            continue
        s.color[v] = color
        if depth + 1 == s.n:
            s.counters[BARREN_FROM] = s.n
            _sample(s)
            if s.counters[COLORINGS] < colorings:
                continue
            outcome = COLORED
            break
        s.set_key[depth + 1] = s.set_key[depth] ^ s.vertex_key[v]
        if not _known_to_fail(s, depth + 1):
            depth += 1
            _list_choices(s, depth, allowed)
    s.counters[DEPTH] = depth
    s.counters[NODES] += nodes
    return outcome
