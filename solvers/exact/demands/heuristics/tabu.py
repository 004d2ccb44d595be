"""The Python side of the tabu search over partial plans within a fixed span."""

from collections.abc import Callable, Generator

import numpy as np
from numpy.typing import NDArray

from cdgp.native.arrays import Bytes
from cdgp.native.jit import random_state
from cdgp.problem.instance import IntArray
from cdgp.solvers.exact.demands.bounds import PlanBounds
from cdgp.solvers.exact.demands.cells import Cells
from cdgp.solvers.exact.demands.heuristics import tabu_kernel as kernel
from cdgp.solvers.exact.demands.heuristics.tabu_kernel import DECAY_DIVISOR, LEAST_WEIGHT, Gait
from cdgp.solvers.exact.demands.holes import permitted_table
from cdgp.solvers.exact.options import options
from cdgp.solvers.exact.shared.scheduler import Steps
from cdgp.solvers.exact.shared.span_descent import descend_by_attempts

LARGEST_TABU_TABLE = 12_000_000
"""Cells times colors, at 8 bytes each."""
LONGEST_TABU_GAP = 1000
"""A move of the tabu search visits each color within a gap."""
CAREFUL, ROAMING, ROAMING_SHARE = Gait(8, 0, 0, 400), Gait(1, 0, 3, 40), 0.85
"""The first takes its tenure from the options. With holes, that share of the searches roams, which ends a color or two
lower on hexagonal networks."""
FADING_PERIOD, ENTRIES_FADED_PER_MOVE = 300, 100
"""Moves until the wear is halved. With a large table it is more, so that this takes a small part of the time."""
TABU_PLACEMENT_SECONDS = 2e-4
"""The shortest attempt, for each placement: a few hundred moves."""
TABU_STEP, TABU_CALL_SECONDS, TABU_WORK_SECONDS = 2e-3, 5e-5, 8e-10
"""The length of a turn, and measured costs."""

Plan = NDArray[np.bool_]
"""Which colors some cells have, with a row for each cell and a column for each color from 1."""


def can_tabulate(cells: Cells, span: int) -> bool:
    return cells.longest <= LONGEST_TABU_GAP and span * cells.n <= LARGEST_TABU_TABLE


def even_weights(cells: Cells) -> IntArray:
    return np.full(cells.n, LEAST_WEIGHT, np.int64)


class TabuSearch:
    def __init__(
        self,
        cells: Cells,
        span: int,
        stop: Bytes,
        rng: np.random.Generator,
        weight: IntArray | None = None,
        repeats: int = 1,
        gait: Gait | None = None,
    ) -> None:
        """Set up the search.

        With `repeats`, the plan is a cycle that meets the demands once it is repeated so often. It has no holes.
        """
        self._cells, self.span, self._stop, self._charged = cells, span, stop, 0
        if gait is None:
            is_roaming = cells.has_holes and rng.random() < ROAMING_SHARE
            gait = ROAMING if is_roaming else CAREFUL._replace(tenure=options().tabu_tenure)
        evicts, tabu_until = np.zeros((2, cells.n * span), np.int32)
        self._state = kernel.TabuState(
            span=span,
            is_cyclic=repeats > 1,
            gait=gait,
            fading_period=max(FADING_PERIOD, len(evicts) // ENTRIES_FADED_PER_MOVE),
            separation=np.maximum(cells.separation, 1),
            missing=-(-cells.demand // repeats),
            weight=even_weights(cells) if weight is None else weight,
            evicts=evicts,
            wear=np.zeros(len(evicts) if gait.wear else 0, np.int32),
            tabu_until=tabu_until,
            short=np.arange(cells.n),
            counters=np.array([0, cells.n, 0]),
            random=random_state(int(rng.integers(2**31))),
        )
        if cells.has_holes and repeats == 1:
            tabu_until[~permitted_table(cells.holes, np.arange(cells.n), span).ravel()] = kernel.FOR_EVER

    def start_from(self, owner: IntArray, colors: IntArray) -> None:
        """Add those of these placements that are permitted, needed and clear of the others so far.

        They must keep their distances among themselves.
        """
        state, within = self._state, colors <= self.span
        places = np.unique(owner[within] * self.span + colors[within] - 1)
        owner, colors = np.divmod(places[(state.tabu_until[places] == 0) & (state.evicts[places] == 0)], self.span)
        is_needed = np.arange(len(owner)) - np.searchsorted(owner, owner) < state.missing[owner]
        state.missing[:] -= np.bincount(owner[is_needed], minlength=self._cells.n)
        state.short[:] = np.argsort(state.missing == 0, kind="stable")
        state.counters[kernel.SHORT_CELLS] = np.count_nonzero(state.missing)
        kernel.lay_out(self._cells.graph, state, owner[is_needed], colors[is_needed])

    def freeze(self) -> None:
        """Keep the placements so far for good, by barring each color that would evict one. It precedes the search."""
        state = self._state
        state.tabu_until[(state.evicts > 0) & (state.tabu_until != kernel.HELD)] = kernel.FOR_EVER

    def reserve(self, toll: IntArray) -> None:
        """Make the colors that clash with each placement cost its cell's toll more, even after it is evicted."""
        owner, colors = np.divmod(np.flatnonzero(self.plan()), self.span)
        kernel.lay_out(self._cells.graph, self._state._replace(weight=toll), owner, colors)

    def plan(self) -> Plan:
        return np.asarray(self._state.tabu_until == kernel.HELD).reshape(-1, self.span)

    def evictions(self) -> NDArray[np.int32]:
        """Return, for each cell and color, the weight that this placement would evict."""
        return self._state.evicts.reshape(-1, self.span)

    def search(self, effort: float, is_wanted: Callable[[], bool]) -> Generator[float, None, IntArray | None]:
        """Search until the effort is spent. Returns the colors of each cell in turn, or None if no plan was found."""
        state, counters = self._state, self._state.counters
        while effort > 0 and is_wanted() and counters[kernel.STEP] < kernel.LAST_STEP:
            budget = int(min(TABU_STEP, effort) / TABU_WORK_SECONDS) + 1
            if kernel.advance(self._cells.graph, state, budget, self._stop):
                return np.asarray(np.flatnonzero(state.tabu_until == kernel.HELD) % self.span + 1)
            work, self._charged = int(counters[kernel.WORK]) - self._charged, int(counters[kernel.WORK])
            effort -= (seconds := TABU_CALL_SECONDS + TABU_WORK_SECONDS * work)
            yield seconds
        return None


def improve(bounds: PlanBounds, search: TabuSearch, length: float) -> Steps:
    effort = length * TABU_PLACEMENT_SECONDS * bounds.cells.total
    if (colors := (yield from search.search(effort, lambda: bounds.is_open(search.span)))) is not None:
        bounds.offer_order(bounds.cells.owner[np.argsort(colors, kind="stable")])
    yield bounds.cells.packing_seconds


def tabu_downward(bounds: PlanBounds) -> Steps:
    """Lower the span by cutting the top off the best plan or its reflection. The cells keep most of their weight."""
    cells, rng = bounds.cells, bounds.new_random()
    weight = even_weights(cells)

    def attempt(span: int, length: float) -> Steps:
        weight[:] = np.maximum(weight - weight // DECAY_DIVISOR, LEAST_WEIGHT)
        search, best = TabuSearch(cells, span, bounds.run.stop_flag, rng, weight), bounds.colors
        search.start_from(cells.owner, best if rng.integers(2) or cells.has_holes else best.max() + 1 - best)
        return improve(bounds, search, length)

    yield from descend_by_attempts(bounds, attempt, lambda span: can_tabulate(cells, span))
