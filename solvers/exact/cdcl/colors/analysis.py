"""CDCL conflict analysis: learning at the first unique implication point, minimization, and reduction by LBD.

The LBD (literal block distance, or glue) of a nogood is the number of decision levels among its literals.
"""

from cdgp.native.arrays import Int32s
from cdgp.native.jit import helper, routine
from cdgp.solvers.exact.cdcl.bookkeeping import (
    ARENA,
    CONFLICT_SIZE,
    CONFLICTS,
    GLUE_ALWAYS_KEPT,
    LEVEL,
    TRAIL,
    WORST_GLUE_KEPT,
    log_forgetting,
    log_number,
)
from cdgp.solvers.exact.cdcl.colors.state import (
    BLOCKER,
    BY_EDGE,
    DECISION,
    GLUE,
    LITERALS,
    NEXT,
    NUMBER,
    SIZE,
    USED,
    State,
    backtrack,
    bound_of,
    fails,
    holds,
    negated,
    push,
    view_of,
)

MINIMIZING_STEPS = 5
"""Causes looked at to drop one literal of a nogood. More drop few."""

_IMPLIED, _NEEDED, _DEPENDS_ON_CAUSES = range(3)


@helper
def _bump(s: State, literal: int) -> None:
    if (literal >> s.shift) & 1:
        literal = negated(s, literal)
    vertex = literal >> (s.shift + 1)
    s.activity[literal] += s.bump[0]
    # The literal is assigned, so the heap learns of this when backtracking reopens it.
    s.peak[vertex] = max(s.peak[vertex], s.activity[literal])


@helper
def _causes(s: State, event: int, bound: int, out: Int32s, count: int) -> int:
    """Append to `out` the literals that imply this bound of the event. All of them are earlier on the trail."""
    reason = s.event_reason[event]
    if reason == BY_EDGE:
        source = s.event_cause[3 * event]
        slack = min(s.event_new[event] - bound, bound_of(s, source))
        out[count] = source - slack
        out[count + 1], out[count + 2] = s.event_cause[3 * event + 1], s.event_cause[3 * event + 2]
        return count + 3
    forced_from = s.event_view[event] ^ 1
    for place in range(reason + LITERALS, reason + LITERALS + s.arena[reason + SIZE]):
        if s.arena[place] >> s.shift != forced_from:
            out[count] = s.arena[place]
            count += 1
    return count


@helper
def _implied(s: State, literal: int, before: int) -> int:
    """Return whether the rest of the nogood implies the literal."""
    event = s.event_of[literal]
    if s.event_level[event] == 0:
        return _IMPLIED
    kept = s.latest_event[view_of(s, literal)]
    if kept and kept < before and s.needed[kept] >= bound_of(s, literal):
        return _IMPLIED
    if s.event_reason[event] == DECISION or s.marks[s.event_level[event]] != s.counters[CONFLICTS]:
        return _NEEDED
    return _DEPENDS_ON_CAUSES


@helper
def _redundant(s: State, event: int) -> bool:
    """Return whether literals of the nogood that lie earlier on the trail imply this event."""
    if s.event_reason[event] == DECISION:
        return False
    count, steps = _causes(s, event, s.needed[event], s.scratch, 0), 0
    while count:
        count -= 1
        literal = s.scratch[count]
        answer = _implied(s, literal, event)
        if answer == _NEEDED:
            return False
        if answer == _DEPENDS_ON_CAUSES:
            steps += 1
            if steps > MINIMIZING_STEPS:
                return False
            count = _causes(s, s.event_of[literal], bound_of(s, literal), s.scratch, count)
    return True


@helper
def _need(s: State, literal: int, size: int) -> tuple[int, int]:
    """Add a literal to the conflict. Returns how many events that adds at this level, and the nogood's new size."""
    event = s.event_of[literal]
    level, was_needed = s.event_level[event], s.needed[event]
    if level == 0:
        return 0, size
    s.needed[event] = max(was_needed, bound_of(s, literal))
    if was_needed:
        return 0, size
    if level == s.counters[LEVEL]:
        return 1, size
    s.learned[size] = event
    return 0, size + 1


