"""Conflict-guided decomposition: CDCL finds the tight part of the graph, and branch and bound enumerates it.

CDCL is quick on the loose parts of a graph and slow on a tight, dense core. The search over vertex orders is the
reverse. So the vertices with the most conflicts form a core, whose colorings within the target span are enumerated. If
there are none, the target is refuted. Otherwise CDCL searches a *box* around each: a small range of colors for every
vertex of the core. A box that fails refutes nothing, since the enumeration leaves out orders that the rest of the graph
may need.
"""

import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass

import numpy as np

from cdgp.native.arrays import LANES
from cdgp.problem.instance import IntArray
from cdgp.solvers.exact.bandwidth.cdcl_strategies import IDLE_SECONDS
from cdgp.solvers.exact.bandwidth.orders import OrderSearch
from cdgp.solvers.exact.bandwidth.reduced import OBSTACLE_SAMPLES, OBSTACLE_SECONDS, Reduced
from cdgp.solvers.exact.cdcl.colors import driver
from cdgp.solvers.exact.cdcl.colors.boxes import boxes_around
from cdgp.solvers.exact.cdcl.colors.driver import ColorSearch
from cdgp.solvers.exact.options import options
from cdgp.solvers.exact.shared.outcomes import ASSUMPTIONS_FAILED, COLORED, EXHAUSTED
from cdgp.solvers.exact.shared.scheduler import luby

SMALLEST_CORE, CORE_AFTER_RESTART = 12, 18
"""Vertices. A smaller core says too little, and each further vertex doubles the cost."""
MOST_ADDED = 12
"""Vertices that may join a core before a new one is chosen."""
REGIONS, SAME_REGION = 2, 0.6
"""Enumerations kept under way, each with its memory; and the overlap at which a core counts as one of them."""
FIRST_EFFORT, EFFORT_GROWTH, UNIFORM_EFFORT = 0.015, 1.4, 0.3
"""Nominal seconds of a round. Most targets fall at once, so it starts small. Uniform graphs have no cores to try."""
FREE_SEARCH_DIVISOR, ENUMERATION_EFFORT, BOX_EFFORT_WHILE_GROWING, MOST_REGION_EFFORT = 6, 1.3, 0.6, 8
"""In efforts of the round. The free search only has to find the activity; a region is dropped at the last."""
FREE_CONFLICTS, FEWEST_BOX_CONFLICTS, CONFLICTS_PER_SECOND = 500, 1000, 50_000
"""Budgets of one call, short enough to let the other strategies have their turns."""
BOX_GROWTH_DIVISOR = 16
"""After an undecided box the budget grows by this part."""
REBUILD_BELOW = 0.7
"""Of the span that clause learning was set up for. Below it the tables are mostly waste."""
ACTIVITY_DECAY = 0.7
"""For each round, so that the activity follows the last three or so."""
SHUFFLED_DEPTH = 3
"""Levels branched at random, so that an unfinished enumeration does not always see the same beginnings."""
LOOSE, TIGHT = 100_000, 1000
"""Colorings for each nominal second of enumeration: above, a core says too little; below, it costs too much."""
EASY, SECONDS_BEFORE_GROWING = 25_000, 0.04
"""At so many colorings a second, a core grows before all are known. The first moments say little of that rate."""
WORTH_INHERITING, INHERITED_EFFORT = 0.1, 0.1
"""An enumeration that has cost so much goes on at the next span. One that was complete goes first, with this effort."""


@dataclass(eq=False)
class _Region:
    """A core whose enumeration is under way. It began with its first `base` vertices."""

    core: IntArray
    base: int
    orders: OrderSearch
    seconds: float = 0.0
    """Spent on it at this span."""
    was_complete: bool = False
    """Whether all colorings of its core, or of its first vertices, were once known."""


