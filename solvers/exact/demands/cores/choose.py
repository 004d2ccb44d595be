"""Hill climbing over cores, in search of the cells whose Lagrangian prices prove the highest bound.

A larger core never proves less, but has more states. So a climb keeps the cells that have a price, adds a few that are
strongly tied to them, and prices the core again.
"""

from collections.abc import Generator
from contextlib import suppress

from cdgp.problem.instance import IntArray
from cdgp.solvers.exact.demands.bounds import CORES_KEPT, PlanBounds
from cdgp.solvers.exact.demands.cells import PASS_SECONDS
from cdgp.solvers.exact.demands.cores import candidates
from cdgp.solvers.exact.demands.cores.candidates import FIRST_CLUSTER, LARGEST_CORE
from cdgp.solvers.exact.demands.prices.priced_core import (
    CORE_SECONDS,
    Core,
    Relaxation,
    TooManyStates,
    priced,
    relaxations,
)
from cdgp.solvers.exact.options import options
from cdgp.solvers.exact.shared.scheduler import Steps, fading

PROMISING_START = 0.85
"""Of the lower bound. A climb rarely gains more than the rest."""
FIRST_STATES, START_STATES, STATES_GROWTH = 1500, 3000, 2
"""Most best cores have fewer states than the first. The limit of a climb grows from round to round."""
STARTS_SECONDS_PER_STATE = 1e-4
"""Time for fresh starts in a round, about equal to that of its climbs."""
FIRST_ADDED, PATIENCE, LEAST_GAIN = 3, 4, 0.01
"""One more cell alone seldom raises a bound. A climb ends after that many tries with no gain of that many colors."""
UNION_SHARE = 0.3
"""Of the tries with demands, the share that unites cores. On hexagonal networks they give the last colors."""
GRACE_SECONDS, MOST_SLOWDOWN = 1.5, 6
"""A search for cores may go this long without gain before its share fades, and by at most that factor."""

Pricing = Generator[float, None, Core | None]


class Bottlenecks:
    def __init__(self, bounds: PlanBounds) -> None:
        self._bounds, self._network = bounds, bounds.cells
        self._gains = 0
        self._clusters: list[tuple[IntArray, float]] = []
        """The priced cells and the value of each promising start."""
        self._rng, self._has_demands = bounds.new_random(), bounds.cells.total > bounds.cells.n

    def steps(self) -> Steps:
        """Run the search with a share of time that fades, since the best bound mostly comes early."""
        return fading(self._search(), lambda: self._gains, GRACE_SECONDS, MOST_SLOWDOWN)

    def _search(self) -> Steps:
        """Alternate between fresh starts and climbs from the best cores, and allow ever more states."""
        starts = candidates.starts(self._network, self._network.load, LARGEST_CORE)
        most_states, climbs = float(FIRST_STATES), 0
        while True:
            spent = 0.0
            while spent < STARTS_SECONDS_PER_STATE * most_states and (cells := next(starts, None)) is not None:
                for seconds in self._start(cells):
                    spent += seconds
                    yield seconds
            for core in self._bounds.cores[: 1 + climbs % CORES_KEPT]:
                if core.relaxation != Relaxation():
                    core = (yield from self._relaxed_as_needed(core.cells, int(most_states), core.value)) or core
                yield from self._climb(core, int(most_states))
            most_states, climbs = min(most_states * STATES_GROWTH, options().most_states), climbs + 1
            yield CORE_SECONDS

    def _start(self, cells: IntArray) -> Steps:
        yield CORE_SECONDS + PASS_SECONDS * self._network.n
        if len(cells) == 0:
            return
        if len(cells) > FIRST_CLUSTER:
            # A clique, whose plainest bound is quick, and often its best.
            yield from self._price(cells, Relaxation(is_level=True), START_STATES, self._bounds.lower)
        beat = PROMISING_START * self._bounds.lower
        if core := (yield from self._relaxed_as_needed(cells, START_STATES, beat)):
            self._clusters.append((core.priced_cells, core.value))
            yield from self._climb(core, FIRST_STATES)

    def _relaxed_as_needed(self, cells: IntArray, most_states: int, beat: float) -> Pricing:
        for relaxation in relaxations(self._network, cells):
            with suppress(TooManyStates):
                return (yield from self._price(cells, relaxation, most_states, beat))
        return None

    def _price(
        self, cells: IntArray, relaxation: Relaxation, most_states: int, beat: float, like: Core | None = None
    ) -> Pricing:
        stop = self._bounds.run.stop_flag
        core = yield from priced(self._network, cells, relaxation, most_states, stop, beat=beat, like=like)
        if core is not None:
            self._gains += all(core.value > other.value for other in self._bounds.cores)
            self._bounds.keep(core)
        return core

    def _climb(self, core: Core, most_states: int) -> Steps:
        added, failures = FIRST_ADDED, 0
        while failures < PATIENCE and added > 0:
            clusters = self._clusters if self._has_demands and self._rng.random() < UNION_SHARE else []
            partners = [(cells, self._bounds.lower - value) for cells, value in clusters]
            cells = candidates.larger(self._network, core.cells, core.prices.price, partners, added, self._rng)
            # With demands, a larger core that is just as tight is worth having: its prices guide replanning better.
            beat = core.value + (-LEAST_GAIN if self._has_demands else LEAST_GAIN)
            yield self._network.pass_seconds
            try:
                better = yield from self._price(cells, core.relaxation, most_states, beat, core)
            except TooManyStates:
                added, failures = added - 1, failures + 1
                continue
            has_gained = better is not None and better.value > core.value + LEAST_GAIN
            added, failures = (added, 0) if has_gained else (added + 1, failures + 1)
            core = better or core
