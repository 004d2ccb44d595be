"""Lower bounds for dense graphs by subgraph relaxation: grow a priced core while the counting search can refute it.

The prices of a core level off at some 30 vertices, about two colors below its optimum. The counting search closes that
gap. Once it finds a plan, the core grows in one of two ways. It takes in the vertices that are most strongly tied to
its dearest, or it becomes the heaviest subgraph of the next size. The second way ignores the prices, so it also finds
vertices that raise the bound only together, and its compact cores have far fewer states.
"""

from collections.abc import Callable, Generator
from functools import cache, partial
from itertools import count

import numpy as np

from cdgp.problem.instance import IntArray
from cdgp.solvers.exact.demands.bounds import PlanBounds
from cdgp.solvers.exact.demands.cores import candidates
from cdgp.solvers.exact.demands.cores.choose import GRACE_SECONDS, MOST_SLOWDOWN
from cdgp.solvers.exact.demands.cores.refute import COLORS_TO_CLOSE, CountingSearch, can_count
from cdgp.solvers.exact.demands.prices.priced_core import Core, Relaxation, TooManyStates, priced
from cdgp.solvers.exact.options import options
from cdgp.solvers.exact.shared.outcomes import COLORED, EXHAUSTED, UNDECIDED
from cdgp.solvers.exact.shared.scheduler import Steps, fading

FIRST_TIGHTENING_NODES, TIGHTENING_GROWTH, NODES_PER_TIGHTENED_STATE = 2_000_000, 2, 80
"""Of the first attempt, a fifth of a second; the factor for each next one; and a graph that costs as much to price."""
ADDED_AT_ONCE, TIGHTENING_LUCK = 2, 0.9
"""Vertices that join a core, by their pull times a factor from the second up to 1, so that attempts differ."""
DISTANCE_POWERS, WEIGHING_LUCK = (0.7, 2.5), 0.9
"""An attempt weighs a subgraph by a power between these, and each vertex by a factor from the second up to 1."""
GROWTH_SECONDS = 1e-3
"""About the cost of choosing a core."""
GAIN_WORTH_A_SEARCH = 0.2
"""In colors. A core that the search could not decide goes on growing if its prices gain this much."""
TIGHTENING_IDLE_SECONDS = 0.02
"""Between two attempts, and while no core is near the bound."""

Growth = Callable[[Core, int], IntArray]
"""Returns, in order, the cells of a core that has so many more than this one, as far as there are any."""


def tighten(bounds: PlanBounds) -> Steps:
    return fading(_Tightening(bounds).steps(), lambda: bounds.lower, GRACE_SECONDS, MOST_SLOWDOWN)


class _Tightening:
    def __init__(self, bounds: PlanBounds) -> None:
        self._bounds, self._network, self._rng = bounds, bounds.cells, bounds.new_random()
        self._most_nodes = FIRST_TIGHTENING_NODES
        self._planned: set[bytes] = set()
        """The cores that have a plan within the lower bound, and so can never raise it."""
        self._too_large: dict[bytes, int] = {}
        """The cores that have more states than this."""

    def steps(self) -> Steps:
        """Grow cores with ever more nodes and states allowed. Every other attempt starts from the best core.

        Growth by pull always does, since it refines what growth by weight has found.
        """
        for attempt in count():
            while not (near := self._near_the_bound()):
                yield TIGHTENING_IDLE_SECONDS
            core = near[(attempt + 1) // 2 % len(near) if attempt % 2 else 0]
            yield from self._grow(core, self._by_weight(core))
            yield from self._grow(next(iter(self._near_the_bound()), core), self._with_most_pull)
            self._most_nodes = min(TIGHTENING_GROWTH * self._most_nodes, options().most_nodes)
            yield TIGHTENING_IDLE_SECONDS

    def _near_the_bound(self) -> list[Core]:
        near = (core for core in self._bounds.cores if core.value > self._bounds.lower - COLORS_TO_CLOSE)
        return [core for core in near if core.relaxation == Relaxation()]

    def _grow(self, core: Core, growth: Growth) -> Steps:
        while can_count(core) and not self._bounds.closed:
            if (outcome := (yield from self._decide(core))) == EXHAUSTED:
                continue
            larger = yield from self._next(core, growth)
            if larger is None or (outcome == UNDECIDED and larger.value < core.value + GAIN_WORTH_A_SEARCH):
                return
            core = larger

    def _decide(self, core: Core) -> Generator[float, None, int]:
        """Search for a plan of the core within the lower bound, and raise that if there is none."""
        if core.cells.tobytes() in self._planned:
            return COLORED
        span = self._bounds.lower
        outcome = yield from CountingSearch(core, span, self._most_nodes, self._bounds.run.stop_flag).search()
        if outcome == EXHAUSTED:
            self._bounds.prove_by(core, span + 1)
        elif outcome == COLORED:
            self._planned.add(core.cells.tobytes())
        return outcome

    def _next(self, core: Core, growth: Growth) -> Generator[float, None, Core | None]:
        """Price a larger core that is not known to have a plan. If those have too many states, try one of this size."""
        added, seconds = ADDED_AT_ONCE, GROWTH_SECONDS + self._network.pass_seconds
        grown = cache(partial(growth, core))
        while len(core.cells) + added < self._network.n and grown(added).tobytes() in self._planned:
            added += 1
            yield seconds
        for fewer in (added, *reversed(range(ADDED_AT_ONCE))):
            cells = grown(fewer)
            yield seconds
            is_new = cells.tobytes() not in self._planned and not np.array_equal(cells, core.cells)
            if is_new and (found := (yield from self._priced(cells, core))) is not None:
                return found
        return None

    def _priced(self, cells: IntArray, like: Core) -> Generator[float, None, Core | None]:
        most_states = min(options().most_states, self._most_nodes // NODES_PER_TIGHTENED_STATE)
        if self._too_large.get(cells.tobytes(), 0) >= most_states:
            return None
        try:
            stop = self._bounds.run.stop_flag
            core = yield from priced(self._network, cells, Relaxation(), most_states, stop, like=like)
        except TooManyStates:
            self._too_large[cells.tobytes()] = most_states
            return None
        if core is not None:
            self._bounds.keep(core)
        return core

    def _by_weight(self, start: Core) -> Growth:
        """Return a growth that is built anew at each size, around one cell, so that it can leave the old core."""
        rng = self._rng
        power, luck = rng.uniform(*DISTANCE_POWERS), rng.uniform(WEIGHING_LUCK, 1, self._network.n)
        heaviest = candidates.HeaviestSubgraphs(self._network, int(rng.choice(start.cells)), power, luck)
        return lambda core, added: heaviest.of_size(len(core.cells) + added)

    def _with_most_pull(self, core: Core, added: int) -> IntArray:
        network = self._network
        pull = network.pull(np.bincount(core.cells, core.prices.price, network.n).astype(float))
        score = pull * self._rng.uniform(TIGHTENING_LUCK, 1, network.n)
        score[core.cells] = np.inf
        return np.sort(np.argsort(-score)[: len(core.cells) + added])
