"""The state of CDCL on the disjunctive graph, in which every edge must be given a direction.

A coloring within the span is a direction for each edge that leaves no path longer than the span allows. Literal 2e says
that the first vertex of edge e is the lower, and 2e + 1 that the second is. A color x has the two views x and span + 1
- x, numbered 2v and 2v + 1, whose lower bounds are the longest paths to and from v. Each rise of a bound is an event,
which names the literal and the event that it came by.
"""

from typing import NamedTuple

from cdgp.native.arrays import Bytes, Floats, Int32s, Ints
from cdgp.native.jit import helper, routine
from cdgp.solvers.exact.cdcl.bookkeeping import LEVEL, SHARED_COUNTERS, TRAIL
from cdgp.solvers.exact.cdcl.heap import Heap, sift_up

OPEN, PENDING, APPLIED = range(3)
"""Of a literal: not known to hold; holding; and holding with its bounds pushed."""
# Its own counters: the ends of the parts of the trail that nogoods and bounds have seen, and the end of the events.
WATCHED_HEAD, APPLIED_HEAD, EVENTS, COUNTERS = range(SHARED_COUNTERS, SHARED_COUNTERS + 4)
# An event. The first 2n are the views at 1.
VIEW, BOUND, PREVIOUS, PARENT, LITERAL, EVENT_FIELDS = range(6)
# A nogood in the arena: its number, glue, last use, size, the next nogood on each watch list, its literals.
NUMBER, GLUE, USED, SIZE, NEXT, LITERALS = 0, 1, 2, 3, 4, 6
DECISION, NO_ROOM = 0, -1


class State(NamedTuple):
    n: int
    m: int
    span: int
    start: Int32s
    neighbor: Int32s
    slot_length: Ints
    upward: Int32s
    """For each slot of a vertex, the literal that puts it below that neighbor."""
    lower: Int32s
    """Of each literal, the lower vertex."""
    length: Ints
    truth: Bytes
    level: Int32s
    reason: Int32s
    """Of each edge: a nogood's place in the arena, DECISION, or NO_ROOM for the other direction."""
    cause: Int32s
    """For NO_ROOM, the two events that left none."""
    trail: Int32s
    trail_start: Int32s
    event_start: Int32s
    low: Ints
    latest: Int32s
    events: Ints
    most_events: int
    watch: Int32s
    arena: Int32s
    arena_size: int
    heap: Heap
    """The edges, by activity."""
    bump: Floats
    saved: Bytes
    """The direction that each edge last had."""
    conflict: Int32s
    learned: Int32s
    seen: Bytes
    marks: Int32s
    """For each level, the last conflict whose nogood had a literal there."""
    counters: Ints
    log_size: int
    log: Ints


@helper
def assign(s: State, literal: int, reason: int) -> None:
    s.truth[literal], s.level[literal >> 1], s.reason[literal >> 1] = PENDING, s.counters[LEVEL], reason
    s.trail[s.counters[TRAIL]] = literal
    s.counters[TRAIL] += 1


@helper
def watch(s: State, nogood: int) -> None:
    """Put a nogood on the watch lists of its first two literals.

    A link is twice its place, plus the side that watches.
    """
    for side in range(2):
        literal = s.arena[nogood + LITERALS + side]
        s.arena[nogood + NEXT + side], s.watch[literal] = s.watch[literal], 2 * nogood + side


@routine
def backtrack(s: State, level: int) -> None:
    if s.counters[LEVEL] <= level:
        return
    kept, kept_events = s.trail_start[level + 1], s.event_start[level + 1]
    for place in range(kept, s.counters[TRAIL]):
        literal = s.trail[place]
        s.truth[literal], s.saved[literal >> 1] = OPEN, literal & 1
        sift_up(s.heap, literal >> 1)
    for event in range(s.counters[EVENTS] - 1, kept_events - 1, -1):
        view, previous = s.events[EVENT_FIELDS * event + VIEW], s.events[EVENT_FIELDS * event + PREVIOUS]
        s.latest[view], s.low[view] = previous, s.events[EVENT_FIELDS * previous + BOUND]
    s.counters[TRAIL] = s.counters[WATCHED_HEAD] = s.counters[APPLIED_HEAD] = kept
    s.counters[EVENTS], s.counters[LEVEL] = kept_events, level


@routine
def append_path(s: State, event: int, bound: int, count: int) -> int:
    """Append to `conflict` literals that raise the event's view to this bound, which the event has reached."""
    settled = s.event_start[1] if s.counters[LEVEL] else s.counters[EVENTS]
    while event >= settled:
        previous = s.events[EVENT_FIELDS * event + PREVIOUS]
        if s.events[EVENT_FIELDS * previous + BOUND] >= bound:
            event = previous
            continue
        s.conflict[count] = literal = s.events[EVENT_FIELDS * event + LITERAL]
        event, bound, count = s.events[EVENT_FIELDS * event + PARENT], bound - s.length[literal >> 1], count + 1
    return count


@helper
def explain_no_room(s: State, first: int, second: int, length: int) -> int:
    """Write to `conflict` why these two events leave no room for an edge between them; return how many literals."""
    earlier, later = min(first, second), max(first, second)
    reached = s.events[EVENT_FIELDS * earlier + BOUND]
    return append_path(s, later, s.span + 2 - length - reached, append_path(s, earlier, reached, 0))
