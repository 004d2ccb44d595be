"""CDCL conflict analysis over edge directions, which learns a nogood at the first unique implication point."""

from cdgp.native.jit import helper, routine
from cdgp.solvers.exact.cdcl.bookkeeping import (
    ARENA,
    CONFLICT_SIZE,
    CONFLICTS,
    GLUE_ALWAYS_KEPT,
    LEVEL,
    TRAIL,
    WORK,
    WORST_GLUE_KEPT,
    log_forgetting,
    log_number,
)
from cdgp.solvers.exact.cdcl.directions.state import (
    DECISION,
    GLUE,
    LITERALS,
    NO_ROOM,
    NUMBER,
    OPEN,
    SIZE,
    USED,
    State,
    assign,
    backtrack,
    explain_no_room,
    watch,
)
from cdgp.solvers.exact.cdcl.heap import ABSENT, sift_up


@routine
def _explain(s: State, edge: int) -> int:
    """Write to `conflict` the literals that directed this edge; return how many."""
    nogood, count = s.reason[edge], 0
    if nogood == NO_ROOM:
        count = explain_no_room(s, s.cause[2 * edge], s.cause[2 * edge + 1], s.length[edge])
    else:
        s.arena[nogood + USED] = 1
        for place in range(nogood + LITERALS, nogood + LITERALS + s.arena[nogood + SIZE]):
            s.conflict[count] = s.arena[place]
            count += s.arena[place] >> 1 != edge
    s.counters[WORK] += 2 * count
    return count


@helper
def _is_implied(s: State, edge: int) -> bool:
    """Return whether the other literals of the nogood imply the direction of this edge."""
    if s.reason[edge] == DECISION:
        return False
    place = _explain(s, edge) - 1
    while place >= 0 and (s.seen[s.conflict[place] >> 1] or s.level[s.conflict[place] >> 1] == 0):
        place -= 1
    return place < 0


@helper
def analyze(s: State) -> int:
    """Write the conflict's nogood to `learned`, and return its size. Its first literal is the one from this level."""
    count, size, pending, position = s.counters[CONFLICT_SIZE], 1, 0, s.counters[TRAIL]
    while True:
        for place in range(count):
            edge = s.conflict[place] >> 1
            if not s.seen[edge] and s.level[edge] > 0:
                s.seen[edge], s.learned[size] = 1, s.conflict[place]
                is_current = s.level[edge] == s.counters[LEVEL]
                pending, size = pending + is_current, size + 1 - is_current
                s.heap.key[edge] += s.bump[0]
                if s.heap.place[edge] != ABSENT:
                    sift_up(s.heap, edge)
        position -= 1
        while not s.seen[s.trail[position] >> 1]:
            position -= 1
        s.seen[s.trail[position] >> 1], pending = 0, pending - 1
        if pending == 0:
            break
        count = _explain(s, s.trail[position] >> 1)
    s.learned[0], kept = s.trail[position], 1
    for place in range(1, size):
        if not _is_implied(s, s.learned[place] >> 1):
            s.learned[kept], s.learned[place] = s.learned[place], s.learned[kept]
            kept += 1
    for place in range(1, size):
        s.seen[s.learned[place] >> 1] = 0
    return kept


@helper
def _log(s: State, size: int) -> None:
    """In the checker, the directions follow the 2n views, and one holds when its slot has reached 2."""
    log_number(s, size)
    for place in range(size):
        log_number(s, 2 * s.n + s.learned[place])
        log_number(s, 2)


@helper
def learn(s: State, size: int) -> None:
    """Store the nogood, jump back to the level at which it first forces a literal, and force that literal."""
    if s.log_size:
        _log(s, size)
    level = glue = 0
    for place in range(1, size):
        own = s.level[s.learned[place] >> 1]
        glue += s.marks[own] != s.counters[CONFLICTS]
        s.marks[own] = s.counters[CONFLICTS]
        if own > level:
            level, s.learned[1], s.learned[place] = own, s.learned[place], s.learned[1]
    backtrack(s, level)
    nogood = s.counters[ARENA] if size > 1 else DECISION
    if size > 1:
        s.arena[nogood + SIZE], s.arena[nogood + GLUE], s.arena[nogood + USED] = size, glue, 1
        s.arena[nogood + NUMBER] = s.counters[CONFLICTS] - 1
        for place in range(size):
            s.arena[nogood + LITERALS + place] = s.learned[place]
        s.counters[ARENA] += LITERALS + size
        watch(s, nogood)
    assign(s, s.learned[0] ^ 1, nogood)


@helper
def reduce_nogoods(s: State) -> None:
    """Drop nogoods until at most half of the arena is in use. Call this at level 0, after propagation."""
    for literal in range(2 * s.m):
        s.watch[literal] = 0
    nogood = end = 1
    while nogood < s.counters[ARENA]:
        first, size, glue = nogood + LITERALS, s.arena[nogood + SIZE], s.arena[nogood + GLUE]
        is_kept = glue <= GLUE_ALWAYS_KEPT or (s.arena[nogood + USED] > 0 and glue <= WORST_GLUE_KEPT)
        number, nogood, count = s.arena[nogood + NUMBER], first + size, 0
        for place in range(first, nogood):
            literal = s.arena[place]
            is_kept = is_kept and s.truth[literal ^ 1] == OPEN
            s.arena[end + LITERALS + count] = literal
            count += s.truth[literal] == OPEN
        if is_kept and 2 * (end + LITERALS + count) < s.arena_size:
            s.arena[end + SIZE], s.arena[end + GLUE], s.arena[end + USED] = count, glue, 0
            s.arena[end + NUMBER] = number
            watch(s, end)
            end += LITERALS + count
        else:
            log_forgetting(s, number)
    s.counters[ARENA] = end
