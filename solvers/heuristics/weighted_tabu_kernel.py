"""Tabu search over variables with finite domains, with strategic oscillation.

Two tables hold, for each cell and color, the hard constraints that a request would break there and the weights that it
would pay. A broken hard constraint has a price that rises while the plan is invalid, and falls while it is valid.
"""

from typing import NamedTuple

from cdgp.native.arrays import Bytes, Floats, Ints, Words
from cdgp.native.jit import helper, kernel, random_below, stopped, unchecked

_TENURE_SPREAD, _PHASES, _MOVES_PER_PHASE = 10, 4, 500
"""The spread doubles from phase to phase, since no one tenure suits all networks."""
_PRICE_STEP = 1.05
"""The price doubles or halves in 14 moves, which is about one tenure."""
_FAR = 1e300


class Network(NamedTuple):
    """Colors are numbered by rank. The last column is for an unserved color, and is never charged."""

    variables: int
    cells: int
    columns: int
    cell: Ints
    """Two for each variable, the second -1 unless it is a tied pair."""
    first_value: Ints
    """Where each variable's values start in `column` and `cost`; `value_count` has their number."""
    value_count: Ints
    column: Ints
    """Two for each value."""
    cost: Ints
    least_cost: Ints
    first_arc: Ints
    """A cell's arcs each charge one window of colors in the row of `target`, by `weight`, or as hard if that is -1."""
    target: Ints
    weight: Ints
    window: Ints
    """At `window` + 2 * column, `windows` has the first column of the arc's window and the one after it."""
    windows: Ints
    own_window: Ints
    """The window of each cell's separation, or -1."""
    lowest_price: float
    highest_price: float


class State(NamedTuple):
    value: Ints
    """The number of each variable's value, or -1 for one that is yet to be placed."""
    best: Ints
    closed: Ints
    """1 for a column that counts as a broken hard constraint."""
    hard: Ints
    soft: Ints
    tabu_until: Ints
    """By cell and column."""
    rests_until: Ints
    """By variable. Without a rest, one with many equally good values would move among them for ever."""
    price: Floats
    moves: Ints
    random: Words


class Pace(NamedTuple):
    moves: int
    candidates: int
    """The troubled variables whose values one move looks at."""
    longest_rest: int
    least_tenure: int


@helper
def _charge(g: Network, s: State, variable: int, sign: int) -> None:
    for side in range(2):
        cell, column = g.cell[2 * variable + side], g.column[2 * (g.first_value[variable] + s.value[variable]) + side]
        if cell >= 0:
            for arc in range(g.first_arc[cell], g.first_arc[cell + 1]):
                row, ends = g.target[arc] * g.columns, g.window[arc] + 2 * column
                for place in range(row + g.windows[ends], row + g.windows[ends + 1]):
                    if g.weight[arc] < 0:
                        s.hard[place] += sign
                    else:
                        s.soft[place] += sign * g.weight[arc]


@helper
def _costs(g: Network, s: State, variable: int, value: int) -> tuple[int, int]:
    """Return what the variable would break and pay at this value, beside all the others."""
    index, cell, partner = g.first_value[variable] + value, g.cell[2 * variable], g.cell[2 * variable + 1]
    column = g.column[2 * index]
    hard, soft = s.hard[cell * g.columns + column] + s.closed[column], s.soft[cell * g.columns + column] + g.cost[index]
    if partner >= 0:
        column = g.column[2 * index + 1]
        hard += s.hard[partner * g.columns + column] + s.closed[column]
        soft += s.soft[partner * g.columns + column]
    elif g.own_window[cell] >= 0 and s.value[variable] >= 0:
        ends = g.own_window[cell] + 2 * g.column[2 * (g.first_value[variable] + s.value[variable])]
        hard -= g.windows[ends] <= column < g.windows[ends + 1]
    return hard, soft