class Guided:
    """The strategy, which aims just under the best span. Each round at one target gets more effort than the last."""

    def __init__(self, problem: Reduced, clique: IntArray) -> None:
        self._problem, self._bounds, self._clique = problem, problem.bounds, clique
        self._longest = int(problem.edges[:, 2].max())
        self._rng = problem.bounds.new_random()
        self._span = self._built_for = 2**63
        self._size, self._activity = options().first_core, np.zeros(problem.n)
        self._regions: list[_Region] = []

    def steps(self, afresh: bool = False) -> Iterator[float]:
        """Search. A replica starts `afresh`, from random colors and not from the best, so that it goes its own way."""
        while not driver.can_encode(self._problem.n, self._bounds.upper):
            if not driver.can_encode(self._problem.n, self._bounds.lower):
                return
            yield IDLE_SECONDS
        while not self._bounds.closed:
            # The time to a coloring has a heavy tail, so a target that resists gets fresh starts.
            for attempt, length in enumerate(luby()):
                self._aim(afresh=afresh or attempt > 0)
                afresh = False
                yield from self._rounds(length * options().restart_effort if self._longest > 1 else math.inf)
                if not self._on_target:
                    break

    def _rounds(self, allowance: float) -> Iterator[float]:
        for region in [region for region in self._regions if region.was_complete]:
            yield from self._search_around(region, INHERITED_EFFORT)
        effort = FIRST_EFFORT
        while self._on_target and effort < allowance:
            yield from self._free_search(effort / FREE_SEARCH_DIVISOR)
            if self._on_target and self._longest > 1:
                yield from self._search_around(self._active_region(), effort)
            effort = effort * EFFORT_GROWTH if self._longest > 1 else UNIFORM_EFFORT

    @property
    def _on_target(self) -> bool:
        return self._bounds.lower <= self._span < self._bounds.upper

    def _aim(self, afresh: bool) -> None:
        problem, self._span = self._problem, self._bounds.upper - 1
        if afresh:
            self._activity, self._size, self._regions = np.zeros(problem.n), CORE_AFTER_RESTART, []
        self._inherit_regions()
        if afresh or self._span < REBUILD_BELOW * self._built_for:
            self._search = ColorSearch(problem.graph, self._span, problem.run.stop_flag)
            self._built_for = self._span
            if self._longest == 1:
                # With every distance 1 the colors are interchangeable, so a clique may take the first ones.
                first = np.arange(1, len(self._clique) + 1)
                self._search.restrict(self._clique, first, first)
        self._search.narrow(self._span)
        colors = self._rng.integers(1, self._span + 1, problem.n) if afresh else problem.best
        self._search.prefer(np.arange(problem.n), colors)

    def _inherit_regions(self) -> None:
        """Take the costly enumerations down to the new span. What failed still fails, so they repeat little."""
        self._regions = [own for own in self._regions if own.was_complete or own.seconds > WORTH_INHERITING]
        for region in self._regions:
            region.orders.narrow(self._span)
            region.orders.shuffle(SHUFFLED_DEPTH, self._rng)
            region.seconds = 0.0

    def _take(self, outcome: int) -> float:
        if outcome == COLORED:
            self._problem.offer(self._search.colors())
        elif outcome == EXHAUSTED:
            self._problem.prove(self._span + 1)
        return self._search.spent()

    def _free_search(self, effort: float) -> Iterator[float]:
        while effort > 0 and self._on_target:
            effort -= (seconds := self._take(self._search.search(FREE_CONFLICTS)))
            yield seconds
        if (conflicts := self._search.take_involvement()).any():
            self._problem.activity = self._activity = ACTIVITY_DECAY * self._activity + conflicts / conflicts.max()

    def _active_region(self) -> _Region:
        """Return a region of the vertices with the most conflicts. One that is under way is reused if it is similar."""
        problem = self._problem
        core = problem.pick_core(self._activity, self._size)
        for region in self._regions:
            if np.isin(core, region.core).mean() >= SAME_REGION:
                return region
        del self._regions[REGIONS - 1 :]
        core, matrix = problem.matrix(core)
        orders = OrderSearch(matrix, self._span, problem.run.stop_flag)
        orders.shuffle(SHUFFLED_DEPTH, self._rng)
        self._regions.insert(0, _Region(core, len(core), orders))
        return self._regions[0]

    def _search_around(self, region: _Region, effort: float) -> Iterator[float]:
        """Enumerate the core's colorings and try to extend some.

        Once all are known, or if they come too easily to say much, add a vertex that blocks them.
        """
        problem, orders, deadline = self._problem, region.orders, region.seconds + ENUMERATION_EFFORT * effort
        while True:
            began = region.seconds
            complete = yield from self._enumerate(region, deadline)
            is_easy = region.seconds > max(began, SECONDS_BEFORE_GROWING) and (
                orders.colorings > EASY * (region.seconds - began)
            )
            grows = (complete or is_easy) and len(region.core) < min(problem.n, LANES, region.base + MOST_ADDED)
            samples = self._rng.permutation(orders.samples())
            box_effort = BOX_EFFORT_WHILE_GROWING * effort if grows else effort
            yield from self._try_boxes(region.core, samples, box_effort)
            conflicts = self._search.take_involvement()
            if not self._on_target:
                return
            if not grows:
                break
            obstacle = problem.obstacle(region.core, samples[:OBSTACLE_SAMPLES], self._span, conflicts)
            region.core = np.append(region.core, obstacle)
            orders.add_vertex(problem.distances(region.core))
            yield OBSTACLE_SECONDS
        loose = orders.colorings > region.seconds * LOOSE
        if len(region.core) == region.base and not complete:
            change = 1 if loose else -1 if orders.colorings < region.seconds * TIGHT else 0
            self._size = min(max(region.base + change, SMALLEST_CORE), LANES)
        if complete or loose or region.seconds > MOST_REGION_EFFORT * effort:
            self._regions.remove(region)

    def _enumerate(self, region: _Region, deadline: float) -> Generator[float, None, bool]:
        """Go on until the region has had that much time. Returns whether all its colorings are known."""
        complete = False
        while not complete and region.seconds < deadline and self._on_target:
            complete = region.orders.advance(2**62) == EXHAUSTED
            region.seconds += (seconds := region.orders.spent())
            yield seconds
        if complete and region.orders.colorings == 0:
            self._problem.prove(self._span + 1, region.core)
        region.was_complete |= complete
        return complete

    def _try_boxes(self, core: IntArray, samples: IntArray, effort: float) -> Iterator[float]:
        """Search a box around each sample that lies in no failed box. Undecided boxes return with a larger budget."""
        reach = 1 + int(self._rng.integers(max(1, self._longest // 2)))
        affordable = int(effort * CONFLICTS_PER_SECOND) + FEWEST_BOX_CONFLICTS
        conflicts = min(options().box_conflicts, affordable)
        boxes = boxes_around(core, samples, reach)
        while boxes.left[0] and effort > 0 and self._on_target:
            if (outcome := self._search.search_next_box(boxes, conflicts)) != ASSUMPTIONS_FAILED:
                conflicts += conflicts // BOX_GROWTH_DIVISOR
            effort -= (seconds := self._take(outcome))
            yield seconds
