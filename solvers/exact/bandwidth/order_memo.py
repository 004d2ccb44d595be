"""A transposition table with dominance, which holds the failed states of the search over vertex orders.

A state is a row with the earliest color of each unplaced vertex, and 0 for each placed one. If a failed row is nowhere
higher than another, the other has all its vertices still to place, none of them earlier, and fails too. Rows are filed
in buckets by a hash of their placed vertices. The hash only says where to look: the comparison is a proof by itself, so
collisions do no harm.

A bucket's rows lie together in a *room* of 2 ** size_class rows, and move to a larger one when it is full.
"""

from typing import NamedTuple

from cdgp.native.arrays import LANES, Int32s, Ints, Lanes
from cdgp.native.jit import helper
from cdgp.native.vectors import ALL_LANES, at_most, load, prefetch, store

SMALLEST_ROOM = 2
"""Rooms start at multiples of this. Row 0 is in none, so it can stand for "no room"."""
ROOM, ROW_COUNT, BUCKET_FIELDS = range(3)
# To keep a bucket at eight bytes, ROOM holds the room's first row in its low bits and its size class above them.
ROW_BITS = 26
MOST_ROWS = 2**ROW_BITS
SIZE_CLASSES = ROW_BITS + 2


class Memo(NamedTuple):
    width: int
    """The lanes of a row."""
    buckets: int
    """A power of two."""
    capacity: int
    """In rows."""
    bucket: Int32s
    rows: Lanes
    spare: Int32s
    """For each size class, the first of a list of rooms that were given back."""
    next_spare: Int32s
    first_unused: Ints
    """One number: the row from which no room has been handed out yet."""


@helper
def _bucket_of(memo: Memo, key: int) -> int:
    return BUCKET_FIELDS * (key & (memo.buckets - 1))


@helper
def _room_of(memo: Memo, bucket: int) -> tuple[int, int]:
    """Return the first row and the size class of the bucket's room."""
    return memo.bucket[bucket + ROOM] & (MOST_ROWS - 1), memo.bucket[bucket + ROOM] >> ROW_BITS


@helper
def _file_under(memo: Memo, bucket: int, first: int, size_class: int, count: int) -> None:
    memo.bucket[bucket + ROOM], memo.bucket[bucket + ROW_COUNT] = first | size_class << ROW_BITS, count


@helper
def _covers(memo: Memo, easier: Lanes, easier_row: int, harder: Lanes, harder_row: int) -> bool:
    for lane in range(0, memo.width, LANES):
        lower, higher = load(easier, easier_row * memo.width + lane), load(harder, harder_row * memo.width + lane)
        if at_most(lower, higher) != ALL_LANES:
            return False
    return True


@helper
def _copy_row(memo: Memo, source: Lanes, source_row: int, row: int) -> None:
    for lane in range(0, memo.width, LANES):
        store(memo.rows, row * memo.width + lane, load(source, source_row * memo.width + lane))


@helper
def expect_lookup(memo: Memo, key: int) -> None:
    prefetch(memo.bucket, _bucket_of(memo, key))


@helper
def known_to_fail(memo: Memo, key: int, states: Lanes, state: int) -> bool:
    """Return whether a stored row dominates the state. The newest rows are tried first."""
    bucket = _bucket_of(memo, key)
    first, _ = _room_of(memo, bucket)
    row, head = first + memo.bucket[bucket + ROW_COUNT], load(states, state * memo.width)
    while row > first:
        row -= 1
        is_candidate = at_most(load(memo.rows, row * memo.width), head) == ALL_LANES
        if is_candidate and _covers(memo, memo.rows, row, states, state):
            return True
    return False


@helper
def _take_room(memo: Memo, size_class: int) -> int:
    """Allocate a room and return its first row, or 0 if the memo is full."""
    first = memo.spare[size_class]
    if first:
        memo.spare[size_class] = memo.next_spare[first // SMALLEST_ROOM]
    elif memo.first_unused[0] + (1 << size_class) <= memo.capacity:
        first = memo.first_unused[0]
        memo.first_unused[0] += 1 << size_class
    return int(first)


@helper
def _give_back_room(memo: Memo, first: int, size_class: int) -> None:
    memo.next_spare[first // SMALLEST_ROOM], memo.spare[size_class] = memo.spare[size_class], first


@helper
def _forget_all(memo: Memo) -> None:
    for place in range(BUCKET_FIELDS * memo.buckets):
        memo.bucket[place] = 0
    for size_class in range(SIZE_CLASSES):
        memo.spare[size_class] = 0
    memo.first_unused[0] = SMALLEST_ROOM


@helper
def _drop_covered(memo: Memo, first: int, count: int, states: Lanes, state: int) -> int:
    """Remove the room's rows that the state dominates, and return how many are left."""
    row, end, head = first, first + count, load(states, state * memo.width)
    while row < end:
        is_candidate = at_most(head, load(memo.rows, row * memo.width)) == ALL_LANES
        if is_candidate and _covers(memo, states, state, memo.rows, row):
            end -= 1
            _copy_row(memo, memo.rows, end, row)
        else:
            row += 1
    return end - first


@helper
def remember(memo: Memo, key: int, states: Lanes, state: int) -> None:
    """Store the state in place of those that it dominates. A full memo is emptied, which costs only time."""
    bucket = _bucket_of(memo, key)
    first, size_class = _room_of(memo, bucket)
    count = _drop_covered(memo, first, memo.bucket[bucket + ROW_COUNT], states, state)
    if first == 0 or count == 1 << size_class:
        larger = _take_room(memo, size_class + 1)
        if larger == 0:
            _forget_all(memo)
            return
        for row in range(count):
            _copy_row(memo, memo.rows, first + row, larger + row)
        if first:
            _give_back_room(memo, first, size_class)
        first, size_class = larger, size_class + 1
    _copy_row(memo, states, state, first + count)
    _file_under(memo, bucket, first, size_class, count + 1)
