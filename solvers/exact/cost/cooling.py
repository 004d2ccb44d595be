"""Simulated annealing of the whole network, each time for twice as long."""

import threading
from functools import cache

import numpy as np

from cdgp.problem.instance import IntArray
from cdgp.solvers.exact.network.bounds import NO_PLAN, ValueBounds
from cdgp.solvers.exact.network.chain import Chain, Energies
from cdgp.solvers.exact.shared.scheduler import Steps

HOT, COLD, SLICES = 0.25, 0.09, 40
"""Of the largest and of the smallest weight. A lower cost is rarely found outside this range."""
FIRST_SWEEPS, STEP_SECONDS, DESCENT_SWEEPS = 200, 0.02, 3
"""Of the first cooling, which then double; of a turn; and of the descent to a local optimum."""
LAST_MOMENT = 0.94
"""The share of the time limit by which a cooling must end, so that its plan is reported in time."""
FEWEST_SHARED_CELLS, REGION_FILL = 200, 0.85
"""From so many cells on, threads cool one plan together. Their regions fill this share, which leaves a seam."""

_MOST_CENTERS = 64


class Cooling:
    """One plan under annealing. In a large network, several threads each cool a region of it that touches no other."""

    def __init__(self, bounds: ValueBounds, energies: Energies, hot: float, threads: int) -> None:
        self._bounds, self._energies, self._hot, self._threads = bounds, energies, hot, threads
        self._values = np.full(energies.tables.variables, -1)
        self._sweeps, self._done, self._began = FIRST_SWEEPS, 0.0, bounds.run.elapsed
        self._claims, self._visits = np.zeros((2, energies.tables.cells), np.int64)
        self._lock, self._by_distance = threading.Lock(), cache(self._cells_by_distance)

    def steps(self) -> Steps:
        run, rng = self._bounds.run, self._bounds.new_random()
        chain, sweeps = Chain(self._energies, rng, run.stop_flag), 1
        if self._bounds.upper == NO_PLAN:
            chain.start(-1)
            self._finish(chain)
            yield chain.spent()
        while True:
            with self._lock:
                progress, length, (region, reach) = self._progress(), self._sweeps, self._claim(rng)
                values = self._values.copy()
                if progress >= 1:
                    self._sweeps, self._done, self._began = 2 * length, 0.0, run.elapsed
            chain.start(values)
            if progress >= 1:
                self._finish(chain)
            else:
                sweeps = min(sweeps, max(1, length // SLICES))
                chain.sweep(self._hot * (COLD * self._energies.lightest / self._hot) ** progress, sweeps, region)
            with self._lock:
                self._values = np.where(self._values < 0, chain.values, self._values)
                self._values[region] = chain.values[region]
                self._claims[reach] -= 1
                self._done += sweeps * len(region) / len(values) * (length == self._sweeps)
            yield (seconds := chain.spent()) + self._bounds.report_seconds * (progress >= 1)
            sweeps = 1 + int(sweeps * min(2.0, STEP_SECONDS / seconds))

    def _progress(self) -> float:
        """Return how far the present cooling is. The last one is hurried, so that it ends within the time limit."""
        run = self._bounds.run
        room = LAST_MOMENT * run.time_limit - self._began
        by_clock = (run.elapsed - self._began) / room if room > 0 else 0.0
        return max(self._done / self._sweeps, by_clock)

    def _finish(self, chain: Chain) -> None:
        chain.sweep(0.0, DESCENT_SWEEPS)
        if not chain.broken or chain.repair(STEP_SECONDS):
            self._bounds.offer_plan(chain.plan())

    def _claim(self, rng: np.random.Generator) -> tuple[IntArray, IntArray]:
        """Return the variables of a region that has had few turns, and the cells that it keeps from other threads."""
        network, cells = self._energies.network, len(self._claims)
        if self._threads == 1:
            return np.arange(len(self._values)), np.zeros(0, np.int64)
        centers = np.arange(0, cells, -(-cells // _MOST_CENTERS))
        turns = self._visits[centers] + rng.random(len(centers))
        order = self._by_distance(int(centers[np.lexsort((turns, self._claims[centers] > 0))[0]]))
        is_inside = np.zeros(cells, bool)
        is_inside[order[self._claims[order] == 0][: int(REGION_FILL * cells / self._threads) + 1]] = True
        variables = np.flatnonzero(is_inside[network.cell])
        is_inside[network.partner[variables][network.partner[variables] >= 0]] = True
        reach = np.union1d(np.flatnonzero(is_inside), network.arcs[is_inside[network.arcs[:, 0]], 1])
        self._claims[reach] += 1
        self._visits += is_inside
        return variables, reach

    def _cells_by_distance(self, center: int) -> IntArray:
        source, target = self._energies.network.arcs.T[:2]
        steps = np.where(np.arange(cells := len(self._claims)) == center, 0, cells)
        for step in range(cells):
            if not len(reached := target[(steps[source] == step) & (steps[target] == cells)]):
                break
            steps[reached] = step + 1
        return np.argsort(steps, kind="stable")
