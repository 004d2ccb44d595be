"""The state of CDCL on the order encoding. As in lazy clause generation, the clauses of the edges are left implicit.

The color x of vertex v, in 1..K, has two views, x and K + 1 - x, numbered 2v and 2v + 1. A literal says "this view is
at least c" and is the number view * width + c. A learned nogood is a set of literals that cannot all hold.
"""

from typing import NamedTuple

from cdgp.native.arrays import Floats, Int32s, Ints
from cdgp.native.jit import helper, routine
from cdgp.solvers.exact.cdcl.bookkeeping import LEVEL, SHARED_COUNTERS, TRAIL
from cdgp.solvers.exact.cdcl.heap import ABSENT, Heap, sift_up

# Its own counters: where the propagated part of the trail ends; the colors ruled out now, and at most without a
# conflict; and whether level 0 has failed.
HEAD, REMOVED, MOST_REMOVED, DEAD, COUNTERS = range(SHARED_COUNTERS, SHARED_COUNTERS + 5)
# A nogood in the arena: its number, glue, last use, size, the next nogood on each watch list, a blocker, its literals.
NUMBER, GLUE, USED, SIZE, NEXT, BLOCKER, LITERALS = 0, 1, 2, 3, 4, 6, 8
DECISION, BY_EDGE = 0, -1


class State(NamedTuple):
    n: int
    arena_size: int
    top: int
    """K + 1: the two views of a vertex add up to this."""
    shift: int
    """The width is 1 << shift."""
    start: Int32s
    neighbor: Int32s
    distance: Int32s
    link_start: Int32s
    follower: Int32s
    link_gap: Int32s
    """The links of each view: its follower lies at least the gap above it. A gap may be negative."""
    has_holes: bool
    skip: Int32s
    """For a literal whose bound is a color that its vertex may not take, the next that it may; otherwise 0."""
    low: Int32s
    """The lower bound of each view. Each rise of one is an event on the trail."""
    event_of: Int32s
    """For a true literal, its place on the trail; 0 if it held from the start."""
    event_view: Int32s
    event_old: Int32s
    event_new: Int32s
    event_level: Int32s
    event_reason: Int32s
    """A nogood's place in the arena, BY_EDGE or DECISION."""
    event_cause: Int32s
    """Three literals for each event that an edge caused."""
    level_start: Int32s
    watch: Int32s
    arena: Int32s
    activity: Floats
    """Of the literals of even views."""
    heap: Heap
    """The vertices. A key is at least the activity of the vertex's most active open literal."""
    peak: Floats
    saved: Int32s
    """The colors that the vertices last had."""
    target: Int32s
    """The colors at the point where most were ruled out without conflict; 0 before there is one."""
    needed: Int32s
    """During analysis, for each event, the bound of it that the conflict needs."""
    conflict: Int32s
    learned: Int32s
    scratch: Int32s
    latest_event: Int32s
    """During analysis, for each view, its latest event in the nogood."""
    marks: Int32s
    """For each level, the last conflict whose nogood had a literal there."""
    counters: Ints
    bump: Floats
    involvement: Ints
    """For each vertex, the number of learned nogoods and of refutations of assumptions that it was in."""
    log_size: int
    log: Ints


@helper
def view_of(s: State, literal: int) -> int:
    return literal >> s.shift


@helper
def bound_of(s: State, literal: int) -> int:
    return literal & ((1 << s.shift) - 1)


@helper
def holds(s: State, literal: int) -> bool:
    return bool(s.low[view_of(s, literal)] >= bound_of(s, literal))


@helper
def fails(s: State, literal: int) -> bool:
    return bool(s.low[(literal >> s.shift) ^ 1] + bound_of(s, literal) > s.top)


@helper
def negated(s: State, literal: int) -> int:
    return (((literal >> s.shift) ^ 1) << s.shift) + s.top + 1 - bound_of(s, literal)


@helper
def push(s: State, view: int, bound: int, reason: int) -> None:
    event, old = s.counters[TRAIL], s.low[view]
    s.counters[TRAIL] += 1
    s.event_view[event], s.event_old[event], s.event_new[event] = view, old, bound
    s.event_level[event], s.event_reason[event] = s.counters[LEVEL], reason
    s.low[view] = bound
    s.counters[REMOVED] += bound - old
    base = view << s.shift
    for c in range(old + 1, bound + 1):
        s.event_of[base + c] = event


@routine
def backtrack(s: State, level: int) -> None:
    if s.counters[LEVEL] <= level:
        return
    keep = s.level_start[level + 1]
    for event in range(s.counters[TRAIL] - 1, keep - 1, -1):
        view = s.event_view[event]
        vertex = view >> 1
        s.saved[vertex] = min(max(s.saved[vertex], s.low[view & -2]), s.top - s.low[view | 1])
        s.counters[REMOVED] -= s.low[view] - s.event_old[event]
        s.low[view] = s.event_old[event]
        if s.heap.place[vertex] == ABSENT or s.heap.key[vertex] < s.peak[vertex]:
            s.heap.key[vertex] = s.peak[vertex]
            sift_up(s.heap, vertex)
    s.counters[TRAIL] = s.counters[HEAD] = keep
    s.counters[LEVEL] = level
