"""The search for wide cores, of dozens to a thousand cells, whose bound comes from a tour with a short memory."""

from collections.abc import Generator

import numpy as np

from cdgp.native.arrays import Floats
from cdgp.problem.instance import IntArray
from cdgp.solvers.exact.demands.bounds import PlanBounds
from cdgp.solvers.exact.demands.cells import Cells
from cdgp.solvers.exact.demands.cores.choose import GRACE_SECONDS, MOST_SLOWDOWN
from cdgp.solvers.exact.demands.prices.tours import Tour, priced_tour
from cdgp.solvers.exact.shared.scheduler import Steps, fading

FEWEST_CELLS = 24
"""The true state graph of a smaller core proves more."""
LOST_GAPS = 5
"""A tour loses a few longest gaps at its ends, so it cannot help once the bounds are closer than so many."""
GROWTH = {1: 1.3, 2: 1.1}
"""By memory: the factor between two sizes. The second memory costs the third power of the size."""
CENTERINGS = 3
"""Rounds in which a core is replaced by the cells that it loads most. It then hardly moves."""
PROMISING, SEED_DISCOUNT = 0.93, 0.9
"""Of the best bound under the short memory, to try the longer; and for each start that a cell was in."""
SWAPPED_PART, LEAST_LUCK, PATIENCE = 0.06, 0.9, 8
"""Up to that part of the cells leaves or joins in one try, by a factor from the second up to 1; and failed tries."""


def has_wide_cores(network: Cells) -> bool:
    return bool(np.diff(network.graph.start).max() >= 2 * FEWEST_CELLS)


def price_tours(bounds: PlanBounds) -> Steps:
    return fading(_WideCores(bounds).steps(), lambda: bounds.lower, GRACE_SECONDS, MOST_SLOWDOWN)


class _WideCores:
    def __init__(self, bounds: PlanBounds) -> None:
        self._bounds, self._network, self._rng = bounds, bounds.cells, bounds.new_random()
        self._seen: set[bytes] = set()

    def steps(self) -> Steps:
        """Grow a core around each cell in turn, first under the short memory, and improve the best by swaps."""
        bounds, network = self._bounds, self._network
        score, best = network.load.copy(), dict.fromkeys(GROWTH, 0)
        for _ in range(network.n):
            if bounds.gap() < LOST_GAPS * network.longest:
                return
            cells = np.array([seed := score.argmax()])
            for memory in GROWTH:
                if (tour := (yield from self._grown(cells, memory))) is None:
                    break
                cells, best[memory] = tour.cells, max(best[memory], tour.bound)
                if tour.bound < PROMISING * best[memory]:
                    break
                if memory == max(GROWTH) and tour.bound > PROMISING * bounds.lower:
                    yield from self._swap(tour)
            score[cells] *= SEED_DISCOUNT
            score[seed] = 0

    def _grown(self, cells: IntArray, memory: int) -> Generator[float, None, Tour | None]:
        """Return the best of ever larger cores around these cells."""
        network, best, size = self._network, None, len(cells)
        while size < network.n or (best is None and size == network.n):
            size = min(max(FEWEST_CELLS, int(GROWTH[memory] * size)), network.n)
            for _ in range(CENTERINGS):
                cells = np.sort(np.argsort(-self._pull(cells, network.demand[cells]), kind="stable")[:size])
            yield CENTERINGS * network.pass_seconds
            tour = yield from self._priced(cells, memory)
            if tour is None or (best is not None and tour.bound <= best.bound):
                break
            best = tour
        return best

    def _swap(self, tour: Tour) -> Steps:
        """Drop some cells with the lowest prices, and take in some with the most pull, for as long as that gains."""
        network, rng, failures = self._network, self._rng, 0
        while failures < PATIENCE:
            leaving, joining = rng.integers(2 + int(SWAPPED_PART * len(tour.cells)), size=2).tolist()
            pull = self._pull(tour.cells, tour.price.clip(0) * network.demand[tour.cells])
            pull *= rng.uniform(LEAST_LUCK, 1, network.n)
            pull[tour.cells] = -1
            kept = tour.cells[np.argsort(tour.price, kind="stable")[leaving:]]
            yield network.pass_seconds
            other = yield from self._priced(np.union1d(kept, np.argsort(-pull, kind="stable")[:joining]), tour.memory)
            tour, failures = (other, 0) if other is not None and other.bound > tour.bound else (tour, failures + 1)

    def _pull(self, cells: IntArray, weight: IntArray) -> Floats:
        by_cell = np.bincount(cells, weight, self._network.n).astype(float)
        return np.asarray(self._network.pull(by_cell) + by_cell * self._network.longest)

    def _priced(self, cells: IntArray, memory: int) -> Generator[float, None, Tour | None]:
        if (key := bytes([memory]) + cells.tobytes()) in self._seen:
            return None
        self._seen.add(key)
        if (tour := (yield from priced_tour(self._network, cells, memory))) is not None:
            self._bounds.prove_by_tour(tour)
        return tour
