"""Prices for cores far larger than a state graph allows, from a relaxation to a tour with a short memory.

In order of color, the placements of a core form a tour. The relaxation keeps each placement away from only the last
one or two. With one this is the transportation bound of the traveling salesman problem, which suits cliques. With two,
cells that do not interfere cannot take turns for nothing, so a core may be wider than a clique.

The dual is solved approximately, by entropic regularization as in Sinkhorn's algorithm. The potentials are then rounded
to integers, and each cell gets the highest price that no move undercuts. So the bound holds however poor they are.
"""

import math
from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from cdgp.native.arrays import Bytes, Floats, Int32s, Ints
from cdgp.native.jit import kernel, unchecked
from cdgp.problem.instance import IntArray
from cdgp.solvers.exact.demands.cells import Cells

GAP_LEVELS = {1: 250, 2: 16}
"""By memory. Longer gaps are coarsened: a step must fit a byte, and with two placements each lag is a state."""
MOST_MOVES, MOST_REMEMBERED_CELLS = 6_000_000, 160
"""At 5 bytes each, and a few milliseconds a round. With more cells than the second, two placements never fit."""
SCALE = 2**12
"""Potentials and prices are in such parts of a color, so that rounding loses next to nothing."""
ROUNDS, HOT, COLD = 150, 0.05, 0.0004
"""The temperature falls between these parts of the longest gap. Four times the rounds gain less than a thousandth."""
POTENTIAL_RATE, PRICE_RATE, MOMENTUM, LARGEST_STEP = 0.3, 0.4, 0.7, 4.0
"""Of an update, in temperatures. All variables move at once, so at the full rate they would oscillate."""
FAINTEST_FLOW, STRONGEST_FLOW = -8.0, 30.0
"""Logarithms. Moves below the first are skipped, which is nearly all of them, and the second prevents overflow."""
ROUND_SECONDS, MOVE_SECONDS, LAYOUT_MOVE_SECONDS = 5e-5, 1e-9, 3e-8
"""Measured costs: of a round and of each move in it, and of a move in setting up and rounding."""


class Moves(NamedTuple):
    """For each state and next cell, how far the color rises and which state follows."""

    states: int
    cells: int
    step: Bytes
    target: Int32s


class Flows(NamedTuple):
    leaving: Floats
    entering: Floats
    by_cell: Floats


class Tour(NamedTuple):
    """A priced core. Prices and potentials are in units times `SCALE`, and a price may be negative."""

    cells: IntArray
    memory: int
    unit: int
    price: IntArray
    potential: IntArray
    """By the last cell; with a memory of two, by the one before it, the last, and the lag between them."""
    bound: int


@kernel
def _add_flows(moves: Moves, potential: Floats, price: Floats, temperature: float, flows: Flows) -> None:
    m, f = unchecked(moves), unchecked(flows)
    for state in range(m.states):
        for cell in range(m.cells):
            move = state * m.cells + cell
            gain = potential[state] + price[cell] - m.step[move] - potential[m.target[move]]
            if gain > FAINTEST_FLOW * temperature:
                flow = math.exp(min(gain / temperature, STRONGEST_FLOW))
                f.leaving[state] += flow
                f.entering[m.target[move]] += flow
                f.by_cell[cell] += flow


def _moves_of(gap: Ints, memory: int) -> tuple[Moves, IntArray] | None:
    """Return the moves and the number of each state, unless they are too many.

    The first states remember one cell. So does any state whose earlier cell holds no placement back.
    """
    n = len(gap)
    if n * n > MOST_MOVES or (memory == 2 and n > MOST_REMEMBERED_CELLS):
        return None
    gap = gap.astype(np.int16)
    number, step, target = np.arange(n), gap, np.tile(np.arange(n), n)
    if memory == 2:
        lags, reach = np.arange(gap.max() + 1, dtype=np.int16), (gap[:, None, :] - gap).max(axis=2)
        earlier, last, lag = np.nonzero((gap[..., None] <= lags) & (lags < reach[..., None]))
        if (n + len(last)) * n > MOST_MOVES:
            return None
        number = np.tile(np.arange(n, dtype=np.int32)[:, None], (n, 1, len(lags)))
        number[earlier, last, lag] = n + np.arange(len(last))
        step = np.vstack([gap, np.maximum(gap[last], gap[earlier] - lags[lag, None])])
        target = number[np.append(np.arange(n), last)[:, None], np.arange(n), step]
    return Moves(len(step), n, step.astype(np.uint8).ravel(), target.astype(np.int32).ravel()), number


def _balanced(moves: Moves, demand: IntArray, longest: int, rounds: int) -> Generator[float, None, Floats]:
    """Return potentials under which about as much flows into each state as out, and through each cell as it demands."""
    values, speed = np.zeros((2, moves.states + moves.cells))
    potential, price = values[: moves.states], values[moves.states :]
    rate = np.repeat([POTENTIAL_RATE, PRICE_RATE], [moves.states, moves.cells])
    for temperature in (longest * np.geomspace(HOT, COLD, rounds)).tolist():
        flows = Flows(*(np.full(size, math.exp(FAINTEST_FLOW)) for size in (moves.states, moves.states, moves.cells)))
        _add_flows(moves, potential, price, temperature, flows)
        imbalance = np.log(np.append(flows.entering / flows.leaving, demand / demand.mean() / flows.by_cell))
        speed = MOMENTUM * speed + rate * temperature * imbalance.clip(-LARGEST_STEP, LARGEST_STEP)
        values += speed
        yield ROUND_SECONDS + MOVE_SECONDS * len(moves.step)
    return potential


def priced_tour(
    network: Cells, cells: IntArray, memory: int, rounds: int = ROUNDS
) -> Generator[float, None, Tour | None]:
    """Price these cells under a memory of one or two placements. Returns None if they have too many moves."""
    gap, demand = network.matrix(cells), network.demand[cells]
    unit = max(1, -(-int(gap.max()) // GAP_LEVELS[memory]))
    gap //= unit
    # A cell that is placed once never follows itself, so it may have the longest gap.
    np.fill_diagonal(gap, np.where(demand > 1, gap.diagonal(), gap.max()))
    if (laid_out := _moves_of(gap, memory)) is None:
        return None
    moves, number = laid_out
    yield LAYOUT_MOVE_SECONDS * len(moves.step)
    potential = np.rint(SCALE * (yield from _balanced(moves, demand, max(1, gap.max()), rounds))).astype(np.int32)
    cost = (SCALE * moves.step.astype(np.int32) + potential[moves.target]).reshape(moves.states, -1)
    price = (cost - potential[:, None]).min(axis=0).astype(np.int64)
    # The first placement takes no step, and the potentials of the two ends do not cancel.
    length = int(price @ demand) - int(price.max()) - int(np.ptp(potential))
    return Tour(cells, memory, unit, price, potential[number].astype(np.int64), 1 - unit * (-length // SCALE))
