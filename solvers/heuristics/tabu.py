"""Tabu search, in the manner of Lai and Lü (2013).

The span is fixed, and one request at a time moves so as to lower the summed shortfall max(0, d - |x(u) - x(v)|).
At 0 the span shrinks. A search that stalls is shaken.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cdgp.native import vectors
from cdgp.native.arrays import LANES, Bytes, Ints, Lanes, Words
from cdgp.native.jit import as_int, count_bits, helper, lowest_bit, random_below, random_state, stopped, unchecked
from cdgp.native.vectors import add, at_most, load, maximum, minimum, smallest, splat, store, subtract
from cdgp.problem.instance import IntArray
from cdgp.run.run import Run
from cdgp.solvers.heuristics.network import Network, check_table, interference, longest_distance, plain_bound
from cdgp.solvers.heuristics.options import Parameter, values_of

PARAMETERS = {"tenure": Parameter(4, 1, 100), "stall": Parameter(10_000, 1, 10**9), "shake": Parameter(30, 0, 100)}
"""A color that a cell has left is tabu for `tenure` moves, and up to 1, 2, 4 or 8 times as many more, in turn.

On random geometric graphs of 50 to 120 vertices, 3 does as well as 4, and 1, 10 and 25 end 1% to 3% higher. After
`stall` moves without a new best, `shake` percent of the requests get random colors. Neither matters much.
"""
_TENURE_PHASES, _MOVES_PER_PHASE = 4, 500
_CALENDAR = 2048
"""The moves ahead for which the ends of tenures are kept. It exceeds twice the longest tenure."""
_FAR = 2**62


class _State(NamedTuple):
    """A cell's row has its color 1 at `margin`, so that no tent reaches into another row."""

    tenure: int
    stall: int
    shake: int
    width: int
    margin: int
    never: int
    """A cost above all real ones."""
    cost: Lanes
    """For each cell and color, the shortfall that a further request would have there."""
    tabu: Lanes
    """`never` where a move is tabu, else 0."""
    closed: Lanes
    """One row, which has `never` for the colors past the span."""
    tents: Lanes
    """For each distance d the shortfalls 1, 2, ... d ... 2, 1, and zeros up to a whole vector."""
    tent_of: Ints
    """Where the tent of each slot of the network starts."""
    calendar: Ints
    """The place in `tabu` that is freed at each move, or -1."""
    colors: Ints
    troubled: Ints
    random: Words
    moves: Ints


def tabu_search(network: Network, first: IntArray, run: Run) -> Iterator[IntArray]:
    """Yield ever better colorings than `first`."""
    span = int(first.max())
    if span <= plain_bound(network):
        return
    state = _new_state(network, first, run.seed, values_of("tabu", PARAMETERS, run.options))
    search = vectors.compiled(_search, state.cost.dtype.name)
    while span > plain_bound(network) and search(network, state, span - 1, run.stop_flag):
        span = int(state.colors.max()) + 1
        yield state.colors + 1
    run.stats["moves"] = int(state.moves[0])


def _new_state(network: Network, first: IntArray, seed: int, parameters: dict[str, int]) -> _State:
    dtype = vectors.lane_type(int(interference(network).max()))
    margin = vectors.width_for(longest_distance(network))
    width = vectors.width_for(int(first.max())) + 2 * margin + LANES
    distances, which = np.unique(network.distance, return_inverse=True)
    lengths = [vectors.width_for(2 * d - 1) for d in distances.tolist()]
    check_table(network.cells * width + sum(lengths))
    tents = [np.maximum(0, d - abs(np.arange(length) - d + 1)) for d, length in zip(distances, lengths, strict=True)]
    return _State(
        tenure=parameters["tenure"],
        stall=parameters["stall"],
        shake=parameters["shake"],
        width=width,
        margin=margin,
        never=min(int(np.iinfo(dtype).max), _FAR),
        cost=vectors.new_lanes(dtype, network.cells * width, 0),
        tabu=vectors.new_lanes(dtype, network.cells * width, 0),
        closed=vectors.new_lanes(dtype, width, 0),
        tents=np.concatenate(tents).astype(dtype),
        tent_of=(np.cumsum(lengths) - lengths)[which],
        calendar=np.full(_CALENDAR, -1),
        colors=first - 1,
        troubled=np.zeros(network.requests, np.int64),
        random=random_state(seed),
        moves=np.zeros(1, np.int64),
    )


@helper
def _pitch(g: Network, s: _State, slot: int, color: int, is_added: bool) -> None:
    """Add or take away what a request at this color costs the cell of this slot."""
    d, tent = g.distance[slot], s.tent_of[slot]
    place = g.near[slot] * s.width + s.margin + color - d + 1
    for lane in range(0, 2 * d - 1, LANES):
        costs, shortfalls = load(s.cost, place + lane), load(s.tents, tent + lane)
        store(s.cost, place + lane, add(costs, shortfalls) if is_added else subtract(costs, shortfalls))


@helper
def _radiate(g: Network, s: _State, request: int, is_added: bool) -> None:
    cell, color = g.cell_of[request], s.colors[request]
    for slot in range(g.start[cell], g.start[cell + 1]):
        _pitch(g, s, slot, color, is_added)


