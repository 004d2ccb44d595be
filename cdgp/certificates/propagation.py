"""The inner loop of the rule `nogoods`: assume a nogood's facts, propagate them, and expect a contradiction.

This is plain Python on flat arrays of integers. A long proof runs through a compiled copy of the same source, which
also checks every index. `nogoods` explains the slots, and builds the tables.
"""

from typing import NamedTuple

from cdgp.native.arrays import Ints
from cdgp.native.jit import checked_helper

# A step from 0 up counts the facts of a nogood. FORGET - i drops nogood i, which only makes the check faster.
END, FORGET = -1, -2
# How `follow` returns.
PAUSED, ENDED, NOT_IMPLIED, CUT_SHORT, NO_SLOT, TOO_LONG, NOT_LEARNED = range(7)
# The counters: how far the givens and the steps are read, how many nogoods there were, and where the arena ends.
GIVEN, POSITION, NOGOODS, ARENA_END = range(4)
# The ends of the queue and of the risen slots; whether there is a contradiction, and whether a nogood is assumed.
HEAD, TAIL, RISEN, FAILED, IS_ASSUMING, WORK, COUNTERS = range(4, 11)
# A nogood in the arena: its size, which is 0 once it is forgotten; the next watcher for each side; its facts.
SIZE, NEXT, FACTS = 0, 1, 3
# A push says: if the direction holds, the target lies at least the length above the source.
DIRECTION, SOURCE, TARGET, LENGTH, PUSH_FIELDS = range(5)
_MOST_REPEATS = 4
"""A nogood needs one fact of a slot at most. One with more facts than this for each slot is absurd."""


class Tables(NamedTuple):
    n: int
    span: int
    push_start: Ints
    pushes: Ints
    """For each slot, from its `push_start`, the pushes that its rise bears on."""
    tie_start: Ints
    ties: Ints
    """For each view, the pairs of another view and the distance by which an exact edge lets that lie lower."""
    list_begin: Ints
    list_end: Ints
    lowest: Ints
    highest: Ints
    """The intervals of values that a view may take are those from its `list_begin` to its `list_end`."""
    givens: Ints
    """Facts that hold from the start, as pairs."""
    steps: Ints
    low: Ints
    """The value that each slot has at least."""
    settled: Ints
    """The same without the facts that are assumed."""
    seen: Ints
    """The value up to which the nogoods that watch a slot were visited."""
    path: Ints
    """Over how many directed edges in a row each slot last rose."""
    risen: Ints
    """The slots that are above their settled value."""
    queue: Ints
    """A ring of the slots that have yet to be looked at."""
    is_queued: Ints
    shift: int
    buckets: int
    """A view has so many lists of watchers, each for 2 ** shift values. A direction has one."""
    arena: Ints
    """First the heads of those lists, and then the nogoods. A link is twice a nogood's place, plus its side."""
    place_of: Ints
    """For each nogood, its place in the arena, or 0."""
    counters: Ints


@checked_helper
def _top(t: Tables, slot: int) -> int:
    """Return what the values of the two opposite slots, slot and slot ^ 1, add up to."""
    return t.span + 1 if slot < 2 * t.n else 3


@checked_helper
def _permitted_from(t: Tables, view: int, value: int) -> int:
    """Return the view's first permitted value from this one on, or one above the span."""
    begin, end = t.list_begin[view], t.list_end[view]
    while begin < end:
        middle = (begin + end) // 2
        begin, end = (middle + 1, end) if t.highest[middle] < value else (begin, middle)
    return int(max(value, t.lowest[begin])) if begin < t.list_end[view] else t.span + 1


@checked_helper
def _enqueue(t: Tables, slot: int) -> None:
    if not t.is_queued[slot]:
        t.is_queued[slot], t.queue[t.counters[TAIL]] = 1, slot
        t.counters[TAIL] = t.counters[TAIL] + 1 if t.counters[TAIL] + 1 < len(t.queue) else 0


