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

from cdgp.native.arrays import Bytes, Floats
from cdgp.problem.instance import IntArray
from cdgp.solvers.exact.demands.prices.bellman_ford import UNSETTLED, Walks, cheapest_walks
from cdgp.solvers.exact.demands.prices.state_graph import StateGraph, cheap_part
from cdgp.solvers.exact.shared.linear_programs import add_column, new_program

COLUMNS_PER_ROUND, COLUMNS_KEPT_PER_CELL = 8, 3
"""More make each linear program slower, and save few rounds."""
MOST_PRICING_ROUNDS, MOST_PASSES = 400, 300
"""Column generation can stall. Both are several times what a large core needs."""
PRICING_TOLERANCE = 2e-3
"""In colors: too little to change a bound that is a simple fraction."""
MANY_ARCS, LARGE_TOLERANCE = 50_000, 0.02
"""From here on a round's passes cost more than its linear program, and the last hundredths take many rounds."""
CAUTION, CAUTION_STEP = 0.6, 0.35
"""The weight of the best prices beside the duals, which halves the passes. It falls while no new column turns up."""
CHEAP_WALK, SIFTED_ROUNDS, MOST_SIFTINGS = 0.08, 40, 30
"""Of the longest gap: walks up to this reduced cost hold a hundredth of the arcs. They are chosen anew after so many
rounds, and at most so often."""
SIFTING_STEPS = (0.999, 0.6, 0.3, 0.1)
"""Parts of the way to the prices of the cheap arcs, tried in turn. The whole way could fail by rounding alone."""
DUAL_MARGIN = 1e-9
"""Relative: the error of the program's duals, by which they are lowered when plain rounding fails."""
SIFTED_ARC_SECONDS = 2e-8
"""Measured, to find the cheap arcs."""
PRICING_CELL_SECONDS, ARC_SECONDS = 3e-5, 2.5e-9
"""Measured costs: of each row of the program, and of an arc in a pass."""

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


Pricing = Generator[float, None, Prices | None]
Trial = Generator[float, None, tuple[Prices | None, int]]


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

    def add(self, columns: Iterable[Column]) -> None:
        """Add those columns that are new. A wrong column could only lead to poor prices, not to a wrong bound."""
        objective = self._program.Objective()
        for column in columns:
            if column not in self.columns:
                self.columns[column] = None
                variable = add_column(self._program, [self._one_path, *self._covers], (column.is_path, *column.uses))
                objective.SetCoefficient(variable, column.cost / self._longest)

    def solve(self) -> tuple[float, list[float]] | None:
        """Return the optimal cost, which no prices can prove more than, and the duals."""
        if self._program.Solve() != self._program.OPTIMAL:
            return None
        duals = [row.dual_value() * self._longest for row in self._covers]
        return self._program.Objective().Value() * self._longest, duals


