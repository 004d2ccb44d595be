"""The kernel of the Russian doll search: a depth-first search over runs, with a limit for each position and vertex.

A row has the earliest color of each vertex, counted from the first of the run and scaled like the prices. A vertex that
is placed has the largest value of a lane, which passes no limit.
"""

from typing import NamedTuple

from cdgp.native.arrays import LANES, Bytes, Ints, Lanes
from cdgp.native.jit import as_int, helper, lowest_bit, stopped, unchecked
from cdgp.native.vectors import add, at_most, load, maximum, splat, store
from cdgp.solvers.exact.shared.outcomes import COLORED, EXHAUSTED, UNDECIDED

LENGTH, PLACED, NODES, RUNS_WANTED, COUNTERS = range(5)
NONE = -1


class Runs(NamedTuple):
    """The vertex v may take position j if rows[j][v] + need[j][v] is at most room[j] + credit[j]."""

    width: int
    ceiling: int
    """The largest value of a lane, less 1. No true color plus its need is higher."""
    distance: Lanes
    price: Ints
    rows: Lanes
    need: Lanes
    room: Ints
    credit: Ints
    """What the vertices before each position have earned."""
    order: Ints
    """The vertex at each position. Those with a lower number have been tried there."""
    uses: Ints
    """How often each vertex was in a run that was found, where an end counts 1 and any other place 2."""
    counters: Ints


@helper
def _next_vertex(s: Runs, position: int) -> int:
    most, first, row = min(s.room[position] + s.credit[position], s.ceiling), s.order[position] + 1, position * s.width
    for base in range(first & -LANES, s.width if most >= 0 else 0, LANES):
        fitting = at_most(add(load(s.rows, row + base), load(s.need, row + base)), splat(s.rows, most))
        fitting &= -1 << max(0, first - base)
        if fitting:
            return base + lowest_bit(fitting)
    return NONE


def advance(runs: Runs, node_budget: int, stop: Bytes) -> int:
    """Search until the runs that are wanted have been found, none is left from this first vertex, or a pause is due."""
    s = unchecked(runs)
    placed, last, nodes, outcome = s.counters[PLACED], s.counters[LENGTH] - 1, 0, UNDECIDED
    while outcome == UNDECIDED and nodes < node_budget and not stopped(stop):
        v = s.order[placed] = _next_vertex(s, placed)
        if v == NONE:
            placed -= 1
            outcome = UNDECIDED if placed else EXHAUSTED
            continue
        nodes += 1
        if placed == last:
            for position in range(last):
                s.uses[s.order[position]] += 1
                s.uses[s.order[position + 1]] += 1
            s.counters[RUNS_WANTED] -= 1
            outcome = UNDECIDED if s.counters[RUNS_WANTED] > 0 else COLORED
            continue
        row = placed * s.width
        color = splat(s.rows, as_int(s.rows[row + v]))
        for lane in range(0, s.width, LANES):
            pushed = add(load(s.distance, v * s.width + lane), color)
            store(s.rows, row + s.width + lane, maximum(load(s.rows, row + lane), pushed))
        placed += 1
        s.credit[placed], s.order[placed] = s.credit[placed - 1] + 2 * s.price[v], NONE
    s.counters[PLACED] = placed
    s.counters[NODES] += nodes
    return outcome
