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
from cdgp.solvers.exact.demands import tuning
from cdgp.solvers.exact.demands.bounds import PlanBounds
from cdgp.solvers.exact.demands.cells import Cells
from cdgp.solvers.exact.demands.cores import refute
from cdgp.solvers.exact.demands.cores.copies import search_on_copies
from cdgp.solvers.exact.demands.cores.insertion import PlannedOrder
from cdgp.solvers.exact.demands.heuristics.annealing import Annealing, can_aim
from cdgp.solvers.exact.shared.outcomes import ASSUMPTIONS_FAILED, COLORED, EXHAUSTED
from cdgp.solvers.exact.shared.scheduler import Steps, within
from cdgp.solvers.exact.shared.span_descent import descend_by_attempts


def anchor(bounds: PlanBounds) -> Steps:
    """Search for better plans by anchoring, at spans below the best."""
    network, rng = bounds.cells, bounds.new_random()
    if network.expanded_edge_count > tuning.MOST_EXPANDED_EDGES:
        return
    yield tuning.EXPANDED_EDGE_SECONDS * network.expanded_edge_count

    def attempt(span: int, length: float) -> Steps:
        return within(length * tuning.ATTEMPT_PLACEMENT_SECONDS * network.total, Attempt(bounds, span, rng).steps())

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
        self._sweeps, self._annealed = float(tuning.FEWEST_CORE_SWEEPS), 0.0
        """The length of the next cooling, and the nominal seconds that the last core took."""
        self._widening = max(1, network.longest // tuning.WIDENING_DIVISOR)

    def steps(self) -> Steps:
        bounds, network = self._bounds, self._network
        cells = _grown(network, bounds.bottleneck(), bounds.blame, tuning.FIRST_ADDED_ANCHORS)
        yield tuning.LITERAL_SECONDS * network.total * self._span
        while bounds.is_open(self._span):
            core = yield from self._anneal(cells)
            if core is None and bounds.is_open(self._span) and not network.has_holes:
                core = yield from self._count(cells)
            if core is None:
                cells = cells[: max(1, len(cells) - 1)]
            else:
                seconds = self._try_box(core, tuning.LEAST_WIDENING_SECONDS + tuning.WIDENING_EFFORT * self._annealed)
                cells = self._grow(core, seconds)
                yield seconds
            yield tuning.CORE_SECONDS + network.pass_seconds

    def _anneal(self, cells: IntArray) -> Generator[float, None, Annealing | None]:
        """Plan the core within the span. Each try starts from the same order, since a miss has lost what was good."""
        self._annealed = 0.0
        for _ in range(tuning.MISSES):
            core = Annealing(self._bounds, cells, self._places, self._rng, self._span)
            for seconds in chain(
                [tuning.NEW_CHAIN_SECONDS],
                core.cool(tuning.WANDERING_SWEEPS, tuning.WANDERING, goal=0),
                core.cool(int(self._sweeps), tuning.CORE_MENDING, self._span),
            ):
                self._annealed += seconds
                yield seconds
            if not self._bounds.is_open(self._span):
                break
            if core.span <= self._span:
                self._sweeps = max(tuning.FEWEST_CORE_SWEEPS, self._sweeps * tuning.CORE_SWEEPS_KEPT)
                return core
            self._sweeps *= tuning.CORE_SWEEP_GROWTH
        return None

    def _count(self, cells: IntArray) -> Generator[float, None, Annealing | None]:
        """Plan a core that resists annealing by the counting search. Shuffling the cells varies the plan."""
        bounds, network = self._bounds, self._network
        most_nodes = int(tuning.NODES_PER_SWEPT_PLACEMENT * self._sweeps * network.demand[cells].sum())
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
            bounds.blame = tuning.BLAME_DECAY * bounds.blame + involved / involved.max()
        # Where CDCL has nearly all the work, annealing can take several more cells off it.
        count = min(max(int(box_seconds / (tuning.BOX_COST_PER_ADDED * self._annealed)), 1), tuning.MOST_ADDED_ANCHORS)
        cells = _grown(network, core.cells, involved, count if old < tuning.MOST_ANCHORS else 0)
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
            outcome = search.search_box(core.placements, low, high, tuning.BOX_CONFLICTS, tuning.BOX_SECONDS)
            seconds += search.spent() + tuning.WIDENING_SECONDS
            if outcome != ASSUMPTIONS_FAILED or seconds > effort:
                break
            needed_low, needed_high = search.failed_box(core.placements)
            down, up = self._widening * (self._rng.random((2, len(low))) < tuning.WIDENED_PART)
            low, high = np.maximum(low - down * (needed_low > 1), 1), np.minimum(high + up * (needed_high < span), span)
        if outcome == COLORED:
            self._bounds.offer_order(self._network.owner[np.argsort(search.colors(), kind="stable")])
        elif outcome == EXHAUSTED:
            self._bounds.prove(span + 1, "core", range(self._network.total))
        return seconds


def _grown(network: Cells, cells: IntArray, blame: NDArray[np.float64], count: int) -> IntArray:
    """Return the core with `count` more cells, which were in many conflicts and get much of their load from it."""
    blame = blame / (blame.max() or 1) + tuning.LOAD_AS_BLAME * network.load / (network.load.max() or 1)
    for _ in range(min(count, network.n - len(cells))):
        score = blame * (tuning.FAINTEST_PULL + network.load_from(cells) / np.maximum(network.load, 1))
        score[cells] = -1
        cells = np.append(cells, score.argmax())
    return cells