class _Generation:
    """The rounds of column generation on a state graph and on parts of it, which all feed one master problem."""

    def __init__(self, states: int, gap: IntArray, demand: IntArray, beat: float, stop: Bytes) -> None:
        self._demand, self._beat, self._stop, self._longest = demand, beat, stop, gap.max(axis=1)
        # No price exceeds a gap, and no potential falls by more than two prices for each state.
        largest_sum = int(gap.max()) * (int(demand.sum()) + 2 * states + 2)
        self.scale = next((scale for scale in _SCALES if scale * largest_sum < _SAFE_SUM), 1)
        self._walks, self.master = _room_for_walks(states, len(gap)), _Master(demand, int(gap.max()))
        alone = zip(self._longest.tolist(), np.eye(len(gap), dtype=np.int64).tolist(), strict=True)
        self.master.add([Column(True, 0, (0,) * len(gap)), *(Column(False, cost, tuple(uses)) for cost, uses in alone)])

    def duals(self, best: Prices | None, tolerance: float) -> Floats | None:
        """Return the master's duals, or None if no prices can prove enough to be worth another round."""
        if (solution := self.master.solve()) is None or solution[0] <= self._beat:
            return None
        is_near = best is not None and best.total / self.scale > solution[0] - tolerance
        return None if is_near else self.scale * np.array(solution[1])

    def try_prices(self, graph: StateGraph, rounded: Floats, best: Prices | None) -> Trial:
        """Run Bellman-Ford under these prices, and add its columns. Returns the better prices and the outcome."""
        price, walks = np.clip(rounded, 0, self._longest * self.scale).astype(np.int64), self._walks
        cycles, passes = cheapest_walks(graph, walks, price, self.scale, MOST_PASSES, self._stop)
        yield PRICING_CELL_SECONDS * len(price) + ARC_SECONDS * (passes + 1) * len(graph.cell)
        if cycles == 0:
            total = int(price @ self._demand) + int(walks.potential[0])
            if best is None or total > best.total:
                best = Prices(price, walks.potential[: graph.states].copy(), self.scale, total, [])
        if cycles != UNSETTLED:
            found = walks.columns.reshape(-1, len(price) + 1)[: max(1, cycles)].tolist()
            self.master.add(Column(cycles == 0, cost, tuple(uses)) for cost, *uses in found)
        return best, cycles

    def converge(
        self, graph: StateGraph, best: Prices | None, usual_caution: float, tolerance: float, most_rounds: int
    ) -> Pricing:
        """Generate columns until the prices are within the tolerance of the best on this graph.

        The duals swing wildly from round to round. Caution smooths them: it is the weight of the best prices so far in
        those that are tried.
        """
        caution, rounds_down = usual_caution, False
        for _ in range(most_rounds):
            if (duals := self.duals(best, tolerance)) is None:
                break
            scaled, known = (1 - caution) * duals + (caution * best.price if best else 0), len(self.master.columns)
            rounded = np.floor(scaled * (1 - DUAL_MARGIN)) if rounds_down else np.rint(scaled)
            best, cycles = yield from self.try_prices(graph, rounded, best)
            if cycles == UNSETTLED:
                break
            if len(self.master.columns) > known:
                caution = usual_caution
            elif caution:
                caution = max(0.0, caution - CAUTION_STEP)
            elif rounds_down:
                break
            else:
                # Only rounding can make a known column look new.
                rounds_down = True
        return best

    def sift(self, graph: StateGraph, start: Floats) -> Pricing:
        """Converge on the arcs that are cheap under the best prices, and step toward the result on the whole graph.

        This is sifting. Only prices that have held on the whole graph are returned.
        """
        best, _ = yield from self.try_prices(graph, np.floor(start * self.scale), None)
        best = best or (yield from self.try_prices(graph, 0 * start, None))[0]
        for _ in range(MOST_SIFTINGS):
            if best is None or self.duals(best, LARGE_TOLERANCE) is None:
                break
            dearest = int(CHEAP_WALK * self._longest.max() * self.scale)
            part = cheap_part(graph, best.price, best.potential, self.scale, dearest)
            yield SIFTED_ARC_SECONDS * len(graph.cell)
            aim = yield from self.converge(part, best, CAUTION, LARGE_TOLERANCE / 2, SIFTED_ROUNDS)
            if aim is not None and aim is not best and self.duals(None, 0) is not None:
                best = yield from self._step_toward(graph, best, aim)
        return best

    def _step_toward(self, graph: StateGraph, best: Prices, aim: Prices) -> Pricing:
        for step in SIFTING_STEPS:
            between = best.price + step * (aim.price - best.price).astype(float)
            better, cycles = yield from self.try_prices(graph, between, best)
            if cycles == 0:
                return better
        return best


def best_prices(
    graph: StateGraph, gap: IntArray, demand: IntArray, known: Iterable[Column], start: Floats, beat: float, stop: Bytes
) -> Pricing:
    """Find the best prices by column generation. It gives up once their total cannot exceed `beat` colors.

    The `known` columns and the prices `start`, in colors, come from a similar core.
    """
    generation = _Generation(graph.states, gap, demand, beat, stop)
    generation.master.add(known)
    if len(graph.cell) > MANY_ARCS:
        best = yield from generation.sift(graph, start)
    else:
        best = yield from generation.converge(graph, None, 0.0, PRICING_TOLERANCE, MOST_PRICING_ROUNDS)
    return best and best._replace(tight=_tightest(list(generation.master.columns), best))


def _room_for_walks(states: int, n: int) -> Walks:
    arc, onward, visit = np.empty((3, states), np.int32)
    columns = np.empty(COLUMNS_PER_ROUND * (n + 1), np.int64)
    return Walks(n, COLUMNS_PER_ROUND, np.empty(states, np.int64), arc, onward, visit, columns)


def _tightest(columns: list[Column], prices: Prices) -> list[Column]:
    table = np.array([(column.cost, column.is_path, *column.uses) for column in columns], float)
    loss = table[:, 0] * prices.scale - table[:, 1] * prices.potential[0] - table[:, 2:] @ prices.price
    return [columns[i] for i in np.argsort(loss, kind="stable")[: COLUMNS_KEPT_PER_CELL * len(prices.price)]]
