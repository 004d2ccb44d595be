"""Column generation for the price bound of a core. A linear program chooses prices, and integers decide what they
prove.

A plan is one path in the state graph plus cycles, which together place each cell as often as it demands. The program
allows fractions of them, and its duals are the prices. Under any prices of 0 or more that leave no cycle cheaper than
it earns, a plan's last color is at least

    1 + the sum of price times demand + the potential of state 0.
"""

from collections.abc import Generator, Iterable
from typing import NamedTuple

import numpy as np

from cdgp.instance import IntArray
from cdgp.native.arrays import Bytes
from cdgp.solvers.exact.demands import tuning
from cdgp.solvers.exact.demands.prices.bellman_ford import UNSETTLED, Walks, cheapest_walks
from cdgp.solvers.exact.demands.prices.state_graph import StateGraph
from cdgp.solvers.exact.shared.linear_programs import add_column, new_program

# Prices are mostly simple fractions, which these denominators keep exact.
_SCALES = (720720 * 16, 720720, 27720, 2520, 60, 12, 2, 1)
_SAFE_SUM = 2**60


class Column(NamedTuple):
    is_path: bool
    cost: int
    uses: tuple[int, ...]


class Prices(NamedTuple):
    """Prices and potentials, in colors times `scale`. `total` is the least distance from a plan's first color to its
    last.
    """

    price: IntArray
    potential: IntArray
    scale: int
    total: int
    tight: list[Column]
    """Columns that nearly pay for themselves: a good start for a similar core."""


def carried_over(uses: Iterable[tuple[int, ...]], cells: IntArray, to: IntArray) -> list[tuple[int, ...]]:
    """Rewrite counts for `cells` as counts for the cells `to`. A cell that is new counts 0."""
    place_of = dict(zip(cells.tolist(), range(len(cells)), strict=True))
    places = [place_of.get(v) for v in to.tolist()]
    return [tuple(0 if i is None else own[i] for i in places) for own in uses]


class _Master:
    """The restricted master problem: the linear program over the columns that were found so far."""

    def __init__(self, demand: IntArray, longest: int) -> None:
        self._longest = float(longest)
        self._program = new_program()
        self._one_path = self._program.Constraint(1, 1)
        self._covers = [self._program.Constraint(count, self._program.infinity()) for count in demand.tolist()]
        self.columns: dict[Column, None] = {}

    def add(self, columns: Iterable[Column]) -> bool:
        """Add columns, and return whether any was new. A wrong column could only lead to poor prices, not to a wrong
        bound.
        """
        count, objective = len(self.columns), self._program.Objective()
        for column in columns:
            if column not in self.columns:
                self.columns[column] = None
                variable = add_column(self._program, [self._one_path, *self._covers], (column.is_path, *column.uses))
                objective.SetCoefficient(variable, column.cost / self._longest)
        return len(self.columns) > count

    def solve(self) -> tuple[float, list[float]] | None:
        """Return the optimal cost, which no prices can prove more than, and the duals."""
        if self._program.Solve() != self._program.OPTIMAL:
            return None
        duals = [row.dual_value() * self._longest for row in self._covers]
        return self._program.Objective().Value() * self._longest, duals


def best_prices(
    graph: StateGraph, gap: IntArray, demand: IntArray, known: Iterable[Column], beat: float, stop: Bytes
) -> Generator[float, None, Prices | None]:
    """Find the best prices by column generation. Returns None once their total cannot exceed `beat` colors.

    The duals swing wildly from round to round. On a large graph, where rounds are costly, they are smoothed: the prices
    that are tried lie between the duals and the best prices so far.
    """
    is_large = len(graph.cell) > tuning.MANY_ARCS
    usual_caution, tolerance = (tuning.CAUTION, tuning.LARGE_TOLERANCE) if is_large else (0.0, tuning.PRICING_TOLERANCE)
    n, longest = len(gap), gap.max(axis=1)
    # No price exceeds a gap, and no potential falls by more than two prices for each state.
    largest_sum = int(longest.max()) * (int(demand.sum()) + 2 * graph.states + 2)
    scale = next((scale for scale in _SCALES if scale * largest_sum < _SAFE_SUM), 1)
    walks = _room_for_walks(graph, n)
    master = _Master(demand, int(longest.max()))
    alone = zip(longest.tolist(), np.eye(n, dtype=np.int64).tolist(), strict=True)
    master.add([Column(True, 0, (0,) * n), *(Column(False, cost, tuple(uses)) for cost, uses in alone), *known])
    best: Prices | None = None
    caution, rounds_down = usual_caution, False
    for _ in range(tuning.MOST_PRICING_ROUNDS):
        if (solution := master.solve()) is None or solution[0] <= beat:
            break
        if best is not None and best.total / scale > solution[0] - tolerance:
            break
        scaled = (1 - caution) * scale * np.array(solution[1]) + (0 if best is None else caution * best.price)
        rounded = np.floor(scaled * (1 - tuning.DUAL_MARGIN)) if rounds_down else np.rint(scaled)
        price = np.clip(rounded, 0, longest * scale).astype(np.int64)
        cycles, passes = cheapest_walks(graph, walks, price, scale, tuning.MOST_PASSES, stop)
        yield tuning.PRICING_CELL_SECONDS * n + tuning.ARC_SECONDS * (passes + 1) * len(graph.cell)
        if cycles == UNSETTLED:
            break
        if cycles == 0:
            total = int(price @ demand) + int(walks.potential[0])
            if best is None or total > best.total:
                best = Prices(price, walks.potential.copy(), scale, total, [])
        found = walks.columns.reshape(-1, n + 1)[: max(1, cycles)].tolist()
        if master.add(Column(cycles == 0, cost, tuple(uses)) for cost, *uses in found):
            caution = usual_caution
        elif caution:
            caution = max(0.0, caution - tuning.CAUTION_STEP)
        elif rounds_down:
            break
        else:
            # Only rounding can make a known column look new.
            rounds_down = True
    return best and best._replace(tight=_tightest(list(master.columns), best))


def _room_for_walks(graph: StateGraph, n: int) -> Walks:
    arc, onward, visit = np.empty((3, graph.states), np.int32)
    columns = np.empty(tuning.COLUMNS_PER_ROUND * (n + 1), np.int64)
    return Walks(n, tuning.COLUMNS_PER_ROUND, np.empty(graph.states, np.int64), arc, onward, visit, columns)


def _tightest(columns: list[Column], prices: Prices) -> list[Column]:
    table = np.array([(column.cost, column.is_path, *column.uses) for column in columns], float)
    loss = table[:, 0] * prices.scale - table[:, 1] * prices.potential[0] - table[:, 2:] @ prices.price
    return [columns[i] for i in np.argsort(loss, kind="stable")[: tuning.COLUMNS_KEPT_PER_CELL * len(prices.price)]]
