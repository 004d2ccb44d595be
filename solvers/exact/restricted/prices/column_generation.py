"""Column generation for prices under which no walk of a core earns what its demands cost.

The linear program mixes walks within a span, so as to meet the largest part of every demand. That part is the core's
*fit*, and the duals are the prices. A fit below 1 refutes the span, but only the walks' earnings in integers decide.
"""

from collections.abc import Generator, Iterable
from typing import NamedTuple

import numpy as np

from cdgp.native.arrays import Floats
from cdgp.native.jit import random_state
from cdgp.problem.instance import IntArray
from cdgp.solvers.exact.demands.holes import permitted_table
from cdgp.solvers.exact.demands.prices.column_generation import carried_over
from cdgp.solvers.exact.demands.prices.priced_core import CORE_SECONDS, STATE_CELL_SECONDS, TooManyStates
from cdgp.solvers.exact.demands.prices.walks import STOPPED, Automaton, Earnings, automaton_of, richest_walk
from cdgp.solvers.exact.restricted.listed import ListedBounds
from cdgp.solvers.exact.shared.linear_programs import add_column, new_program

WIDEST_PRICED_SPAN, LARGEST_TABLE = 200_000, 16_000_000
"""Colors; and colors times states, at 8 bytes each."""
FIRST_STATES, STATES_GROWTH, ARCS_PER_STATE = 3000, 1.3, 12
"""A cluster of eight mostly has fewer states than the first. The limit of a core grows with each of its failures."""
HORIZON = 2
"""Times the span, for how far prices that refute it are followed."""
MOST_ROUNDS, TOLERANCE, COLUMNS_KEPT_PER_CELL = 300, 0.02, 3
"""Column generation can stall. The tolerance is in colors, too little to change which core is best."""
COSTLY_ROUND, CAUTION, FAINT_PRICE = 500_000, 0.6, 0.02
"""Arcs times colors from which prices are smoothed; the weight of the best; and the part of the highest that is 0."""
LEEWAYS = (0, 0.001, 0.02, 0.05, 0.1, 0.3)
"""Of the walks that are traced in a round, in mean prices."""
ARC_SECONDS, ROUND_CELL_SECONDS = 7e-10, 4e-5
"""Measured costs of a round: for each arc and color, and for each cell."""

Column = tuple[int, ...]
"""How often a walk places each cell."""
_COST = 2**30
"""What the demands cost together. Rounding the prices then changes a fit by less than a ten-thousandth."""
_ROUNDING = 1e-6
"""A fit is often exactly 1, which neither the program nor rounded prices show exactly."""


class Gaps(NamedTuple):
    """The gaps of a core, which are no longer than the true ones, and the demands that count under them."""

    unit: int
    gap: IntArray
    demand: IntArray


class ListCore(NamedTuple):
    """A core as it was priced within one span."""

    cells: IntArray
    gaps: Gaps
    span: int
    price: IntArray
    fit: float
    refuted: int
    """The widest span within which these prices leave no plan, or 0."""
    columns: list[Column]

    @property
    def priced_cells(self) -> IntArray:
        return np.asarray(self.cells[self.price > 0])

    def has_walks_for(self, cells: IntArray, gaps: Gaps) -> bool:
        """Return whether the walks of this core keep the gaps of a core of these cells."""
        _, own, other = np.intersect1d(self.cells, cells, return_indices=True)
        is_no_shorter = self.gaps.gap[np.ix_(own, own)] >= gaps.gap[np.ix_(other, other)]
        return gaps.unit == self.gaps.unit and bool(is_no_shorter.all())


class _Master:
    def __init__(self, demand: IntArray) -> None:
        self._program = program = new_program()
        self._one_walk, self._covers = (
            program.Constraint(0, 1),
            [program.Constraint(0, program.infinity()) for _ in demand],
        )
        fit = program.NumVar(0, program.infinity(), "")
        program.Objective().SetCoefficient(fit, -1)
        for row, count in zip(self._covers, demand.tolist(), strict=True):
            row.SetCoefficient(fit, -count)
        self.columns: dict[Column, None] = {}

    def add(self, columns: Iterable[Column]) -> bool:
        """Add columns, and return whether any was new."""
        count = len(self.columns)
        for column in (column for column in columns if column not in self.columns):
            self.columns[column] = None
            add_column(self._program, [self._one_walk, *self._covers], (1, *column))
        return len(self.columns) > count

    def solve(self) -> tuple[float, Floats] | None:
        """Return the fit that the known walks reach, and the duals."""
        if self._program.Solve() != self._program.OPTIMAL:
            return None
        return -self._program.Objective().Value(), np.array([max(0.0, row.dual_value()) for row in self._covers])


