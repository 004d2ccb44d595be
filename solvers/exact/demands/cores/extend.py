"""Decomposition by anchoring: plan the tight cells first, and fit the rest around them.

Simulated annealing is quick on a core of a few dozen cells and slow on the whole network. CDCL is quick on the loose
cells, once the core's colors are kept within a small box of colors. A box that fails refutes nothing. It is widened
where it failed, and a cell that causes many conflicts joins the core. That cell is inserted into the core's plan, which
a short and cool annealing then mends. Cores grown in this way get far tighter than those that are planned afresh.
"""

from collections.abc import Generator
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from cdgp.problem.instance import IntArray
from cdgp.solvers.exact.cdcl.colors import driver
from cdgp.solvers.exact.cdcl.colors.driver import LITERAL_SECONDS
from cdgp.solvers.exact.demands.bounds import PlanBounds
from cdgp.solvers.exact.demands.cells import EXPANDED_EDGE_SECONDS, MOST_EXPANDED_EDGES, Cells
from cdgp.solvers.exact.demands.cores import refute
from cdgp.solvers.exact.demands.cores.copies import search_on_copies
from cdgp.solvers.exact.demands.heuristics.annealing import Annealing, Schedule, can_aim
from cdgp.solvers.exact.demands.prices.priced_core import CORE_SECONDS
from cdgp.solvers.exact.shared.outcomes import ASSUMPTIONS_FAILED, COLORED, EXHAUSTED
from cdgp.solvers.exact.shared.scheduler import Steps, within
from cdgp.solvers.exact.shared.span_descent import descend_by_attempts

CORE_MENDING = Schedule(0.5, 0.17, 0.1)
"""For a core's plan that a cell has joined. Any hotter loses that plan, and any colder seldom makes room."""
WANDERING, WANDERING_SWEEPS = CORE_MENDING._replace(cold=CORE_MENDING.hot), 16
"""Takes a core's plan out of the box that has just failed."""
ATTEMPT_PLACEMENT_SECONDS = 6e-3
"""The shortest attempt, for each placement: time for a core to grow by a dozen cells."""
FIRST_ADDED_ANCHORS, MOST_ANCHORS = 5, 127
"""Cells beside the priced ones at the start; and as many as four vectors hold, enough for several tight regions."""
BOX_COST_PER_ADDED, MOST_ADDED_ANCHORS = 4, 4
"""A cell joins for each time that a box costs so many times the annealing before it, up to that many at once."""
FEWEST_CORE_SWEEPS, CORE_SWEEP_GROWTH, CORE_SWEEPS_KEPT = 50, 1.15, 0.5
"""A cooling that misses the target makes the next longer, and one that meets it shorter. Many short ones do best."""
MISSES, NEW_CHAIN_SECONDS = 15, 2e-4
"""After so many in a row, the core loses its newest cell. The second is the cost of starting a cooling."""
BOX_CONFLICTS, BOX_SECONDS = 3000, 0.15
"""A box that holds a plan usually shows it within a few thousand conflicts."""
WIDENING_EFFORT, LEAST_WIDENING_SECONDS, WIDENING_SECONDS = 0.15, 2e-3, 5e-5
"""Most boxes fail at once, so a plan earns that part of its cost for wider ones. The last is the cost of a widening."""
WIDENED_PART, WIDENING_DIVISOR = 0.3, 3
"""That part of the bounds in a failure moves, by the longest gap over the second. Moving all soon makes a box hard."""
ACTIVITY_DECAY = 0.95
"""For each round. It is slow, or a second tight region would be forgotten as soon as it is planned."""
LOAD_AS_ACTIVITY, FAINTEST_PULL = 0.01, 0.3
"""Load only breaks ties. The floor lets a core take in a region that it has no edges to."""
NODES_PER_SWEPT_PLACEMENT = 10
"""Counting may then take about as long as the coolings that missed."""
INSERTION_NOISE = 2
"""In colors. A cell that joins again then takes other places."""


