"""The Python side of the counting search, a branch and bound that closes the gap above a core's price bound."""

import math
from collections.abc import Generator

import numpy as np

from cdgp.native.arrays import Bytes
from cdgp.problem.instance import IntArray
from cdgp.solvers.exact.demands.bounds import PlanBounds
from cdgp.solvers.exact.demands.cells import Cells
from cdgp.solvers.exact.demands.cores.candidates import DEMAND_POWER, LEAST_LUCK
from cdgp.solvers.exact.demands.heuristics.annealing import CORE_SCHEDULE, Annealing, can_anneal
from cdgp.solvers.exact.demands.prices import count_kernel as kernel
from cdgp.solvers.exact.demands.prices.priced_core import CORE_SECONDS, Core, Relaxation, TooManyStates, priced
from cdgp.solvers.exact.options import options
from cdgp.solvers.exact.shared.outcomes import COLORED, EXHAUSTED, UNDECIDED
from cdgp.solvers.exact.shared.scheduler import Steps

MOST_SLOT_BITS = 23
"""The counting search's memory is then 64 MiB."""
COLORS_TO_CLOSE, GAP_PER_COLOR_TO_CLOSE = 4, 10
"""A core whose prices lie further below the bound is not tried. That is so many colors for each such gap."""
FIRST_NODES, NODES_PER_STEP, NODES_PER_STATE = 20_000, 20_000, 10
"""A few milliseconds. The state graph may cost about as much as the search."""
ANNEALING_BEFORE_COUNTING = 0.5
"""Of the search's budget. Most cores have a plan, which annealing finds far sooner."""
NODE_SECONDS, COUNTING_CALL_SECONDS = 1e-7, 5e-5
"""Measured costs."""

_LARGEST_KEY = 2**62


def _has_keys(states: int, demand: IntArray) -> bool:
    """Return whether the nodes are few enough for each to have a key of its own."""
    return bool(states * math.prod((demand + 1).tolist()) < _LARGEST_KEY)


def can_count(core: Core) -> bool:
    return _has_keys(core.graph.states, core.demand)


class CountingSearch:
    def __init__(self, core: Core, span: int, most_nodes: int, stop: Bytes) -> None:
        n, total, self._core, self._stop = len(core.cells), int(core.demand.sum()), core, stop
        self._most_nodes, slot_bits = most_nodes, min(MOST_SLOT_BITS, most_nodes.bit_length() + 1)
        (cursor, choice_end, order), prices = np.zeros((3, total), np.int32), core.prices
        # Every order fits within the second limit, and the scale of the prices allows no more.
        last = min((span - 1) // core.relaxation.unit, total * int(core.gap.max()))
        self._state = kernel.Counting(
            n=n,
            total=total,
            scale=prices.scale,
            price=prices.price,
            potential=prices.potential,
            remaining=core.demand.copy(),
            radix=core.graph.states * np.cumprod([1, *(core.demand[:-1] + 1)]),
            slot_bits=slot_bits,
            seen=np.zeros(1 << slot_bits, np.uint64),
            first_move=np.zeros(core.graph.states, np.int32),
            moves=np.empty(kernel.FIRST_MOVE + core.graph.states * (n + 1) * kernel.MOVE_FIELDS, np.int64),
            room=np.full(total, last * prices.scale - prices.price @ core.demand - prices.potential[0]),
            choices=np.empty(total * n, np.int32),
            cursor=cursor,
            choice_end=choice_end,
            order=order,
            counters=np.array([0, 0, kernel.FIRST_MOVE]),
        )

    def search(self) -> Generator[float, None, int]:
        outcome, counters = UNDECIDED, self._state.counters
        while outcome == UNDECIDED and (before := int(counters[kernel.NODES])) < self._most_nodes:
            outcome = kernel.advance(self._core.graph, self._state, NODES_PER_STEP, self._stop)
            yield COUNTING_CALL_SECONDS + NODE_SECONDS * (int(counters[kernel.NODES]) - before)
        return outcome

    @property
    def order(self) -> IntArray:
        """Return the cells of the plan that was found, in order of color."""
        return np.asarray(self._core.cells[self._state.order])


def close_last_colors(bounds: PlanBounds) -> Steps:
    """Grow each of the best cores until it has no plan within the lower bound, under a budget that doubles."""
    rng, most_nodes = bounds.new_random(), FIRST_NODES
    reach = COLORS_TO_CLOSE * max(1, bounds.cells.longest // GAP_PER_COLOR_TO_CLOSE)
    while True:
        for core in bounds.cores:
            if core.value > bounds.lower - reach:
                yield from _grow(bounds, core.priced_cells, most_nodes, rng)
        yield NODE_SECONDS * most_nodes
        most_nodes = min(2 * most_nodes, options().most_nodes)


def decide(bounds: PlanBounds, cells: IntArray, span: int, most_nodes: int) -> Generator[float, None, IntArray | None]:
    """Return the order of a plan of these cells within the span. If there is none, raise the lower bound."""
    network, stop = bounds.cells, bounds.run.stop_flag
    most_states, like = min(options().most_states, most_nodes // NODES_PER_STATE), next(iter(bounds.cores), None)
    if not _has_keys(1, network.demand[cells]):
        return None
    try:
        core = yield from priced(network, cells, Relaxation(), most_states, stop, like=like)
    except TooManyStates:
        return None
    if core is None or not can_count(core):
        return None
    search = CountingSearch(core, span, min(most_nodes, options().most_nodes), stop)
    outcome = yield from search.search()
    if outcome == EXHAUSTED:
        bounds.prove_by(core, max(span + 1, core.bound))
    if outcome == COLORED and len(cells) == network.n:
        bounds.offer_order(search.order)
    yield CORE_SECONDS
    return search.order if outcome == COLORED else None


def _grow(bounds: PlanBounds, cells: IntArray, most_nodes: int, rng: np.random.Generator) -> Steps:
    network, colors = bounds.cells, bounds.colors.copy()
    while can_anneal(len(cells), int(network.demand[cells].sum())):
        annealing = Annealing(bounds, cells, colors, rng, span := bounds.lower)
        sweeps = int(NODE_SECONDS * most_nodes * ANNEALING_BEFORE_COUNTING / annealing.sweep_seconds)
        yield from annealing.cool(1 + sweeps, CORE_SCHEDULE, span)
        colors[annealing.placements] = annealing.windows(span)[0]
        if annealing.span > span and (yield from decide(bounds, cells, span, most_nodes)) is None:
            if bounds.lower == span:
                return
        elif (joining := _next_cell(network, cells, rng)) is None:
            return
        else:
            cells = np.append(cells, joining)
            yield network.pass_seconds


def _next_cell(network: Cells, cells: IntArray, rng: np.random.Generator) -> int | None:
    luck = rng.uniform(LEAST_LUCK, 1, network.n)
    score = network.load_from(cells) * network.demand**DEMAND_POWER * luck
    score[cells] = 0
    return int(score.argmax()) if score.any() else None
