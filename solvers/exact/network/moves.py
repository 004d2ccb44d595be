"""The tables that all local searches on a network share, and their moves.

A table holds what a color would pay in each cell, and a move updates only the windows of colors that it touches.
"""

from typing import NamedTuple

from cdgp.native.arrays import Bytes, Floats, Int32s, Ints, Words
from cdgp.native.jit import helper, kernel, random_below, routine, unchecked

ENERGY_SHIFT = 20
"""The bits of an energy below this count the hard constraints that are broken."""
BROKEN = (1 << ENERGY_SHIFT) - 1
BARRED = 1 << 60
ENERGY, WORK, COUNTERS = range(3)
THRESHOLDS = 1 << 12
_TRIES_FOR_TROUBLE = 50


class Tables(NamedTuple):
    """Colors are numbered by rank. The last column is for an unserved color, and is never charged by an arc."""

    variables: int
    cells: int
    columns: int
    cell: Int32s
    partner: Int32s
    """The second cell of a tied pair, or -1. The value of any other variable is its column."""
    first_value: Int32s
    """Where a pair's values start in `pair_column`, `partner_column` and `pair_energy`."""
    value_count: Int32s
    pair_column: Int32s
    partner_column: Int32s
    pair_energy: Ints
    first_arc: Int32s
    """A cell's arcs each charge one window of colors in the row of `target`."""
    target: Int32s
    reverse: Int32s
    """The arc that states the same constraint from the other end."""
    weight: Ints
    window: Int32s
    """At `window` + 2 * column, `windows` has the first column of the arc's window and the one after it."""
    windows: Int32s
    own_arc: Int32s
    """The arc of each cell's separation, or -1."""
    first_variable: Int32s
    variable_of: Int32s
    """The variables of each cell."""
    threshold: Floats
    """Quantiles of the exponential distribution."""


class State(NamedTuple):
    value: Int32s
    pay: Ints
    counters: Ints
    patch: Int32s
    before: Int32s
    cells: Int32s
    is_in_patch: Bytes
    energies: Ints
    random: Words


@helper
def charge_arc(g: Tables, s: State, arc: int, column: int, sign: int) -> None:
    row, ends, weight = g.target[arc] * g.columns, g.window[arc] + 2 * column, sign * g.weight[arc]
    for place in range(row + g.windows[ends], row + g.windows[ends + 1]):
        s.pay[place] += weight


@routine
def _charge(g: Tables, s: State, variable: int, sign: int) -> None:
    cell, partner, value = g.cell[variable], g.partner[variable], s.value[variable]
    column = value if partner < 0 else g.pair_column[g.first_value[variable] + value]
    for arc in range(g.first_arc[cell], g.first_arc[cell + 1]):
        charge_arc(g, s, arc, column, sign)
    s.counters[WORK] += 8 * (g.first_arc[cell + 1] - g.first_arc[cell])
    if partner >= 0:
        for arc in range(g.first_arc[partner], g.first_arc[partner + 1]):
            charge_arc(g, s, arc, g.partner_column[g.first_value[variable] + value], sign)
        s.counters[WORK] += 8 * (g.first_arc[partner + 1] - g.first_arc[partner])


@helper
def energy(g: Tables, s: State, variable: int, value: int) -> int:
    """Return what the variable pays at this value. If it has a separation, it must not be charged itself."""
    row = g.cell[variable] * g.columns
    if g.partner[variable] < 0:
        return int(s.pay[row + value])
    index, other = g.first_value[variable] + value, g.partner[variable] * g.columns
    return int(s.pay[row + g.pair_column[index]] + s.pay[other + g.partner_column[index]] + g.pair_energy[index])


@helper
def present_energy(g: Tables, s: State, variable: int) -> int:
    arc, value = g.own_arc[g.cell[variable]], s.value[variable]
    return energy(g, s, variable, value) - (g.weight[arc] if arc >= 0 and value < g.columns - 1 else 0)


@helper
def move(g: Tables, s: State, variable: int, value: int) -> None:
    s.counters[ENERGY] -= present_energy(g, s, variable)
    _charge(g, s, variable, -1)
    s.value[variable] = value
    s.counters[ENERGY] += energy(g, s, variable, value)
    _charge(g, s, variable, 1)


@helper
def draw(g: Tables, s: State, variable: int, slack: int) -> int:
    """Return any value within `slack` of the present energy. With a negative slack, return any of the best."""
    count, arc, value = g.value_count[variable], g.own_arc[g.cell[variable]], s.value[variable]
    if arc >= 0 and value >= 0:
        charge_arc(g, s, arc, value, -1)
    if g.partner[variable] < 0:
        row = g.cell[variable] * g.columns
        for other in range(count):
            s.energies[other] = s.pay[row + other]
    else:
        for other in range(count):
            s.energies[other] = energy(g, s, variable, other)
    if arc >= 0 and value >= 0:
        charge_arc(g, s, arc, value, 1)
    s.counters[WORK] += 20 + (count // 3 if g.partner[variable] < 0 else count)
    limit, within = BARRED * 4, 0
    if slack >= 0:
        limit = s.energies[value] + slack
    else:
        for other in range(count):
            limit = min(limit, s.energies[other])
    for other in range(count):
        within += s.energies[other] <= limit
    if within == 1 and slack >= 0:
        return int(value)
    passed, other = random_below(s.random, within), -1
    while passed >= 0:
        other += 1
        passed -= s.energies[other] <= limit
    return other


@kernel
def place_all(tables: Tables, state: State, fills: bool) -> None:
    """Charge the variables to a fresh table, in the order of `patch`. If it fills, each at -1 takes its cheapest."""
    g, s = unchecked(tables), unchecked(state)
    s.counters[ENERGY] = 0
    for has_value in (True, False):
        for place in range(g.variables if has_value or fills else 0):
            variable = s.patch[place]
            if (s.value[variable] >= 0) == has_value:
                if not has_value:
                    s.value[variable] = draw(g, s, variable, -1)
                s.counters[ENERGY] += energy(g, s, variable, s.value[variable])
                _charge(g, s, variable, 1)


@helper
def troubled_variable(g: Tables, s: State) -> int:
    """Return a variable that breaks a hard constraint if any does, and else most likely one that pays."""
    variable = random_below(s.random, g.variables)
    if s.counters[ENERGY] & BROKEN:
        for _ in range(g.variables):
            if present_energy(g, s, variable) & BROKEN:
                break
            variable = variable + 1 if variable + 1 < g.variables else 0
            s.counters[WORK] += 3
        return variable
    for _ in range(_TRIES_FOR_TROUBLE):
        if present_energy(g, s, variable):
            break
        variable = random_below(s.random, g.variables)
    return variable


@kernel
def count_options(tables: Tables, state: State, options: Ints) -> None:
    """Count, for each variable that is not charged, the values that break no hard constraint."""
    g, s = unchecked(tables), unchecked(state)
    for variable in range(g.variables):
        options[variable] = 0
        for value in range(g.value_count[variable]):
            own = energy(g, s, variable, value)
            options[variable] += own < BARRED and not own & BROKEN