@helper
def _shortfall(g: Network, s: _State, request: int) -> int:
    cell = g.cell_of[request]
    return as_int(s.cost[cell * s.width + s.margin + s.colors[request]]) - as_int(g.separation[cell])


@helper
def _restart(g: Network, s: _State, span: int, shaken_percent: int) -> int:
    """Put the requests past the span, and a share of the others, on random colors. Returns the summed shortfall."""
    total = 0
    for place in range(g.cells * s.width):
        s.cost[place] = 0
    for request in range(g.requests):
        if s.colors[request] >= span or random_below(s.random, 100) < shaken_percent:
            s.colors[request] = random_below(s.random, span)
        total += _shortfall(g, s, request) + g.separation[g.cell_of[request]]
        _radiate(g, s, request, True)
    return total


@helper
def _set_aside(g: Network, s: _State, request: int, is_back: bool) -> None:
    """Make the cell's row show what the request would pay at each other color, or undo that."""
    cell, color = g.cell_of[request], s.colors[request]
    s.closed[color] = 0 if is_back else s.never
    if g.separation[cell]:
        _pitch(g, s, g.start[cell], color, is_back)


@helper
def _cheapest(s: _State, row: int, span: int, aspiration: int) -> tuple[int, bool]:
    """Return the least cost of a move in this row, and whether it is below `aspiration` and so overrides a tabu."""
    any_move = free_move = splat(s.cost, s.never)
    for lane in range(0, span, LANES):
        costs = maximum(load(s.cost, row + lane), load(s.closed, lane))
        any_move, free_move = minimum(any_move, costs), minimum(free_move, maximum(costs, load(s.tabu, row + lane)))
    least = smallest(any_move)
    return (least, True) if least < aspiration else (smallest(free_move), False)


@helper
def _ties(s: _State, row: int, lane: int, cost: int, overrides: bool) -> int:
    """Return a bit for each color of this vector that a move may take at this cost."""
    costs = maximum(load(s.cost, row + lane), load(s.closed, lane))
    return at_most(costs if overrides else maximum(costs, load(s.tabu, row + lane)), splat(s.cost, cost))


@helper
def _best_move(g: Network, s: _State, span: int, slack: int) -> tuple[int, int, int]:
    """Return the request, the color and the change of the best move, with ties drawn evenly, or the request -1.

    A tabu move is allowed if it gains more than `slack`, and so beats the best total.
    """
    count = 0
    for request in range(g.requests):
        s.troubled[count] = request
        count += _shortfall(g, s, request) > 0
    best, ties, chosen, chosen_lane, chosen_mask = _FAR, 0, -1, 0, 0
    for number in range(count):
        request = s.troubled[number]
        row, own = g.cell_of[request] * s.width + s.margin, _shortfall(g, s, request)
        _set_aside(g, s, request, False)
        cost, overrides = _cheapest(s, row, span, own - slack)
        if cost < s.never and cost - own <= best:
            best, ties = cost - own, ties if cost - own == best else 0
            for lane in range(0, span, LANES):
                mask = _ties(s, row, lane, cost, overrides)
                if mask:
                    ties += count_bits(mask)
                    if random_below(s.random, ties) < count_bits(mask):
                        chosen, chosen_lane, chosen_mask = request, lane, mask
        _set_aside(g, s, request, True)
    for _ in range(random_below(s.random, count_bits(chosen_mask))):
        chosen_mask &= chosen_mask - 1
    return chosen, chosen_lane + lowest_bit(chosen_mask | 1 << LANES), best


@helper
def _forbid(s: _State, place: int, move: int) -> None:
    phase = move // _MOVES_PER_PHASE % _TENURE_PHASES
    end = move + s.tenure + random_below(s.random, s.tenure << phase)
    while s.calendar[end % _CALENDAR] >= 0:
        end += 1
    s.tabu[place], s.calendar[end % _CALENDAR] = s.never, place


def _search(network: Network, state: _State, span: int, stop: Bytes) -> bool:
    """Move requests among the colors 0..span-1 until none falls short. Returns False if the run ends first."""
    g, s = unchecked(network), unchecked(state)
    for color in range(span, s.width):
        s.closed[color] = s.never
    least = total = _restart(g, s, span, 0)
    move = improved_at = s.moves[0]
    while total and not stopped(stop):
        move += 1
        freed = s.calendar[move % _CALENDAR]
        if freed >= 0:
            s.tabu[freed], s.calendar[move % _CALENDAR] = 0, -1
        request, color, change = _best_move(g, s, span, total - least)
        if request >= 0:
            _forbid(s, g.cell_of[request] * s.width + s.margin + s.colors[request], move)
            _radiate(g, s, request, False)
            s.colors[request] = color
            _radiate(g, s, request, True)
            total += change
        if total < least:
            least, improved_at = total, move
        elif move - improved_at > s.stall:
            least = total = _restart(g, s, span, s.shake)
            improved_at = move
    s.moves[0] = move
    return total == 0
