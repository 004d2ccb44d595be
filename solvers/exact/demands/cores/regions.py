"""Spatial decomposition for large sparse networks: plan the few tight regions alone, and fit the rest around them.

A search on all cells spends nearly all of its time on loose ones, and seldom finds the rigid pattern that a tight
region needs. So each region goes to the whole portfolio as a small instance. Its plan is then frozen, and tabu search
fits the other cells. A cell that stays short starts a new region, or joins those that it touches.
"""

from collections.abc import Callable, Generator

import numpy as np

from cdgp.problem.instance import Instance, IntArray, induced_edges
from cdgp.solvers.exact.demands.bounds import PlanBounds
from cdgp.solvers.exact.demands.cores.choose import GRACE_SECONDS, MOST_SLOWDOWN
from cdgp.solvers.exact.demands.heuristics.tabu import TabuSearch, can_tabulate, even_weights, improve
from cdgp.solvers.exact.demands.prices.priced_core import Core
from cdgp.solvers.exact.options import options
from cdgp.solvers.exact.shared.scheduler import Steps, fading, luby, within
from cdgp.solvers.exact.shared.span_descent import IDLE_SECONDS

FEWEST_CELLS = 150
"""The portfolio plans a smaller network as a whole. No region gets this large, so regions do not nest."""
ADDED = 6
"""Cells that join a region beside one that stayed short, since its neighbors are mostly the next to fail."""
FIRST_GAIN = 0.7
"""The part of the gap that an attempt tries to close. It is halved after a failure, and doubled after a success."""
REGION_PLACEMENT_SECONDS, FITTING_LENGTH = 1e-3, 0.03
"""The shortest attempt at a region, for each placement; and the fitting, in shortest attempts of the tabu search. Loose
cells fit at once, so a longer fitting only delays the next region."""

Portfolio = Callable[[PlanBounds], Steps]


def plan_by_regions(bounds: PlanBounds, portfolio: Portfolio) -> Steps:
    """Where the demands are even, no region is tighter than the rest, so the share fades without better plans."""
    return fading(_Regions(bounds, portfolio).steps(), lambda: bounds.upper, GRACE_SECONDS, MOST_SLOWDOWN)


class _Regions:
    def __init__(self, bounds: PlanBounds, portfolio: Portfolio) -> None:
        self._bounds, self._network, self._portfolio = bounds, bounds.cells, portfolio
        self._rng = bounds.new_random()
        self._regions: list[IntArray] = []
        """No edge joins two of them."""
        self._plans: dict[bytes, IntArray] = {}
        """The best plan so far of each region."""

    def steps(self) -> Steps:
        bounds, gain, lengths, length = self._bounds, FIRST_GAIN, luby(), 1
        while can_tabulate(self._network, bounds.lower) and not bounds.closed:
            span = bounds.upper - max(1, int(gain * bounds.gap()))
            if not can_tabulate(self._network, span):
                yield IDLE_SECONDS
                continue
            if not self._regions:
                self._add_region(bounds.bottleneck())
            yield self._network.pass_seconds
            yield from self._attempt(span, length)
            if bounds.upper <= span:
                gain = min(2 * gain, FIRST_GAIN)
            else:
                gain, length = gain / 2, next(lengths)

    def _attempt(self, span: int, length: int) -> Steps:
        """Enlarge the regions until the rest fits around them, or one of them has no plan within the span."""
        bounds, network = self._bounds, self._network
        while bounds.is_open(span):
            for region in self._regions:
                if len(region) >= FEWEST_CELLS or not (yield from self._plan(region, span, length)):
                    self._regions = []
                    return
            search = TabuSearch(network, span, bounds.run.stop_flag, self._rng, weight := even_weights(network))
            for region in self._regions:
                search.start_from(network.owner[network.placements(region)], self._plans[region.tobytes()])
            search.freeze()
            search.start_from(network.owner, bounds.colors)
            yield network.packing_seconds
            yield from improve(bounds, search, FITTING_LENGTH * length)
            if bounds.is_open(span):
                self._add_region(np.array([(weight * search._state.missing).argmax()]))

    def _add_region(self, cells: IntArray) -> None:
        """Make a region of these cells and some that they load most, together with each region that it touches."""
        network = self._network
        touched = self._touched_by(cells)
        cells = np.unique(np.concatenate([cells, *touched]))
        for _ in range(ADDED if touched else options().first_region - len(cells)):
            score = network.load_from(cells) * np.sqrt(network.demand)
            score[cells] = 0
            if score.any():
                cells = np.union1d(cells, score.argmax())
        touched = self._touched_by(cells)
        apart = [region for region in self._regions if not any(region is own for own in touched)]
        self._regions = [np.unique(np.concatenate([cells, *touched])), *apart]

    def _touched_by(self, cells: IntArray) -> list[IntArray]:
        is_near = self._network.load_from(cells) > 0
        is_near[cells] = True
        return [region for region in self._regions if is_near[region].any()]

    def _plan(self, region: IntArray, span: int, length: int) -> Generator[float, None, bool]:
        """Plan a region alone, and return whether that fits the span. Its prices bound the whole network too."""
        bounds, network, key = self._bounds, self._network, region.tobytes()
        if key in self._plans and self._plans[key].max() <= span:
            return True
        demands, separations = (tuple(own[region].tolist()) for own in (network.demand, network.separation))
        edges = induced_edges(network.edges, network.n, region)
        instance = Instance(tuple(range(len(region))), edges, demands=demands, separations=separations)
        inner = PlanBounds(instance, bounds.run.nested(instance), unit=1)
        # No plan below the span is needed.
        inner.lower = max(inner.lower, span)
        for seconds in within(length * REGION_PLACEMENT_SECONDS * sum(demands), self._portfolio(inner)):
            yield seconds
            if inner.lower > span or not bounds.is_open(span):
                break
        for core in inner.cores:
            bounds.keep(core._replace(cells=region[core.cells]))
        if isinstance(witness := inner.witness, Core) and inner.lower > span:
            bounds.prove_by(witness._replace(cells=region[witness.cells]), inner.lower)
        self._plans[key] = min(inner.colors, self._plans.get(key, inner.colors), key=np.max)
        return inner.upper <= span