@checked_helper
def _assume(t: Tables, slot: int, value: int, path: int) -> None:
    """Take a fact as true. A path of n edges, each of a positive distance, has gone around a cycle."""
    if slot < len(t.list_begin):
        value = _permitted_from(t, slot, value)
    if value > _top(t, slot) - t.low[slot ^ 1] or path >= t.n:
        t.counters[FAILED] = 1
    elif value > t.low[slot]:
        if t.low[slot] == t.settled[slot]:
            t.risen[t.counters[RISEN]] = slot
            t.counters[RISEN] += 1
        t.low[slot], t.path[slot] = value, path
        _enqueue(t, slot)


@checked_helper
def _deny(t: Tables, fact: int) -> None:
    """Assume the opposite of the fact at this place of the arena."""
    _assume(t, t.arena[fact] ^ 1, _top(t, t.arena[fact]) + 1 - t.arena[fact + 1], 0)


@checked_helper
def _holds(t: Tables, fact: int) -> bool:
    return bool(t.low[t.arena[fact]] >= t.arena[fact + 1])


@checked_helper
def _fails(t: Tables, fact: int) -> bool:
    return bool(t.arena[fact + 1] > _top(t, t.arena[fact]) - t.low[t.arena[fact] ^ 1])


@checked_helper
def _head(t: Tables, slot: int, value: int) -> int:
    return slot * t.buckets + (value >> t.shift) if slot < 2 * t.n else 2 * t.n * (t.buckets - 1) + slot


@checked_helper
def _watch(t: Tables, nogood: int, side: int) -> None:
    fact = nogood + FACTS + 2 * side
    head = _head(t, t.arena[fact], t.arena[fact + 1])
    t.arena[nogood + NEXT + side], t.arena[head] = t.arena[head], 2 * nogood + side


@checked_helper
def _keeps_watching(t: Tables, nogood: int, side: int) -> bool:
    """Visit a nogood, which watches its first two facts. If all its facts but one hold, that one is false."""
    own, other = nogood + FACTS + 2 * side, nogood + FACTS + 2 - 2 * side
    if t.arena[nogood + SIZE] == 0:
        return False
    if not _holds(t, own) or _fails(t, other):
        return True
    for spare in range(nogood + FACTS + 4, nogood + FACTS + 2 * t.arena[nogood + SIZE], 2):
        t.counters[WORK] += 1
        if not _holds(t, spare):
            t.arena[own], t.arena[spare] = t.arena[spare], t.arena[own]
            t.arena[own + 1], t.arena[spare + 1] = t.arena[spare + 1], t.arena[own + 1]
            _watch(t, nogood, side)
            return False
    _deny(t, other)
    return True


@checked_helper
def _visit_watchers(t: Tables, head: int) -> None:
    previous = head
    while t.arena[previous] and not t.counters[FAILED]:
        nogood, side = t.arena[previous] >> 1, t.arena[previous] & 1
        following = t.arena[nogood + NEXT + side]
        t.counters[WORK] += 1
        if _keeps_watching(t, nogood, side):
            previous = nogood + NEXT + side
        else:
            t.arena[previous] = following


@checked_helper
def _look_at_next(t: Tables) -> None:
    """Draw all that follows directly from the rise of the next slot in the queue."""
    slot = t.queue[t.counters[HEAD]]
    t.is_queued[slot], t.counters[HEAD] = 0, t.counters[HEAD] + 1 if t.counters[HEAD] + 1 < len(t.queue) else 0
    t.counters[WORK] += t.push_start[slot + 1] - t.push_start[slot] + t.tie_start[slot + 1] - t.tie_start[slot]
    for push in range(PUSH_FIELDS * t.push_start[slot], PUSH_FIELDS * t.push_start[slot + 1], PUSH_FIELDS):
        direction, source, target = t.pushes[push + DIRECTION], t.pushes[push + SOURCE], t.pushes[push + TARGET]
        reached = t.low[source] + t.pushes[push + LENGTH]
        if t.low[direction] == 2:
            if reached > t.low[target]:
                _assume(t, target, reached, t.path[source] + 1)
        elif t.low[direction ^ 1] == 1 and reached > t.span + 1 - t.low[target ^ 1]:
            # There is no room for this direction, so the other holds.
            _assume(t, direction ^ 1, 2, 0)
    for tie in range(2 * t.tie_start[slot], 2 * t.tie_start[slot + 1], 2):
        _assume(t, t.ties[tie], t.low[slot] - t.ties[tie + 1], 0)
    before, t.seen[slot] = t.seen[slot], t.low[slot]
    for head in range(_head(t, slot, before + 1), _head(t, slot, t.low[slot]) + 1):
        _visit_watchers(t, head)


