"""Simulated annealing of one patch of variables at a time, with the rest frozen.

A move is drawn by slice sampling: any value whose energy lies below the present one plus an exponential threshold is
equally likely. That needs only a comparison of integers for each value, where a heat bath needs an exponential.
"""

import math
from typing import NamedTuple

from cdgp.native.arrays import Bytes
from cdgp.native.jit import helper, kernel, random_below, routine, stopped, unchecked
from cdgp.solvers.exact.network.moves import (
    BROKEN,
    ENERGY,
    THRESHOLDS,
    WORK,
    State,
    Tables,
    draw,
    move,
    troubled_variable,
)

_GREEDY_SWEEPS, _TRIES_PER_CELL = 2, 20


class Schedule(NamedTuple):
    """Each patch draws its number of cells, its sweeps and its first temperature between these, on a log scale."""

    fewest_cells: float
    most_cells: float
    fewest_sweeps: float
    most_sweeps: float
    least_heat: float
    most_heat: float
    cold: float


@helper
def _between(s: State, low: float, high: float) -> float:
    return float(low * math.exp(math.log(high / low) * random_below(s.random, THRESHOLDS) / THRESHOLDS))


@helper
def _admit(g: Tables, s: State, cell: int, cells: int, size: int) -> tuple[int, int]:
    """Add a cell with its variables and its partner to a patch of so many cells and variables."""
    s.cells[cells], s.is_in_patch[cell], cells = cell, 1, cells + 1
    for slot in range(g.first_variable[cell], g.first_variable[cell + 1]):
        variable = g.variable_of[slot]
        s.patch[size], s.before[size], size = variable, s.value[variable], size + 1
        if g.partner[variable] >= 0:
            other = g.cell[variable] + g.partner[variable] - cell
            s.cells[cells], s.is_in_patch[other], cells = other, 1, cells + 1
    return cells, size


@helper
def _choose_patch(g: Tables, s: State, wanted: int) -> int:
    """Grow a connected patch around a variable in trouble, from its first cells more often. Returns its size."""
    cells, size = _admit(g, s, g.cell[troubled_variable(g, s)], 0, 0)
    for _ in range(_TRIES_PER_CELL * wanted):
        if cells >= wanted:
            break
        cell = s.cells[random_below(s.random, 1 + random_below(s.random, cells))]
        degree = g.first_arc[cell + 1] - g.first_arc[cell]
        other = g.target[g.first_arc[cell] + random_below(s.random, degree)] if degree else cell
        if not s.is_in_patch[other]:
            cells, size = _admit(g, s, other, cells, size)
    for place in range(cells):
        s.is_in_patch[s.cells[place]] = 0
    return size


@routine
def _sweep(g: Tables, s: State, size: int, heat: float) -> None:
    """Draw a value for each variable of the patch. A heat of 0 takes the best."""
    for place in range(size):
        variable = s.patch[place]
        slack = int(heat * g.threshold[random_below(s.random, THRESHOLDS)]) if heat else -1
        value = draw(g, s, variable, slack)
        if value != s.value[variable]:
            move(g, s, variable, value)


@kernel
def sweep_patch(tables: Tables, state: State, size: int, heat: float, sweeps: int, stop: Bytes) -> None:
    g, s = unchecked(tables), unchecked(state)
    for _ in range(sweeps):
        if not stopped(stop):
            _sweep(g, s, size, heat)


@kernel
def anneal_patches(tables: Tables, state: State, schedule: Schedule, work: int, stop: Bytes) -> None:
    """Anneal patches and keep each outcome that is no worse, until the work is done or nothing is paid."""
    g, s, end = unchecked(tables), unchecked(state), state.counters[WORK] + work
    while s.counters[WORK] < end and not stopped(stop):
        before = s.counters[ENERGY]
        if before == 0:
            return
        size = _choose_patch(g, s, int(_between(s, schedule.fewest_cells, schedule.most_cells)))
        sweeps = int(_between(s, schedule.fewest_sweeps, schedule.most_sweeps))
        heat = _between(s, schedule.least_heat, schedule.most_heat)
        cooling = math.exp(math.log(schedule.cold / heat) / sweeps)
        for sweep in range(sweeps + _GREEDY_SWEEPS):
            if not stopped(stop):
                _sweep(g, s, size, heat if sweep < sweeps else 0.0)
            heat *= cooling
        after = s.counters[ENERGY]
        if (after & BROKEN, after) > (before & BROKEN, before):
            for place in range(size):
                if s.value[s.patch[place]] != s.before[place]:
                    move(g, s, s.patch[place], s.before[place])
