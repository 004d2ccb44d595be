"""Incremental longest-path propagation along the directed edges, and unit propagation over the learned nogoods."""

from cdgp.native.jit import helper, routine
from cdgp.solvers.exact.cdcl.bookkeeping import CONFLICT_SIZE, TRAIL, WORK
from cdgp.solvers.exact.cdcl.directions.state import (
    APPLIED,
    APPLIED_HEAD,
    BOUND,
    EVENT_FIELDS,
    EVENTS,
    LITERAL,
    LITERALS,
    NEXT,
    NO_ROOM,
    OPEN,
    PARENT,
    PREVIOUS,
    SIZE,
    USED,
    VIEW,
    WATCHED_HEAD,
    State,
    assign,
    explain_no_room,
)


@helper
def lacks_room(s: State, view: int, above: int, length: int) -> bool:
    return bool(s.low[view] + length + s.low[above ^ 1] > s.span + 1)


@helper
def turn_around(s: State, literal: int, view: int, above: int) -> None:
    """Force the opposite of a literal that would put the view `above` higher than it has room for."""
    s.cause[literal & -2], s.cause[literal | 1] = s.latest[view], s.latest[above ^ 1]
    assign(s, literal ^ 1, NO_ROOM)


@helper
def _fail(s: State, literal: int, count: int) -> bool:
    s.conflict[count], s.counters[CONFLICT_SIZE] = literal, count + 1
    return False


@routine
def _raise(s: State, literal: int, view: int, above: int) -> bool:
    """Raise the view `above` along the literal's edge. If the trail has no room left, fail with an empty conflict."""
    length, event = s.length[literal >> 1], s.counters[EVENTS]
    if lacks_room(s, view, above, length):
        return _fail(s, literal, explain_no_room(s, s.latest[view], s.latest[above ^ 1], length))
    if event == s.most_events:
        s.counters[CONFLICT_SIZE] = 0
        return False
    row = EVENT_FIELDS * event
    s.events[row + VIEW], s.events[row + PREVIOUS], s.events[row + PARENT] = above, s.latest[above], s.latest[view]
    s.events[row + BOUND] = s.low[above] = s.low[view] + length
    s.events[row + LITERAL], s.latest[above] = literal, event
    s.counters[EVENTS] += 1
    return True


@helper
def _fail_by_cycle(s: State, literal: int, event: int, first: int) -> bool:
    """Record a directed cycle as the conflict: this literal, and those that led from `first` to this event."""
    count = 0
    while event >= first:
        s.conflict[count] = s.events[EVENT_FIELDS * event + LITERAL]
        event, count = s.events[EVENT_FIELDS * event + PARENT], count + 1
    return _fail(s, literal, count)


@routine
def _push_from(s: State, applied: int, source: int, above: int) -> bool:
    """Propagate a literal that was just applied. The others form no cycle, so a new one shows as a rise of `source`."""
    first = event = s.counters[EVENTS]
    if s.low[source] + s.length[applied >> 1] > s.low[above] and not _raise(s, applied, source, above):
        return False
    while event < s.counters[EVENTS]:
        view = s.events[EVENT_FIELDS * event + VIEW]
        mirrored, vertex = view & 1, view >> 1
        for slot in range(s.start[vertex], s.start[vertex + 1] if s.latest[view] == event else 0):
            literal, other = s.upward[slot] ^ mirrored, 2 * s.neighbor[slot] + mirrored
            s.counters[WORK] += 1
            if s.low[view] + s.slot_length[slot] <= s.low[other] or s.truth[literal ^ 1] != OPEN:
                continue
            if s.truth[literal] == APPLIED:
                if other == source:
                    return _fail_by_cycle(s, literal, event, first)
                if not _raise(s, literal, view, other):
                    return False
            elif s.truth[literal] == OPEN and lacks_room(s, view, other, s.slot_length[slot]):
                turn_around(s, literal, view, other)
        event += 1
    return True


@helper
def _visit_watchers(s: State, literal: int) -> bool:
    link, previous = s.watch[literal], 0
    while link:
        s.counters[WORK] += 2
        nogood, side = link >> 1, link & 1
        own, literals = nogood + NEXT + side, nogood + LITERALS
        link, other = s.arena[own], s.arena[literals + 1 - side]
        if s.truth[other ^ 1] != OPEN:
            previous = own
            continue
        place, end = literals + 2, literals + s.arena[nogood + SIZE]
        while place < end and s.truth[s.arena[place]] != OPEN:
            place += 1
        if place < end:
            replacement = s.arena[place]
            s.arena[place], s.arena[literals + side] = literal, replacement
            s.arena[own], s.watch[replacement] = s.watch[replacement], 2 * nogood + side
            if previous:
                s.arena[previous] = link
            else:
                s.watch[literal] = link
        elif s.truth[other] == OPEN:
            assign(s, other ^ 1, nogood)
            previous = own
        else:
            for place in range(literals, end):
                s.conflict[place - literals] = s.arena[place]
            s.counters[CONFLICT_SIZE], s.arena[nogood + USED] = end - literals, 1
            return False
    return True


@routine
def propagate(s: State) -> bool:
    while s.counters[APPLIED_HEAD] < s.counters[TRAIL]:
        if s.counters[WATCHED_HEAD] < s.counters[TRAIL]:
            s.counters[WATCHED_HEAD] += 1
            if not _visit_watchers(s, s.trail[s.counters[WATCHED_HEAD] - 1]):
                return False
            continue
        literal = s.trail[s.counters[APPLIED_HEAD]]
        s.counters[APPLIED_HEAD] += 1
        s.truth[literal], lower, upper = APPLIED, 2 * s.lower[literal], 2 * s.lower[literal ^ 1]
        if not (_push_from(s, literal, lower, upper) and _push_from(s, literal, upper + 1, lower + 1)):
            return False
    return True
