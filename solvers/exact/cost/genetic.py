"""A genetic algorithm whose crossover is solved exactly, after Kolen's for partial constraint satisfaction.

Each generation fuses every plan with a random other, and descends from the child to a local optimum. That soon leaves
only one plan, so the search starts again with twice the population.
"""

from collections import Counter
from collections.abc import Generator

import numpy as np

from cdgp.native.jit import repeated
from cdgp.problem.instance import IntArray
from cdgp.solvers.exact.cost.cooling import DESCENT_SWEEPS, STEP_SECONDS
from cdgp.solvers.exact.cost.fusion_kernel import Cut, fuse
from cdgp.solvers.exact.network.bounds import NO_PLAN, ValueBounds
from cdgp.solvers.exact.network.chain import Chain, Energies, narrow
from cdgp.solvers.exact.shared.scheduler import Steps

FIRST_POPULATION, MOST_GENES, MOST_GENERATIONS, STALLED_GENERATIONS = 12, 30_000_000, 60, 4
"""The population doubles with each start, until it holds so many values. It mostly converges in 15 generations."""
FUSION_SECONDS, FUSION_TERM_SECONDS = 3e-5, 2e-8
"""Measured costs of a crossover: of the call, and for each constraint."""
AGREEING_STARTS, LEAST_AGREEING_POPULATION = 2, 96
"""Once so many starts of this size or more have ended at the best cost, it is time to try for a proof."""


class Crossover:
    def __init__(self, energies: Energies) -> None:
        self._energies, self._fuse, g = energies, repeated(fuse), energies.tables
        n, (source, target, *_) = g.variables, energies.network.arcs.T
        variable = np.where(np.diff(g.first_variable) > 0, np.append(g.variable_of, 0)[g.first_variable[:-1]], -1)
        arcs = np.flatnonzero((variable[source] >= 0) & (variable[source] < variable[target]))
        ours, theirs = variable[source[arcs]].astype(np.int64), variable[target[arcs]].astype(np.int64)
        pairs = np.unique(np.concatenate([ours * n + theirs, theirs * n + ours]))
        tail, head = np.divmod(pairs, n)
        self.seconds = FUSION_SECONDS + FUSION_TERM_SECONDS * len(arcs)
        level, cursor, queue, path = np.zeros((4, n), np.int32)
        self._cut = Cut(
            terms=len(arcs),
            term_cell=narrow(source[arcs]),
            term_arc=narrow(arcs),
            term_edge=narrow(np.searchsorted(pairs, ours * n + theirs)),
            start=narrow(np.searchsorted(tail, np.arange(n + 1))),
            head=narrow(head),
            reverse=narrow(np.searchsorted(pairs, head * n + tail)),
            capacity=np.zeros(len(pairs), np.int64),
            supply=np.zeros(n, np.int64),
            level=level,
            cursor=cursor,
            queue=queue,
            path=path,
            columns=np.zeros(2 * g.cells, np.int32),
        )

    def __call__(self, first: IntArray, second: IntArray) -> IntArray:
        child, energies = np.empty(len(first), np.int32), self._energies
        self._fuse(energies.tables, self._cut, energies.alone.ravel(), narrow(first), narrow(second), child)
        return child.astype(np.int64)


class Evolution:
    """The starts of the genetic algorithm in all threads."""

    def __init__(self, bounds: ValueBounds, energies: Energies) -> None:
        self._bounds, self._energies, self._population = bounds, energies, FIRST_POPULATION
        self._endings: Counter[int] = Counter()
        self._offered = NO_PLAN

    @property
    def has_converged(self) -> bool:
        """Whether several large populations have ended at the same energy, and none below it."""
        return bool(self._endings) and self._endings[min(self._endings)] >= AGREEING_STARTS

    def steps(self) -> Steps:
        bounds, energies, rng = self._bounds, self._energies, self._bounds.new_random()
        chain, cross = Chain(energies, rng, bounds.run.stop_flag), Crossover(energies)
        while True:
            size = min(self._population, max(2, MOST_GENES // energies.tables.variables))
            self._population = 2 * size
            best = yield from self._evolve(chain, cross, size, rng)
            if size >= LEAST_AGREEING_POPULATION:
                self._endings[_descend(chain, best)] += 1
            if (plan := bounds.run.plan) is not None:
                chain.start(energies.network.values_from(plan))
                _descend(chain, cross(chain.values, best))
                self._offer(chain)

    def _evolve(
        self, chain: Chain, cross: Crossover, size: int, rng: np.random.Generator
    ) -> Generator[float, None, IntArray]:
        plans, energy = np.full((size, chain.energies.tables.variables), -1, np.int32), np.zeros(size, np.int64)
        stalled, total, seconds = 0, None, 0.0
        for generation in range(MOST_GENERATIONS):
            for own, mate in enumerate((np.arange(size) + rng.integers(1, size, size)) % size):
                energy[own] = _descend(chain, cross(plans[own], plans[mate]) if generation else plans[own])
                plans[own], seconds = chain.values, seconds + chain.spent() + cross.seconds
                if seconds > STEP_SECONDS:
                    yield seconds
                    seconds = 0.0
            chain.start(plans[energy.argmin()])
            seconds += self._offer(chain)
            stalled, total = stalled + 1 if energy.sum(dtype=float) == total else 0, energy.sum(dtype=float)
            if energy.min() == energy.max() or stalled == STALLED_GENERATIONS:
                break
        yield seconds
        return np.array(plans[energy.argmin()], np.int64)

    def _offer(self, chain: Chain) -> float:
        if chain.broken or chain.energy >= self._offered:
            return 0.0
        self._offered = chain.energy
        self._bounds.offer_plan(chain.plan())
        return self._bounds.report_seconds


def _descend(chain: Chain, values: IntArray) -> int:
    chain.start(values)
    chain.sweep(0.0, DESCENT_SWEEPS)
    return chain.energy