@routine
def analyze(s: State) -> int:
    """Resolve the conflict back to its first unique implication point; leave the nogood in `learned`."""
    count, size, open_events, event = s.counters[CONFLICT_SIZE], 1, 0, s.counters[TRAIL]
    while True:
        for place in range(count):
            opened, size = _need(s, s.conflict[place], size)
            open_events += opened
        event -= 1
        while s.needed[event] == 0:
            event -= 1
        open_events -= 1
        if open_events == 0:
            break
        _bump(s, (s.event_view[event] << s.shift) + s.needed[event])
        count = _causes(s, event, s.needed[event], s.conflict, 0)
        if s.event_reason[event] > 0:
            s.arena[s.event_reason[event] + USED] = 1
        s.needed[event] = 0
    s.learned[0] = event
    # Of several bounds on one view the latest implies the others.
    for place in range(size):
        event = s.learned[place]
        view = s.event_view[event]
        s.latest_event[view] = max(s.latest_event[view], event)
        s.marks[s.event_level[event]] = s.counters[CONFLICTS]
        _bump(s, (view << s.shift) + s.needed[event])
    kept = 0
    for place in range(size):
        event = s.learned[place]
        view = s.event_view[event]
        if place == 0 or (s.latest_event[view] == event and not _redundant(s, event)):
            s.conflict[kept] = (view << s.shift) + s.needed[event]
            kept += 1
    for place in range(size):
        s.needed[s.learned[place]] = s.latest_event[s.event_view[s.learned[place]]] = 0
    for place in range(kept):
        s.learned[place] = s.conflict[place]
        s.involvement[s.conflict[place] >> (s.shift + 1)] += 1
    return kept


@helper
def _attach(s: State, nogood: int) -> None:
    for side in range(2):
        literal = s.arena[nogood + LITERALS + side]
        s.arena[nogood + NEXT + side], s.watch[literal] = s.watch[literal], 2 * nogood + side
        s.arena[nogood + BLOCKER + side] = s.arena[nogood + LITERALS + 1 - side]


@routine
def _log(s: State, size: int) -> None:
    log_number(s, size)
    for place in range(size):
        log_number(s, view_of(s, s.learned[place]))
        log_number(s, bound_of(s, s.learned[place]))


@helper
def learn(s: State, size: int) -> None:
    """Store the nogood, jump back to its second highest level, and force its first literal false."""
    if s.log_size:
        _log(s, size)
    level, glue, nogood = 0, 0, 0
    for place in range(1, size):
        own = s.event_level[s.event_of[s.learned[place]]]
        glue += s.marks[own] == s.counters[CONFLICTS]
        s.marks[own] = 0
        if own > level:
            level = own
            s.learned[1], s.learned[place] = s.learned[place], s.learned[1]
    backtrack(s, level)
    if size > 1:
        nogood = s.counters[ARENA]
        s.counters[ARENA] += LITERALS + size
        s.arena[nogood + SIZE], s.arena[nogood + GLUE], s.arena[nogood + USED] = size, glue, 1
        s.arena[nogood + NUMBER] = s.counters[CONFLICTS] - 1
        for place in range(size):
            s.arena[nogood + LITERALS + place] = s.learned[place]
        _attach(s, nogood)
    forced = negated(s, s.learned[0])
    push(s, forced >> s.shift, bound_of(s, forced), nogood)


@routine
def reduce_nogoods(s: State) -> None:
    """Keep the nogoods of low LBD or recent use, and drop their settled literals. Call this at level 0."""
    for literal in range(2 * s.n << s.shift):
        s.watch[literal] = 0
    read, write = 1, 1
    # An arena that is over half full comes out a quarter full at most.
    crowded = 2 * s.counters[ARENA] > s.arena_size
    while read < s.counters[ARENA]:
        number, size = s.arena[read + NUMBER], s.arena[read + SIZE]
        glue, used = s.arena[read + GLUE], s.arena[read + USED]
        is_worthy = glue <= GLUE_ALWAYS_KEPT or (used and glue <= WORST_GLUE_KEPT)
        keep, kept = is_worthy and not (crowded and 4 * write > s.arena_size), 0
        for place in range(read + LITERALS, read + LITERALS + size):
            literal = s.arena[place]
            keep = keep and not fails(s, literal)
            if keep and not holds(s, literal):
                s.arena[write + LITERALS + kept] = literal
                kept += 1
        read += LITERALS + size
        if keep and kept > 1:
            s.arena[write + SIZE], s.arena[write + GLUE], s.arena[write + USED] = kept, glue, 0
            s.arena[write + NUMBER] = number
            _attach(s, write)
            write += LITERALS + kept
        else:
            log_forgetting(s, number)
    s.counters[ARENA] = write


@helper
def find_failed_assumptions(s: State, assumption: int) -> None:
    """Find the assumptions that contradict this one.

    They are left in `learned` together with it, and the counter CONFLICT_SIZE has their number.
    """
    s.learned[0], size = assumption, 1
    refutation = negated(s, assumption)
    s.needed[s.event_of[refutation]] = bound_of(s, refutation)
    for event in range(s.counters[TRAIL] - 1, -1, -1):
        bound, s.needed[event] = s.needed[event], 0
        if bound and s.event_level[event]:
            s.involvement[s.event_view[event] >> 1] += 1
            if s.event_reason[event] == DECISION:
                s.learned[size] = (s.event_view[event] << s.shift) + s.event_new[event]
                size += 1
                continue
            for place in range(_causes(s, event, bound, s.conflict, 0)):
                cause = s.event_of[s.conflict[place]]
                s.needed[cause] = max(s.needed[cause], bound_of(s, s.conflict[place]))
    s.counters[CONFLICT_SIZE] = size