@checked_helper
def close_round(t: Tables, is_kept: bool) -> None:
    """Make what has risen settled, or take it back."""
    for place in range(t.counters[RISEN]):
        slot = t.risen[place]
        t.low[slot] = t.settled[slot] = t.seen[slot] = t.low[slot] if is_kept else t.settled[slot]
        t.path[slot] = t.is_queued[slot] = 0
    t.counters[RISEN] = t.counters[HEAD] = t.counters[TAIL] = t.counters[FAILED] = t.counters[IS_ASSUMING] = 0


@checked_helper
def _assume_nogood(t: Tables, first: int, count: int) -> None:
    """Assume these facts of the steps, and draft their nogood at the end of the arena, without the settled ones."""
    for fact in range(first, first + 2 * count, 2):
        _assume(t, t.steps[fact], t.steps[fact + 1], 0)
    if t.counters[FAILED]:
        # The facts contradict each other, or what is settled, so the nogood says nothing new.
        close_round(t, False)
        return
    draft = t.counters[ARENA_END]
    t.arena[draft + SIZE], t.counters[IS_ASSUMING] = t.counters[RISEN], 1
    for place in range(t.counters[RISEN]):
        t.arena[draft + FACTS + 2 * place], t.arena[draft + FACTS + 2 * place + 1] = (
            t.risen[place],
            t.low[t.risen[place]],
        )


@checked_helper
def _learn_draft(t: Tables) -> None:
    nogood = t.counters[ARENA_END]
    close_round(t, False)
    if t.arena[nogood + SIZE] == 1:
        _deny(t, nogood + FACTS)
        return
    t.place_of[t.counters[NOGOODS] - 1] = nogood
    t.counters[ARENA_END] += FACTS + 2 * t.arena[nogood + SIZE]
    for side in range(2):
        _watch(t, nogood, side)


@checked_helper
def _take_step(t: Tables) -> int:
    """Read the next step. After a contradiction among the settled facts, only the form of a step is checked."""
    if t.counters[POSITION] == len(t.steps):
        return CUT_SHORT
    count, first = t.steps[t.counters[POSITION]], t.counters[POSITION] + 1
    t.counters[POSITION] = first
    if count == END:
        return ENDED
    if count <= FORGET:
        if count <= FORGET - t.counters[NOGOODS]:
            return NOT_LEARNED
        if t.place_of[FORGET - count]:
            t.arena[t.place_of[FORGET - count] + SIZE] = 0
        return PAUSED
    t.counters[NOGOODS] += 1
    if count > _MOST_REPEATS * len(t.low):
        return TOO_LONG
    if first + 2 * count > len(t.steps):
        return CUT_SHORT
    t.counters[POSITION] += 2 * count
    t.counters[WORK] += count
    for fact in range(first, first + 2 * count, 2):
        if not 0 <= t.steps[fact] < len(t.low):
            return NO_SLOT
    if not t.counters[FAILED]:
        close_round(t, True)
        _assume_nogood(t, first, count)
    return PAUSED


def follow(t: Tables, work: int) -> int:
    """Follow the steps for about so much work. After ENDED, the counter FAILED says whether they are a refutation."""
    outcome, t.counters[WORK] = PAUSED, 0
    while outcome == PAUSED and t.counters[WORK] < work:
        t.counters[WORK] += 1
        if t.counters[GIVEN] < len(t.givens):
            _assume(t, t.givens[t.counters[GIVEN]], t.givens[t.counters[GIVEN] + 1], 0)
            _enqueue(t, t.givens[t.counters[GIVEN]])
            t.counters[GIVEN] += 2
        elif t.counters[HEAD] != t.counters[TAIL] and not t.counters[FAILED]:
            _look_at_next(t)
        elif not t.counters[IS_ASSUMING]:
            outcome = _take_step(t)
        elif t.counters[FAILED]:
            _learn_draft(t)
        else:
            outcome = NOT_IMPLIED
    return outcome
