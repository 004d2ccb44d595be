"""The main loop of CDCL over edge directions: decide, propagate, learn and restart."""

from cdgp.native.arrays import Bytes
from cdgp.native.jit import helper, kernel, stopped, unchecked
from cdgp.solvers.exact.cdcl.bookkeeping import (
    ACTIVITY_DECAY,
    ARENA,
    CONFLICT_SIZE,
    CONFLICTS,
    LARGEST_BUMP,
    LEVEL,
    NEXT_REDUCE,
    REDUCE_GROWTH,
    REDUCE_INTERVAL,
    TRAIL,
    WORK,
)
from cdgp.solvers.exact.cdcl.directions.analysis import analyze, learn, reduce_nogoods
from cdgp.solvers.exact.cdcl.directions.propagation import lacks_room, propagate, turn_around
from cdgp.solvers.exact.cdcl.directions.state import DECISION, EVENTS, OPEN, State, assign, backtrack
from cdgp.solvers.exact.cdcl.heap import drop_top
from cdgp.solvers.exact.shared.outcomes import COLORED, EXHAUSTED, OUT_OF_ROOM, UNDECIDED

DIRECTION_STEP_WORK, DIRECTION_SETUP_WORK, DIRECTION_CONFLICT_WORK, DECISION_WORK = 10**6, 60, 400, 15
"""In visits of an edge: the longest turn, and measured costs of an edge's setup, a conflict and a step of the heap."""


@helper
def _still_fits(s: State) -> bool:
    """Return whether the bounds at level 0 fit within the span, which may have shrunk."""
    s.counters[WORK] += 2 * s.m
    for literal in range(2 * s.m):
        view, above = 2 * s.lower[literal], 2 * s.lower[literal ^ 1]
        if s.truth[literal ^ 1] == OPEN and lacks_room(s, view, above, s.length[literal >> 1]):
            if s.truth[literal] != OPEN:
                return False
            turn_around(s, literal, view, above)
    return True


@helper
def _learn_from_conflict(s: State) -> None:
    s.counters[CONFLICTS] += 1
    learn(s, analyze(s))
    s.bump[0] /= ACTIVITY_DECAY
    if s.bump[0] > LARGEST_BUMP:
        for edge in range(s.m):
            s.heap.key[edge] /= LARGEST_BUMP
        s.bump[0] /= LARGEST_BUMP
    # At three quarters full, the next clean-up cannot wait.
    if 4 * s.counters[ARENA] >= 3 * s.arena_size:
        backtrack(s, 0)
        s.counters[NEXT_REDUCE] = 0


@helper
def _decide(s: State) -> None:
    while s.truth[2 * s.heap.items[0]] != OPEN or s.truth[2 * s.heap.items[0] + 1] != OPEN:
        drop_top(s.heap)
        s.counters[WORK] += DECISION_WORK
    s.counters[LEVEL] += 1
    s.trail_start[s.counters[LEVEL]], s.event_start[s.counters[LEVEL]] = s.counters[TRAIL], s.counters[EVENTS]
    assign(s, 2 * s.heap.items[0] + s.saved[s.heap.items[0]], DECISION)


@kernel
def search(state: State, restarts: bool, conflict_limit: int, work_limit: int, stop: Bytes) -> int:
    """Search, and return the outcome. Without `restarts` it goes on where it paused, so the span must be unchanged."""
    s = unchecked(state)
    if restarts:
        backtrack(s, 0)
        if not _still_fits(s):
            return EXHAUSTED
    while True:
        if not propagate(s):
            if s.counters[CONFLICT_SIZE] == 0:
                return OUT_OF_ROOM
            if s.counters[LEVEL] == 0:
                return EXHAUSTED
            _learn_from_conflict(s)
            continue
        conflicts = s.counters[CONFLICTS]
        if s.counters[TRAIL] == s.m:
            return COLORED
        if conflicts >= conflict_limit or s.counters[WORK] >= work_limit or stopped(stop):
            return UNDECIDED
        if conflicts >= s.counters[NEXT_REDUCE] and s.counters[LEVEL] == 0:
            reduce_nogoods(s)
            s.counters[NEXT_REDUCE] = conflicts + REDUCE_INTERVAL + int(REDUCE_GROWTH * conflicts**0.5)
        _decide(s)