def anchor(bounds: PlanBounds) -> Steps:
    """Search for better plans by anchoring, at spans below the best."""
    network, rng = bounds.cells, bounds.new_random()
    if network.expanded_edge_count > MOST_EXPANDED_EDGES:
        return
    yield EXPANDED_EDGE_SECONDS * network.expanded_edge_count

    def attempt(span: int, length: float) -> Steps:
        return within(length * ATTEMPT_PLACEMENT_SECONDS * network.total, Attempt(bounds, span, rng).steps())

    yield from descend_by_attempts(
        bounds, attempt, lambda span: driver.can_encode(network.total, span) and can_aim(network, span)
    )


class Attempt:
    """Anchoring at one span, until a plan is found or that span is no longer worth finding."""

    def __init__(self, bounds: PlanBounds, span: int, rng: np.random.Generator) -> None:
        self._bounds, self._span, self._rng = bounds, span, rng
        self._network = network = bounds.cells
        self._search = search_on_copies(network, span, bounds.run.stop_flag)
        self._places = bounds.colors[np.lexsort((bounds.colors, network.owner))]
        """For each placement, a number that sorts those of the core into the order that annealing starts from."""
        self._search.prefer(np.arange(network.total), self._places)
        self._sweeps, self._annealed = float(FEWEST_CORE_SWEEPS), 0.0
        """The length of the next cooling, and the nominal seconds that the last core took."""
        self._widening = max(1, network.longest // WIDENING_DIVISOR)

    def steps(self) -> Steps:
        bounds, network = self._bounds, self._network
        cells = _grown(network, bounds.bottleneck(), bounds.activity, FIRST_ADDED_ANCHORS)
        yield LITERAL_SECONDS * network.total * self._span
        while bounds.is_open(self._span):
            core = yield from self._anneal(cells)
            if core is None and bounds.is_open(self._span) and not network.has_holes:
                core = yield from self._count(cells)
            if core is None:
                cells = cells[: max(1, len(cells) - 1)]
            else:
                seconds = self._try_box(core, LEAST_WIDENING_SECONDS + WIDENING_EFFORT * self._annealed)
                cells = self._grow(core, seconds)
                yield seconds
            yield CORE_SECONDS + network.pass_seconds

    def _anneal(self, cells: IntArray) -> Generator[float, None, Annealing | None]:
        """Plan the core within the span. Each try starts from the same order, since a miss has lost what was good."""
        self._annealed = 0.0
        for _ in range(MISSES):
            core = Annealing(self._bounds, cells, self._places, self._rng, self._span)
            for seconds in chain(
                [NEW_CHAIN_SECONDS],
                core.cool(WANDERING_SWEEPS, WANDERING, goal=0),
                core.cool(int(self._sweeps), CORE_MENDING, self._span),
            ):
                self._annealed += seconds
                yield seconds
            if not self._bounds.is_open(self._span):
                break
            if core.span <= self._span:
                self._sweeps = max(FEWEST_CORE_SWEEPS, self._sweeps * CORE_SWEEPS_KEPT)
                return core
            self._sweeps *= CORE_SWEEP_GROWTH
        return None

    def _count(self, cells: IntArray) -> Generator[float, None, Annealing | None]:
        """Plan a core that resists annealing by the counting search. Shuffling the cells varies the plan."""
        bounds, network = self._bounds, self._network
        most_nodes = int(NODES_PER_SWEPT_PLACEMENT * self._sweeps * network.demand[cells].sum())
        order = yield from refute.decide(bounds, self._rng.permutation(cells), self._span, most_nodes)
        if order is None or not bounds.is_open(self._span):
            return None
        self._places[network.placements(np.sort(cells))] = np.argsort(order, kind="stable")
        return (yield from self._anneal(cells))

    def _grow(self, core: Annealing, box_seconds: float) -> IntArray:
        """Return the core's cells with those that were most in the way of its box, and insert them into its order."""
        bounds, network, old = self._bounds, self._network, len(core.cells)
        involved = np.bincount(network.owner, self._search.take_involvement()).astype(float)
        if involved.any():
            bounds.activity = ACTIVITY_DECAY * bounds.activity + involved / involved.max()
        # Where CDCL has nearly all the work, annealing can take several more cells off it.
        count = min(max(int(box_seconds / (BOX_COST_PER_ADDED * self._annealed)), 1), MOST_ADDED_ANCHORS)
        cells = _grown(network, core.cells, involved, count if old < MOST_ANCHORS else 0)
        order = PlannedOrder(network, core.placements, *core.windows(self._span), self._span)
        # The even places are left for the cuts between.
        self._places[order.placements] = 2 * np.arange(len(order.placements)) + 1
        for cell in cells[old:].tolist():
            self._places[network.owner == cell] = 2 * order.cheapest_cuts(cell, self._rng)
        return cells

    def _try_box(self, core: Annealing, effort: float) -> float:
        """Search a box around the core's plan. While the effort lasts, widen some of the bounds that make it fail."""
        (low, high), search, span = core.windows(self._span), self._search, self._span
        reach, seconds = 1 + int(self._rng.integers(max(1, self._network.longest // 2))), 0.0
        search.prefer(core.placements, (low + high) // 2)
        low, high = np.maximum(low - reach, 1), np.minimum(high + reach, span)
        while True:
            outcome = search.search_box(core.placements, low, high, BOX_CONFLICTS, BOX_SECONDS)
            seconds += search.spent() + WIDENING_SECONDS
            if outcome != ASSUMPTIONS_FAILED or seconds > effort:
                break
            needed_low, needed_high = search.failed_box(core.placements)
            down, up = self._widening * (self._rng.random((2, len(low))) < WIDENED_PART)
            low, high = np.maximum(low - down * (needed_low > 1), 1), np.minimum(high + up * (needed_high < span), span)
        if outcome == COLORED:
            self._bounds.offer_order(self._network.owner[np.argsort(search.colors(), kind="stable")])
        elif outcome == EXHAUSTED:
            self._bounds.prove(span + 1, "core", range(self._network.total))
        return seconds


def _grown(network: Cells, cells: IntArray, activity: NDArray[np.float64], count: int) -> IntArray:
    """Return the core with `count` more cells, which were in many conflicts and get much of their load from it."""
    activity = activity / (activity.max() or 1) + LOAD_AS_ACTIVITY * network.load / (network.load.max() or 1)
    for _ in range(min(count, network.n - len(cells))):
        score = activity * (FAINTEST_PULL + network.load_from(cells) / np.maximum(network.load, 1))
        score[cells] = -1
        cells = np.append(cells, score.argmax())
    return cells


class PlannedOrder:
    """The placements of a core by their lowest colors, each with the window of colors that it has within the span."""

    def __init__(self, network: Cells, placements: IntArray, low: IntArray, high: IntArray, span: int) -> None:
        by_color = np.argsort(low, kind="stable")
        self._network, self._span = network, span
        self.placements, self._low, self._high = placements[by_color], low[by_color], high[by_color]

    def overruns(self, cell: int) -> IntArray:
        """Return, for each cut of the order, how far a placement of this cell there would lengthen the span.

        The cut k has k placements before it. A negative number is room to spare. Holes are not looked at.
        """
        gap = self._network.gaps_of(cell)[self._network.owner[self.placements]]
        above = np.append(1, np.where(gap > 0, self._low + gap, 1))
        below = np.append(np.where(gap > 0, self._high - gap, self._span), self._span)
        return np.asarray(np.maximum.accumulate(above) - np.minimum.accumulate(below[::-1])[::-1])

    def cheapest_cuts(self, cell: int, rng: np.random.Generator) -> IntArray:
        """Return a cut for each placement of this cell. They keep its separation for as long as that is possible."""
        cost = self.overruns(cell) + INSERTION_NOISE * rng.random(len(self._low) + 1)
        color, cuts = np.append(0, self._low), np.zeros(self._network.demand[cell], np.int64)
        for copy in range(len(cuts)):
            cuts[copy] = cut = cost.argmin()
            cost[abs(color - color[cut]) < self._network.separation[cell]] += self._span
        return cuts
