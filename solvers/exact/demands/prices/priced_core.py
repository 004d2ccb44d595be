"""A core of cells with its Lagrangian prices. If its state graph is too large, it is relaxed to shorter gaps."""

from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np

from cdgp.limits import MAX_DISTANCE
from cdgp.native.arrays import Bytes, Floats
from cdgp.problem.instance import IntArray
from cdgp.solvers.exact.demands.cells import Cells
from cdgp.solvers.exact.demands.prices.column_generation import Column, Prices, best_prices, carried_over
from cdgp.solvers.exact.demands.prices.state_graph import StateGraph, state_graph

ARCS_PER_STATE = 12
"""The room for arcs in a state graph. Few cells can go next in a state, so this seldom limits one."""
GAP_LEVELS, SEPARATION_KEPT = (100, 24, 10), 0.7
"""With too many states, gaps are first coarsened to these many levels. Then separations shrink by this factor."""
CORE_SECONDS, STATE_CELL_SECONDS = 5e-4, 1e-7
"""Measured costs: of setting up a core, and of each move of a state."""


class Relaxation(NamedTuple):
    """A way to shorten the gaps.

    Since none gets longer, a bound that the relaxed core proves holds for the true one.
    """

    unit: int = 1
    """Gaps are counted in these, rounded down. Colors can be rounded down alike."""
    longest_separation: int = MAX_DISTANCE
    is_level: bool = False
    """Each cell keeps only its shortest gap, to all cells alike. That leaves one state, and serves large cliques."""

    def apply(self, network: Cells, cells: IntArray) -> tuple[IntArray, IntArray]:
        """Return the relaxed gaps and the demands. gap[v, u] is how far a later u must lie above v."""
        gap = network.matrix(cells) // self.unit
        separation = np.minimum(gap.diagonal(), self.longest_separation)
        # A cell that counts once has no separation to keep. It takes a long one, which rules out more cycles.
        np.fill_diagonal(gap, np.where(separation > 0, separation, min(max(1, gap.max()), self.longest_separation)))
        if self.is_level:
            gap[:] = np.maximum(gap.min(axis=1, keepdims=True), np.eye(len(cells), dtype=np.int64))
        return gap, np.where(separation > 0, network.demand[cells], 1)


def relaxations(network: Cells, cells: IntArray) -> Iterator[Relaxation]:
    """Yield relaxations with ever fewer states, beginning with the true gaps.

    A state remembers the recent placements, so long separations cause the most states.
    """
    longest, unit = int(network.matrix(cells).max()), 1
    yield Relaxation()
    for levels in GAP_LEVELS:
        if longest > levels:
            unit = -(-longest // levels)
            yield Relaxation(unit)
    separation = longest // unit
    while (separation := int(separation * SEPARATION_KEPT)) > 0:
        yield Relaxation(unit, separation)
    yield Relaxation(is_level=True)


class Core(NamedTuple):
    cells: IntArray
    relaxation: Relaxation
    gap: IntArray
    demand: IntArray
    graph: StateGraph
    prices: Prices

    @property
    def bound(self) -> int:
        return 1 - self.relaxation.unit * (-self.prices.total // self.prices.scale)

    @property
    def value(self) -> float:
        """The bound before it is rounded up, by which cores are compared."""
        return 1 + self.relaxation.unit * self.prices.total / self.prices.scale

    @property
    def priced_cells(self) -> IntArray:
        return np.asarray(self.cells[self.prices.price > 0])

    def start_for(self, cells: IntArray) -> tuple[list[Column], Floats]:
        """Return this core's tight columns and its prices in colors, rewritten for a core of these cells."""
        tight = self.prices.tight
        price, *uses = carried_over([tuple(self.prices.price), *(column.uses for column in tight)], self.cells, cells)
        columns = [column._replace(uses=own) for column, own in zip(tight, uses, strict=True)]
        return columns, np.array(price) / self.prices.scale


class TooManyStates(Exception):
    pass


def priced(
    network: Cells,
    cells: IntArray,
    relaxation: Relaxation,
    most_states: int,
    stop: Bytes,
    *,
    beat: float = 0,
    like: Core | None = None,
) -> Generator[float, None, Core | None]:
    """Price these cells, and return the core if its value exceeds `beat`.

    The columns and prices of a core `like` it save rounds.
    """
    gap, demand = relaxation.apply(network, cells)
    graph = state_graph(gap, most_states, ARCS_PER_STATE * most_states + len(cells), stop)
    yield CORE_SECONDS + STATE_CELL_SECONDS * len(cells) * (graph.states if graph else most_states // 3)
    if graph is None:
        raise TooManyStates
    known, start = like.start_for(cells) if like and like.relaxation == relaxation else ([], np.zeros(len(cells)))
    prices = yield from best_prices(graph, gap, demand, known, start, (beat - 1) / relaxation.unit, stop)
    core = prices and Core(cells, relaxation, gap, demand, graph, prices)
    return core if core and core.value > beat else None
