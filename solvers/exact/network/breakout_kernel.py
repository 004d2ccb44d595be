"""The breakout method: a variable in conflict takes its best value, and without a gain its conflicts get heavier."""

from cdgp.native.arrays import Bytes, Ints
from cdgp.native.jit import helper, kernel, stopped, unchecked
from cdgp.solvers.exact.network.moves import (
    BROKEN,
    ENERGY,
    WORK,
    State,
    Tables,
    charge_arc,
    draw,
    move,
    present_energy,
    troubled_variable,
)


@helper
def _column(g: Tables, s: State, variable: int, cell: int) -> int:
    if g.partner[variable] < 0:
        return int(s.value[variable])
    index = g.first_value[variable] + s.value[variable]
    return int(g.pair_column[index] if cell == g.cell[variable] else g.partner_column[index])


@helper
def _add_weight(g: Tables, s: State, cell: int, arc: int, step: int) -> None:
    weight, g.weight[arc] = g.weight[arc], step
    for slot in range(g.first_variable[cell], g.first_variable[cell + 1]):
        charge_arc(g, s, arc, _column(g, s, g.variable_of[slot], cell), 1)
    g.weight[arc] += weight


@helper
def _weigh_conflicts(g: Tables, s: State, variable: int, cell: int, step: int) -> None:
    """A conflict with a closed or a fixed color has no arc to a variable, and weighs on the color itself."""
    column = _column(g, s, variable, cell)
    unexplained = (s.pay[cell * g.columns + column] & BROKEN) - (g.own_arc[cell] >= 0)
    for arc in range(g.first_arc[cell], g.first_arc[cell + 1]):
        other, ends = g.target[arc], g.window[arc] + 2 * column
        for slot in range(g.first_variable[other], g.first_variable[other + 1] if g.weight[arc] & BROKEN else 0):
            rival = g.variable_of[slot]
            if g.windows[ends] <= _column(g, s, rival, other) < g.windows[ends + 1] and rival != variable:
                unexplained -= 1
                _add_weight(g, s, cell, arc, step)
                if other != cell:
                    _add_weight(g, s, other, g.reverse[arc], step)
        s.counters[WORK] += 2 * (g.first_variable[other + 1] - g.first_variable[other])
    if unexplained > 0:
        s.pay[cell * g.columns + column] += step


@kernel
def break_out(tables: Tables, state: State, activity: Ints, step: int, work: int, stop: Bytes) -> None:
    """Search until no hard constraint is broken. It changes weights, so only that count of the energy stays true."""
    g, s, end = unchecked(tables), unchecked(state), state.counters[WORK] + work
    while s.counters[ENERGY] & BROKEN and s.counters[WORK] < end and not stopped(stop):
        variable = troubled_variable(g, s)
        before, value = present_energy(g, s, variable), draw(g, s, variable, -1)
        if value != s.value[variable]:
            move(g, s, variable, value)
        if present_energy(g, s, variable) >= before:
            activity[variable] += 1
            _weigh_conflicts(g, s, variable, g.cell[variable], step)
            if g.partner[variable] >= 0:
                _weigh_conflicts(g, s, variable, g.partner[variable], step)
