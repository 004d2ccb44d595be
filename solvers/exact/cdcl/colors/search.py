"""The main loop of CDCL over the colors, with activity-based branching (VSIDS) and Luby restarts."""

from cdgp.native.arrays import Bytes, Ints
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
    RESTART_UNIT,
    TRAIL,
    WORK,
)
from cdgp.solvers.exact.cdcl.colors.analysis import analyze, find_failed_assumptions, learn, reduce_nogoods
from cdgp.solvers.exact.cdcl.colors.propagation import propagate
from cdgp.solvers.exact.cdcl.colors.state import (
    DEAD,
    DECISION,
    MOST_REMOVED,
    REMOVED,
    State,
    backtrack,
    bound_of,
    fails,
    holds,
    negated,
    push,
)
from cdgp.solvers.exact.cdcl.heap import drop_top, sift_down
from cdgp.solvers.exact.shared.outcomes import ASSUMPTIONS_FAILED, COLORED, EXHAUSTED, UNDECIDED

_RESCALING = 1 / LARGEST_BUMP


@helper
def _choose(s: State) -> int:
    """Return the most active open literal, with the sign that the target coloring gives it, or 0 if none is open."""
    while s.heap.size[0]:
        vertex = s.heap.items[0]
        low, high = s.low[2 * vertex], s.top - s.low[2 * vertex + 1]
        if low == high:
            drop_top(s.heap)
            continue
        base = 2 * vertex << s.shift
        wanted = s.target[vertex] if s.target[vertex] else s.saved[vertex]
        wanted = min(max(wanted, low), high)
        best, most = max(wanted, low + 1), 0.0
        for c in range(low + 1, high + 1):
            if s.activity[base + c] > most:
                best, most = c, s.activity[base + c]
        if most < s.heap.key[vertex]:
            s.heap.key[vertex] = most
            sift_down(s.heap, vertex)
            if s.heap.items[0] != vertex:
                continue
        return int(base + best) if wanted >= best else negated(s, base + best)
    return 0


@kernel
def restrict(state: State, literals: Ints) -> None:
    """Make these literals hold from now on."""
    s = unchecked(state)
    backtrack(s, 0)
    for literal in literals:
        if fails(s, literal):
            s.counters[DEAD] = 1
        elif not holds(s, literal):
            push(s, literal >> s.shift, bound_of(s, literal), DECISION)


@helper
def _resolve_conflict(s: State) -> None:
    level = 0
    for place in range(s.counters[CONFLICT_SIZE]):
        level = max(level, s.event_level[s.event_of[s.conflict[place]]])
    backtrack(s, level)
    if level == 0:
        s.counters[DEAD] = 1
        return
    s.counters[CONFLICTS] += 1
    learn(s, analyze(s))
    s.bump[0] /= ACTIVITY_DECAY
    if s.bump[0] > LARGEST_BUMP:
        for literal in range(2 * s.n << s.shift):
            s.activity[literal] *= _RESCALING
        for vertex in range(s.n):
            s.heap.key[vertex] *= _RESCALING
            s.peak[vertex] *= _RESCALING
        s.bump[0] *= _RESCALING
    # At three quarters full, the next clean-up cannot wait.
    if 4 * s.counters[ARENA] >= 3 * s.arena_size:
        backtrack(s, 0)
        s.counters[NEXT_REDUCE] = 0


@helper
def _update_target(s: State) -> None:
    if s.counters[REMOVED] > s.counters[MOST_REMOVED]:
        s.counters[MOST_REMOVED] = s.counters[REMOVED]
        s.counters[WORK] += s.n // 4
        for vertex in range(s.n):
            wanted = s.target[vertex] if s.target[vertex] else s.saved[vertex]
            s.target[vertex] = min(max(wanted, s.low[2 * vertex]), s.top - s.low[2 * vertex + 1])


@kernel
def search(state: State, assumptions: Ints, conflict_budget: int, work_limit: int, stop: Bytes) -> int:
    """Search under the assumptions, each of which takes a decision level of its own, and return the outcome."""
    s = unchecked(state)
    backtrack(s, 0)
    state.target[:] = s.counters[MOST_REMOVED] = 0
    first_conflict = s.counters[CONFLICTS]
    restarts, interval, restart_at = 1, 1, first_conflict + RESTART_UNIT
    while not s.counters[DEAD]:
        if not propagate(s):
            _resolve_conflict(s)
            continue
        conflicts = s.counters[CONFLICTS]
        if conflicts >= first_conflict + conflict_budget or s.counters[WORK] > work_limit or stopped(stop):
            return UNDECIDED
        if conflicts >= s.counters[NEXT_REDUCE] and s.counters[LEVEL] == 0:
            reduce_nogoods(s)
            s.counters[NEXT_REDUCE] = conflicts + REDUCE_INTERVAL + int(REDUCE_GROWTH * conflicts**0.5)
        if conflicts >= restart_at:
            restarts, interval = (restarts + 1, 1) if restarts & -restarts == interval else (restarts, 2 * interval)
            restart_at = conflicts + RESTART_UNIT * interval
            backtrack(s, 0)
            continue
        # The pass over all vertices would make the first descent quadratic.
        if conflicts > first_conflict:
            _update_target(s)
        if s.counters[LEVEL] < len(assumptions):
            literal = assumptions[s.counters[LEVEL]]
            if fails(s, literal):
                find_failed_assumptions(s, literal)
                return ASSUMPTIONS_FAILED
        else:
            literal = _choose(s)
            if literal == 0:
                return COLORED
        s.counters[LEVEL] += 1
        s.level_start[s.counters[LEVEL]] = s.counters[TRAIL]
        if not holds(s, literal):
            push(s, literal >> s.shift, bound_of(s, literal), DECISION)
    return EXHAUSTED
