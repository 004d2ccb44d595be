"""Bounds propagation over the edges, and unit propagation with two watched literals over the learned nogoods."""

from cdgp.native.jit import helper, routine
from cdgp.solvers.exact.cdcl.bookkeeping import CONFLICT_SIZE, TRAIL, WORK
from cdgp.solvers.exact.cdcl.colors.state import (
    BLOCKER,
    BY_EDGE,
    HEAD,
    LITERALS,
    NEXT,
    SIZE,
    USED,
    State,
    bound_of,
    fails,
    holds,
    negated,
    push,
)


@helper
def _raise_above(s: State, lower: int, upper: int, distance: int, is_linked: bool) -> bool:
    """Raise the view `upper` to at least `distance` above `lower`, since it has no room below it.

    The cause is: lower >= its bound, upper >= b, and lower < b + distance. Linked views need only the first.
    """
    bound, own = s.low[lower] + distance, s.low[upper]
    if own >= bound:
        return True
    source = (lower << s.shift) + s.low[lower]
    capped = ((lower ^ 1) << s.shift) + (1 if is_linked else max(1, s.top - (own + distance - 1)))
    floored = (upper << s.shift) + (1 if is_linked else own)
    excess = bound - (s.top + 1 - s.low[upper ^ 1])
    if excess >= 0:
        s.conflict[0], s.conflict[1], s.conflict[2] = source - min(excess, s.low[lower]), capped, floored
        s.conflict[3] = ((upper ^ 1) << s.shift) + s.low[upper ^ 1]
        s.counters[CONFLICT_SIZE] = 4
        return False
    causes = 3 * s.counters[TRAIL]
    s.event_cause[causes], s.event_cause[causes + 1], s.event_cause[causes + 2] = source, capped, floored
    push(s, upper, bound, BY_EDGE)
    return True


@helper
def _leave_hole(s: State, view: int) -> bool:
    """Raise a view whose bound is a color that its vertex may not take. The cause is that it has reached this hole."""
    base, opposite = view << s.shift, (view ^ 1) << s.shift
    beyond, reached = s.skip[base + s.low[view]], base + s.top + 1 - s.skip[opposite + s.top - s.low[view]]
    if beyond + s.low[view ^ 1] > s.top:
        s.conflict[0], s.conflict[1] = reached, opposite + s.top + 1 - beyond
        s.counters[CONFLICT_SIZE] = 2
        return False
    causes = 3 * s.counters[TRAIL]
    s.event_cause[causes], s.event_cause[causes + 1], s.event_cause[causes + 2] = base + 1, reached, base + 1
    push(s, view, beyond, BY_EDGE)
    return True


@helper
def _propagate_edges(s: State, view: int) -> bool:
    """Pass a rise of the view on to its neighbors. A fall of a color is a rise of its other view."""
    mirrored, vertex = view & 1, view >> 1
    s.counters[WORK] += s.start[vertex + 1] - s.start[vertex]
    if s.has_holes and s.skip[(view << s.shift) + s.low[view]]:
        return _leave_hole(s, view)
    for link in range(s.link_start[view], s.link_start[view + 1]):
        if not _raise_above(s, view, s.follower[link], s.link_gap[link], True):
            return False
    low, high = s.low[view], s.top - s.low[view ^ 1]
    for slot in range(s.start[vertex], s.start[vertex + 1]):
        other, d = 2 * s.neighbor[slot] + mirrored, s.distance[slot]
        other_low, other_high = s.low[other], s.top - s.low[other ^ 1]
        pushes = (high - other_low < d) & (other_low < low + d)
        if pushes | ((other_high - low < d) & ((low < other_low + d) | (other_high > high - d))):
            lower, upper = (view, other) if pushes else (other, view)
            if not (_raise_above(s, lower, upper, d, False) and _raise_above(s, upper ^ 1, lower ^ 1, d, False)):
                return False
            low = s.low[view]
            high = s.top - s.low[view ^ 1]
    return True


@helper
def _visit_watchers(s: State, literal: int) -> bool:
    """Visit the nogoods that watch a literal which has come to hold.

    A link in a watch list is twice a nogood's place, plus the side that watches.
    """
    link, previous = s.watch[literal], 0
    while link:
        s.counters[WORK] += 2
        nogood, side = link >> 1, link & 1
        own = nogood + NEXT + side
        link = s.arena[own]
        if fails(s, s.arena[nogood + BLOCKER + side]):
            previous = own
            continue
        literals = nogood + LITERALS
        other = s.arena[literals + 1 - side]
        if fails(s, other):
            s.arena[nogood + BLOCKER + side] = other
            previous = own
            continue
        place, end = literals + 2, literals + s.arena[nogood + SIZE]
        while place < end and holds(s, s.arena[place]):
            place += 1
        if place < end:
            replacement = s.arena[place]
            if fails(s, replacement):
                s.arena[nogood + BLOCKER + side] = replacement
                previous = own
                continue
            s.arena[place], s.arena[literals + side] = literal, replacement
            s.arena[own], s.watch[replacement] = s.watch[replacement], 2 * nogood + side
            if previous:
                s.arena[previous] = link
            else:
                s.watch[literal] = link
        elif holds(s, other):
            for place in range(literals, end):
                s.conflict[place - literals] = s.arena[place]
            s.counters[CONFLICT_SIZE] = end - literals
            s.arena[nogood + USED] = 1
            return False
        else:
            forced = negated(s, other)
            push(s, forced >> s.shift, bound_of(s, forced), nogood)
            previous = own
    return True


@routine
def propagate(s: State) -> bool:
    edge_head = s.counters[HEAD]
    while s.counters[HEAD] < s.counters[TRAIL]:
        if edge_head < s.counters[TRAIL]:
            view = s.event_view[edge_head]
            if s.event_new[edge_head] == s.low[view] and not _propagate_edges(s, view):
                return False
            edge_head += 1
            continue
        event = s.counters[HEAD]
        s.counters[HEAD] += 1
        base = s.event_view[event] << s.shift
        for c in range(s.event_old[event] + 1, s.event_new[event] + 1):
            if not _visit_watchers(s, base + c):
                return False
    return True