@helper
def _place_all(g: Network, s: State) -> tuple[int, int]:
    """Fill the tables, with the cheapest value for each variable that has none. Returns both totals."""
    for place in range(g.cells * g.columns):
        s.hard[place] = s.soft[place] = 0
    broken = paid = 0
    for is_placed in (True, False):
        for variable in range(g.variables):
            if (s.value[variable] >= 0) == is_placed:
                chosen, s.value[variable], least = s.value[variable], -1, _FAR
                for value in range(0 if is_placed else g.value_count[variable]):
                    hard, soft = _costs(g, s, variable, value)
                    if hard * g.highest_price + soft < least:
                        least, chosen = hard * g.highest_price + soft, value
                hard, soft = _costs(g, s, variable, chosen)
                broken, paid, s.value[variable] = broken + hard, paid + soft, chosen
                _charge(g, s, variable, 1)
    return broken, paid


@helper
def _place_of(g: Network, variable: int, value: int) -> int:
    return int(g.cell[2 * variable] * g.columns + g.column[2 * (g.first_value[variable] + value)])


@helper
def _best_move(g: Network, s: State, candidates: int, broken: int, slack: int) -> tuple[int, int]:
    """Return a variable and its new value, or -1. A tabu move is allowed if it gives the best valid plan so far."""
    start, seen, least, ties, chosen, chosen_value = random_below(s.random, g.variables), 0, _FAR, 0, -1, 0
    for step in range(g.variables):
        variable = start + step - (g.variables if start + step >= g.variables else 0)
        own_hard, own_soft = _costs(g, s, variable, s.value[variable])
        if own_hard == 0 and own_soft == g.least_cost[variable]:
            continue
        for value in range(g.value_count[variable]):
            hard, soft = _costs(g, s, variable, value)
            change = (hard - own_hard) * s.price[0] + (soft - own_soft)
            if change <= least and value != s.value[variable]:
                is_record = broken + hard == own_hard and soft - own_soft < slack
                is_free = max(s.rests_until[variable], s.tabu_until[_place_of(g, variable, value)]) <= s.moves[0]
                if is_record or is_free:
                    least, ties = change, ties + 1 if change == least else 1
                    if random_below(s.random, ties) == 0:
                        chosen, chosen_value = variable, value
        seen += 1
        if seen == candidates:
            break
    return chosen, chosen_value


@kernel
def search(network: Network, state: State, pace: Pace, to_beat: int, floor: int, stop: Bytes) -> int:
    """Make a round of moves, or reach the cost `floor`. Returns the least cost of a valid plan, which is put in `best`.

    If no valid plan costs less than `to_beat`, that is returned.
    """
    g, s = unchecked(network), unchecked(state)
    broken, paid = _place_all(g, s)
    for _ in range(pace.moves):
        if broken == 0 and paid < to_beat:
            to_beat = paid
            for variable in range(g.variables):
                s.best[variable] = s.value[variable]
        if to_beat <= floor or stopped(stop):
            break
        s.moves[0] += 1
        price = s.price[0] * _PRICE_STEP if broken else s.price[0] / _PRICE_STEP
        s.price[0] = min(g.highest_price, max(g.lowest_price, price))
        variable, value = _best_move(g, s, pace.candidates, broken, to_beat - paid)
        if variable >= 0:
            old_hard, old_soft = _costs(g, s, variable, s.value[variable])
            hard, soft = _costs(g, s, variable, value)
            broken, paid = broken + hard - old_hard, paid + soft - old_soft
            tenure = pace.least_tenure + random_below(
                s.random, _TENURE_SPREAD << s.moves[0] // _MOVES_PER_PHASE % _PHASES
            )
            s.tabu_until[_place_of(g, variable, s.value[variable])] = s.moves[0] + tenure
            s.rests_until[variable] = s.moves[0] + random_below(s.random, pace.longest_rest + 1)
            _charge(g, s, variable, -1)
            s.value[variable] = value
            _charge(g, s, variable, 1)
    return to_beat
