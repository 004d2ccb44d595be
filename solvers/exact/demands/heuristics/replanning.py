"""Large neighborhood search: tabu search on all cells, between whose rounds a beam search plans a tight core anew.

A core with no room to spare needs its dearest cells in just the right places along the whole span, which single moves
seldom reach. The beam search finds such places near the present plan. Those in a part of the span are frozen for a
round, in which the tabu search fits the other cells around them. Cells that are often short also reserve their colors
for the round, which keeps their neighbors away.
"""

from collections.abc import Callable, Generator, Sequence

import numpy as np

from cdgp.problem.instance import IntArray
from cdgp.solvers.exact.demands.bounds import PlanBounds
from cdgp.solvers.exact.demands.heuristics.beam import MOST_BEAM_STATES, BeamSearch
from cdgp.solvers.exact.demands.heuristics.tabu import Plan, TabuSearch, can_tabulate, even_weights, improve
from cdgp.solvers.exact.demands.heuristics.tabu_kernel import LEAST_WEIGHT, Gait
from cdgp.solvers.exact.demands.prices.priced_core import CORE_SECONDS, STATE_CELL_SECONDS, TooManyStates
from cdgp.solvers.exact.options import options
from cdgp.solvers.exact.shared.scheduler import Steps
from cdgp.solvers.exact.shared.span_descent import IDLE_SECONDS

LARGEST_REPLANNING, WIDEST_REPLANNING = 500_000, 5000
"""Cells times colors, since each round sets up its tables anew; and colors, at which a wide beam takes 60 MiB."""
CORES_REPLANNED, TIGHTEST_CORE_ODDS = 4, 0.6
"""A round takes the tightest with these odds, or else the next, and so on. One core for all rounds is far weaker."""
BEAM_WIDENING = 7.5
"""For the second try. The first beam mostly finds a plan, in less time than a round takes."""
TOLL_NOISE = 0.5
"""In evictions. It makes two plans of one core differ."""
FROZEN_PRICE = 0.9
"""Of the highest price. With more cells frozen, those around the core seldom fit."""
ROUND_DECAY_DIVISOR = 20
"""The part of its gain that a weight loses in a round. Weights that only grow drown the wear, and the search stalls."""
RESERVED_DIVISOR = 20
"""The part of a weight's gain that reserves a cell's colors. With none, or three times as much, last plans are rare."""
MENDING = Gait(1, 1, 2, 40)
"""Of the rounds. Roaming with a short tabu completes a plan a little more often."""
ROUND_LENGTH = 0.7
"""In shortest attempts of the tabu search. A third as long, a round does not mend what the beam search evicted."""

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
        widest = min(WIDEST_REPLANNING, LARGEST_REPLANNING // self._network.n)
        return span <= widest and can_tabulate(self._network, span)

    def _new_search(self) -> TabuSearch:
        stop = self._bounds.run.stop_flag
        return TabuSearch(self._network, self._span, stop, self._rng, self._weight, gait=MENDING)

    def _search_span(self) -> Steps:
        """Alternate the two searches, for as long as the span is worth finding and some core is small enough."""
        search = self._new_search()
        search.start_from(self._network.owner, self._bounds.colors)
        while True:
            plan = yield from self._fullest_plan(search)
            if not self._bounds.is_open(self._span) or (beam := (yield from self._some_beam())) is None:
                return
            # A search keeps sums of the weights, so they may change only between two searches.
            self._weight -= (self._weight - LEAST_WEIGHT) // ROUND_DECAY_DIVISOR
            search = self._new_search()
            if (of_core := (yield from self._replanned(beam, plan))) is not None:
                plan[beam.cells] = False
                search.start_from(*_placements(beam.cells, of_core & self._frozen(beam)))
                search.freeze()
                search.start_from(*_placements(beam.cells, of_core))
            search.start_from(*_placements(np.arange(len(plan)), plan))
            search.reserve((self._weight - LEAST_WEIGHT) // RESERVED_DIVISOR)

    def _fullest_plan(self, search: TabuSearch) -> Generator[float, None, Plan]:
        """Search for a round. It may end far from its best, so return the fullest plan that one of its steps left."""
        fullest = np.zeros((self._network.n, self._span), bool)
        for seconds in improve(self._bounds, search, ROUND_LENGTH):
            fullest = max(search.plan(), fullest, key=np.count_nonzero)
            yield seconds
        return fullest

    def _some_beam(self) -> Generator[float, None, BeamSearch | None]:
        """Return the search for one of the tightest cores that have few enough states, if there is any."""
        cores: dict[bytes, tuple[IntArray, IntArray]] = {}
        for cells, price in self._tight_cores():
            cores.setdefault(cells[price > 0].tobytes(), (cells[price > 0], price[price > 0]))
        while keys := [key for key in cores if key not in self._too_large][:CORES_REPLANNED]:
            self._beams = {key: beam for key, beam in self._beams.items() if key in keys}
            if (key := keys[(self._rng.geometric(TIGHTEST_CORE_ODDS) - 1) % len(keys)]) in self._beams:
                return self._beams[key]
            try:
                self._beams[key] = beam = BeamSearch(self._network, *cores[key], self._span, self._bounds.run.stop_flag)
            except TooManyStates:
                self._too_large.add(key)
                yield STATE_CELL_SECONDS * MOST_BEAM_STATES * len(cores[key][0])
            else:
                yield CORE_SECONDS + beam.pass_seconds
                return beam
        return None

    def _replanned(self, beam: BeamSearch, plan: Plan) -> Generator[float, None, Plan | None]:
        """Plan the core so that it evicts little of the rest. Noise in the tolls varies the result."""
        rest, around = np.setdiff1d(np.arange(len(plan)), beam.cells), self._new_search()
        around.start_from(*_placements(rest, plan[rest]))
        toll = around.evictions()[beam.cells] / self._weight.mean()
        toll += TOLL_NOISE * self._rng.random(toll.shape)
        widths = options().beam_width, int(BEAM_WIDENING * options().beam_width)
        return (yield from beam.plan(plan[beam.cells], toll, widths, self._rng))

    def _frozen(self, beam: BeamSearch) -> Plan:
        """Return the dearest cells of the core, in a random stretch of the colors that may wrap around."""
        is_within = np.roll(np.arange(self._span) < options().frozen_part * self._span, self._rng.integers(self._span))
        return np.outer(beam.price >= FROZEN_PRICE * beam.price.max(), is_within)


def _placements(cells: IntArray, plan: Plan) -> tuple[IntArray, IntArray]:
    row, column = np.nonzero(plan)
    return cells[row], column + 1
