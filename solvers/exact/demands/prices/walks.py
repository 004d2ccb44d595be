"""The plans of a core as walks that take one step for each color, and the walk that earns most under some prices.

Colors are handed out from the highest down. A state says for how many more colors each cell must wait, and an arc
places a set of cells, or none. Unlike in `state_graph`, no choice is dominated, since any may be barred.
"""

from typing import NamedTuple

import numpy as np

from cdgp.native.arrays import LANES, Bytes, Int32s, Ints, Words
from cdgp.native.jit import helper, kernel, lowest_bit, random_below, stopped, unchecked
from cdgp.native.vectors import compiled, load, maximum, splat, store, subtract
from cdgp.problem.instance import IntArray
from cdgp.solvers.exact.demands.prices.state_graph import TOO_MANY, Builder, new_builder, number_of

STOPPED = -1
_NOISE = 256


class Automaton(NamedTuple):
    """The arcs of state s are those from start[s] to start[s + 1]. In state 0 no cell waits."""

    states: int
    start: Int32s
    target: Int32s
    placed: Ints
    """The set of cells, as bits. The first arc of a state places none."""


@helper
def _step_to(b: Builder, row: int, child: int) -> int:
    """Return the number of the state that follows this row one color later. A new state gets the number `child`."""
    for base in range(0, b.width, LANES):
        store(b.rows, child * b.width + base, subtract(load(b.rows, row * b.width + base), splat(b.rows, 1)))
    return number_of(b, child)


@helper
def _place(b: Builder, row: int, v: int, target: int) -> None:
    for base in range(0, b.width, LANES):
        waits = maximum(load(b.rows, row * b.width + base), load(b.gap, v * b.width + base))
        store(b.rows, target * b.width + base, waits)


def explore(builder: Builder, arcs: Automaton, chosen: Ints, stop: Bytes) -> int:
    """Build the automaton by breadth-first search. Returns the number of states, or TOO_MANY.

    The sets of a state are listed depth first. The row after the first k cells of a set is the k-th spare one.
    """
    b, a, state, count, arc = unchecked(builder), unchecked(arcs), 0, 1, 0
    number_of(b, 0)
    while state < count:
        a.start[state], depth, v, placed, is_new_set = arc, 0, 0, 0, True
        while is_new_set or v < b.n or depth:
            row = b.most_states + depth if depth else state
            if is_new_set:
                a.placed[arc], a.target[arc], is_new_set = placed, _step_to(b, row, count), False
                count, arc = count + (a.target[arc] == count), arc + 1
                if count > b.most_states or arc == len(arcs.target) or stopped(stop):
                    return TOO_MANY
            elif v == b.n:
                depth -= 1
                placed, v = placed ^ (1 << chosen[depth]), chosen[depth] + 1
            elif b.rows[row * b.width + v]:
                v += 1
            else:
                _place(b, row, v, b.most_states + depth + 1)
                chosen[depth] = v
                placed, depth, v, is_new_set = placed | (1 << v), depth + 1, v + 1, True
        state += 1
    a.start[state] = arc
    return count


def automaton_of(gap: IntArray, most_states: int, most_arcs: int, stop: Bytes) -> Automaton | None:
    """Build the automaton, or return None if it has too many states or arcs. Each gap[v, v] is at least 1."""
    builder = new_builder(gap, most_states, spare_rows=len(gap))
    start, target, placed = (
        np.empty(most_states + 1, np.int32),
        np.empty(most_arcs, np.int32),
        np.empty(most_arcs, np.int64),
    )
    build = compiled(explore, builder.rows.dtype.name)
    states = build(builder, Automaton(0, start, target, placed), np.empty(len(gap), np.int64), stop)
    if states == TOO_MANY:
        return None
    return Automaton(states, start[: states + 1], target[: start[states]], placed[: start[states]])


class Earnings(NamedTuple):
    rows: int
    """The number of colors within the span."""
    permitted: Ints
    """For each color, the set of cells that may take it. It goes on past the span."""
    gain: Ints
    """Of each arc."""
    table: Ints
    """Row z has, for each state, the most that a walk from it earns with the z lowest colors. Two spare rows follow."""
    demand: Ints
    leeway: Ints
    """For each walk that is traced, what it may give up for a cell that lags one placement behind its demand."""
    uses: Ints
    """For each of those walks, how often it places each cell. The first has no leeway, and earns most."""
    random: Words


@helper
def _row_start(a: Automaton, e: Earnings, z: int) -> int:
    return a.states * (z if z <= e.rows else e.rows + 1 + (z & 1))


@helper
def _add_color(a: Automaton, e: Earnings, z: int) -> None:
    below, own, barred = _row_start(a, e, z - 1), _row_start(a, e, z), ~e.permitted[z - 1]
    for state in range(a.states):
        best = 0
        for arc in range(a.start[state], a.start[state + 1]):
            # A product and no branch, which is twice as fast.
            earned = e.gain[arc] + e.table[below + a.target[arc]]
            best = max(best, earned * (a.placed[arc] & barred == 0))
        e.table[own + state] = best


@helper
def _lag(e: Earnings, uses: int, cells: int, z: int) -> float:
    """Return by how many placements these cells are behind an even pace, with z colors to go, and some noise."""
    lag = 0.0
    while cells:
        v, cells = lowest_bit(cells), cells & (cells - 1)
        lag += e.demand[v] * (1 - z / e.rows) - e.uses[uses + v] + random_below(e.random, _NOISE) / _NOISE
    return lag


@helper
def _trace(a: Automaton, e: Earnings, uses: int, leeway: int) -> None:
    """Follow a walk that earns nearly the most. One that also keeps pace with the demands saves many rounds."""
    state = 0
    for z in range(e.rows, 0, -1):
        chosen, best, below, most = -1, 0.0, _row_start(a, e, z - 1), e.table[_row_start(a, e, z) + state]
        for arc in range(a.start[state], a.start[state + 1]):
            if not a.placed[arc] & ~e.permitted[z - 1]:
                worth = e.gain[arc] + e.table[below + a.target[arc]] - most + leeway * _lag(e, uses, a.placed[arc], z)
                if chosen < 0 or worth > best:
                    chosen, best = arc, worth
        state, cells = a.target[chosen], a.placed[chosen]
        while cells:
            e.uses[uses + lowest_bit(cells)] += 1
            cells &= cells - 1


@kernel
def richest_walk(automaton: Automaton, earnings: Earnings, price: Ints, cost: int, stop: Bytes) -> int:
    """Trace the best walks within the span. Returns with how many colors no walk earns the cost, or STOPPED.

    That number is 0 unless it is at least the span.
    """
    a, e = unchecked(automaton), unchecked(earnings)
    for arc in range(a.start[a.states]):
        cells, e.gain[arc] = a.placed[arc], 0
        while cells:
            e.gain[arc] += price[lowest_bit(cells)]
            cells &= cells - 1
    for state in range(a.states):
        e.table[state] = 0
    refuted = 0
    for z in range(1, len(earnings.permitted) + 1):
        if stopped(stop):
            return STOPPED
        _add_color(a, e, z)
        if z >= e.rows:
            if e.table[_row_start(a, e, z)] >= cost:
                break
            refuted = z
    earnings.uses[:] = 0
    for walk in range(len(earnings.leeway)):
        _trace(a, e, walk * len(price), e.leeway[walk])
    return refuted
