"""Large neighborhood search: tabu search on all cells, between whose rounds a beam search plans a tight core anew.

A core with no room to spare needs its dearest cells in just the right places along the whole span, which single moves
seldom reach. The beam search finds such places near the present plan. Those in a part of the span are frozen for a
round, in which the tabu search fits the other cells around them. Cells that are often short also reserve their colors
for the round, which keeps their neighbors away.
"""

from collections.abc import Callable, Generator, Sequence

import numpy as np

from cdgp.problem.instance import IntArray
from cdgp.solvers.exact.demands import tuning
from cdgp.solvers.exact.demands.bounds import PlanBounds
from cdgp.solvers.exact.demands.heuristics.beam import BeamSearch
from cdgp.solvers.exact.demands.heuristics.tabu import Plan, TabuSearch, can_tabulate, even_weights, improve
from cdgp.solvers.exact.demands.prices.priced_core import TooManyStates
from cdgp.solvers.exact.options import options
from cdgp.solvers.exact.shared.scheduler import Steps
from cdgp.solvers.exact.shared.tuning import IDLE_SECONDS

TightCores = Callable[[], Sequence[tuple[IntArray, IntArray]]]
"""Returns the cells and prices of some cores, the tightest first."""


def replan_cores(bounds: PlanBounds, tight_cores: TightCores) -> Steps:
    """Search for a plan just below the best, around the tightest cores."""
    return _Replanning(bounds, tight_cores).steps()


class _Replanning:
    def __init__(self, bounds: PlanBounds, tight_cores: TightCores) -> None:
        self._bounds, self._network, self._tight_cores = bounds, bounds.cells, tight_cores
        self._rng, self._weight, self._span = bounds.new_random(), even_weights(bounds.cells), 0
        self._beams: dict[bytes, BeamSearch] = {}
        self._too_large: set[bytes] = set()

    def steps(self) -> Steps:
        bounds = self._bounds
        while self._is_within_reach(bounds.lower) and not bounds.closed:
            self._span, self._beams = bounds.upper - 1, {}
            if self._is_within_reach(self._span) and (yield from self._some_beam()):
                yield from self._search_span()
            else:
                yield IDLE_SECONDS

    def _is_within_reach(self, span: int) -> bool:
        widest = min(tuning.WIDEST_REPLANNING, tuning.LARGEST_REPLANNING // self._network.n)
        return span <= widest and can_tabulate(self._network, span)

    def _new_search(self) -> TabuSearch:
        stop = self._bounds.run.stop_flag
        return TabuSearch(self._network, self._span, stop, self._rng, self._weight, gait=tuning.MENDING)

    def _search_span(self) -> Steps:
        """Alternate the two searches, for as long as the span is worth finding and some core is small enough."""
        search = self._new_search()
        search.start_from(self._network.owner, self._bounds.colors)
        while True:
            plan = yield from self._fullest_plan(search)
            if not self._bounds.is_open(self._span) or (beam := (yield from self._some_beam())) is None:
                return
            # A search keeps sums of the weights, so they may change only between two searches.
            self._weight -= (self._weight - tuning.LEAST_WEIGHT) // tuning.ROUND_DECAY_DIVISOR
            search = self._new_search()
            if (of_core := (yield from self._replanned(beam, plan))) is not None:
                plan[beam.cells] = False
                search.start_from(*_placements(beam.cells, of_core & self._frozen(beam)))
                search.freeze()
                search.start_from(*_placements(beam.cells, of_core))
            search.start_from(*_placements(np.arange(len(plan)), plan))
            search.reserve((self._weight - tuning.LEAST_WEIGHT) // tuning.RESERVED_DIVISOR)

    def _fullest_plan(self, search: TabuSearch) -> Generator[float, None, Plan]:
        """Search for a round. It may end far from its best, so return the fullest plan that one of its steps left."""
        fullest = np.zeros((self._network.n, self._span), bool)
        for seconds in improve(self._bounds, search, tuning.ROUND_LENGTH):
            fullest = max(search.plan(), fullest, key=np.count_nonzero)
            yield seconds
        return fullest

    def _some_beam(self) -> Generator[float, None, BeamSearch | None]:
        """Return the search for one of the tightest cores that have few enough states, if there is any."""
        cores: dict[bytes, tuple[IntArray, IntArray]] = {}
        for cells, price in self._tight_cores():
            cores.setdefault(cells[price > 0].tobytes(), (cells[price > 0], price[price > 0]))
        while keys := [key for key in cores if key not in self._too_large][: tuning.CORES_REPLANNED]:
            self._beams = {key: beam for key, beam in self._beams.items() if key in keys}
            if (key := keys[(self._rng.geometric(tuning.TIGHTEST_CORE_ODDS) - 1) % len(keys)]) in self._beams:
                return self._beams[key]
            try:
                self._beams[key] = beam = BeamSearch(self._network, *cores[key], self._span, self._bounds.run.stop_flag)
            except TooManyStates:
                self._too_large.add(key)
                yield tuning.STATE_CELL_SECONDS * tuning.MOST_BEAM_STATES * len(cores[key][0])
            else:
                yield tuning.CORE_SECONDS + beam.pass_seconds
                return beam
        return None

    def _replanned(self, beam: BeamSearch, plan: Plan) -> Generator[float, None, Plan | None]:
        """Plan the core so that it evicts little of the rest. Noise in the tolls varies the result."""
        rest, around = np.setdiff1d(np.arange(len(plan)), beam.cells), self._new_search()
        around.start_from(*_placements(rest, plan[rest]))
        toll = around.evictions()[beam.cells] / self._weight.mean()
        toll += tuning.TOLL_NOISE * self._rng.random(toll.shape)
        for width in (options().beam_width, int(tuning.BEAM_WIDENING * options().beam_width)):
            if (of_core := (yield from beam.plan(plan[beam.cells], toll, width, self._rng))) is not None:
                return of_core
        return None

    def _frozen(self, beam: BeamSearch) -> Plan:
        """Return the dearest cells of the core, in a random stretch of the colors that may wrap around."""
        is_within = np.roll(np.arange(self._span) < options().frozen_part * self._span, self._rng.integers(self._span))
        return np.outer(beam.price >= tuning.FROZEN_PRICE * beam.price.max(), is_within)


def _placements(cells: IntArray, plan: Plan) -> tuple[IntArray, IntArray]:
    row, column = np.nonzero(plan)
    return cells[row], column + 1