def priced_within(
    bounds: ListedBounds, cells: IntArray, gaps: Gaps, most_states: int, beat: float, like: ListCore | None
) -> Generator[float, None, ListCore | None]:
    """Price these cells within the lower bound. Returns None if their fit is not below `beat`.

    The walks of a core `like` it save rounds.
    """
    span = bounds.lower
    automaton, earnings = yield from _tables_for(bounds, cells, gaps, span, most_states)
    master = _Master(gaps.demand)
    if like is not None and like.has_walks_for(cells, gaps):
        master.add(carried_over(like.columns, like.cells, cells))
    found = yield from _generate(automaton, earnings, master, beat, bounds)
    if found is None:
        return None
    price, fit, refuted = found
    columns = sorted(master.columns, key=lambda column: -int(price @ column))
    del columns[COLUMNS_KEPT_PER_CELL * len(cells) :]
    return ListCore(cells, gaps, span, price, fit, refuted * gaps.unit, columns)


def _tables_for(
    bounds: ListedBounds, cells: IntArray, gaps: Gaps, span: int, most_states: int
) -> Generator[float, None, tuple[Automaton, Earnings]]:
    """Return the automaton of these cells, and room for its walks within the span. Raises TooManyStates."""
    permitted, rows = _permitted_sets(bounds, cells, gaps.unit, span), -(-span // gaps.unit)
    most_states = max(1, min(most_states, LARGEST_TABLE // rows))
    most_arcs = ARCS_PER_STATE * most_states + len(cells)
    automaton = automaton_of(gaps.gap, most_states, most_arcs, bounds.run.stop_flag)
    yield CORE_SECONDS + STATE_CELL_SECONDS * (len(automaton.target) if automaton else most_states)
    if automaton is None:
        raise TooManyStates
    gain, table = np.empty(len(automaton.target), np.int64), np.empty((rows + 3) * automaton.states, np.int64)
    leeway = (np.array(LEEWAYS) * _COST / gaps.demand.sum()).astype(np.int64)
    uses, random = np.empty(len(leeway) * len(cells), np.int64), random_state(bounds.run.seed)
    return automaton, Earnings(rows, permitted, gain, table, gaps.demand, leeway, uses, random)


def _permitted_sets(bounds: ListedBounds, cells: IntArray, unit: int, span: int) -> IntArray:
    """Return, for each unit of colors, the set of cells that may take one of them.

    It goes on past the span, as far as one set of prices is likely to refute.
    """
    # A unit is refuted as a whole, so the horizon must not cut the last one short.
    horizon = -(-max(span, min(bounds.upper - 1, HORIZON * span)) // unit) * unit
    table = permitted_table(bounds.cells.holes, cells, horizon)
    by_unit = np.logical_or.reduceat(table, np.arange(0, horizon, unit), axis=1)
    return np.asarray((1 << np.arange(len(cells))) @ by_unit)


def _generate(
    automaton: Automaton, earnings: Earnings, master: _Master, beat: float, bounds: ListedBounds
) -> Generator[float, None, tuple[IntArray, float, int] | None]:
    """Return the best prices, the fit that they allow, and the rows that they refute. It stops at a refutation.

    The duals swing wildly, so where rounds are costly, the prices that are tried lie nearer to the best so far.
    """
    demand, work = earnings.demand, earnings.rows * len(automaton.target)
    usual_caution = caution = CAUTION if work > COSTLY_ROUND else 0.0
    best: tuple[IntArray, float, int] | None = None
    for _ in range(MOST_ROUNDS):
        solution = master.solve() if master.columns else (-1.0, np.ones(len(demand)))
        if solution is None or solution[0] > beat - _ROUNDING:
            return None
        if best is not None and (best[1] - solution[0]) * earnings.rows < TOLERANCE:
            break
        trial = solution[1] * (_COST / max(float(solution[1] @ demand), _ROUNDING))
        if best is not None and caution:
            trial += caution * (best[0] - trial)
            trial[trial < FAINT_PRICE * trial.max()] = 0
        cost = int((price := np.rint(trial).astype(np.int64)) @ demand)
        refuted = richest_walk(automaton, earnings, price, cost, bounds.run.stop_flag)
        yield ROUND_CELL_SECONDS * len(demand) + ARC_SECONDS * work
        if refuted == STOPPED or cost == 0:
            return None
        walks = earnings.uses.reshape(-1, len(demand))
        is_better = walks @ solution[1] > solution[0] + _ROUNDING
        is_new, fit = master.add(map(tuple, walks[is_better].tolist())), int(price @ walks[0]) / cost
        if best is None or fit < best[1] or refuted:
            best = price, fit, refuted
        if refuted or not (is_new or caution):
            break
        caution = usual_caution if is_new else 0.0
    return best if best is not None and (best[1] < beat - _ROUNDING or best[2]) else None
