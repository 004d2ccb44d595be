"""The Python side of simulated annealing over orders, on all cells or on a core."""

import math
from collections.abc import Callable, Iterator
from itertools import cycle
from typing import NamedTuple

import numpy as np

from cdgp.native.arrays import LANES, Lanes
from cdgp.native.jit import random_state
from cdgp.native.vectors import compiled, new_lanes, width_for
from cdgp.problem.instance import IntArray
from cdgp.solvers.exact.demands.bounds import PlanBounds
from cdgp.solvers.exact.demands.cells import Cells
from cdgp.solvers.exact.demands.heuristics import anneal_kernel as kernel
from cdgp.solvers.exact.demands.holes import permitted_table
from cdgp.solvers.exact.options import options
from cdgp.solvers.exact.shared.scheduler import Steps
from cdgp.solvers.exact.shared.span_descent import IDLE_SECONDS

LARGEST_ANNEALING = 4_000_000
"""Cells times placements, beyond which a sweep takes too long."""


class Schedule(NamedTuple):
    softness: float
    """The slack, in colors, at which a chain strains e times less than a critical one."""
    hot: float
    cold: float
    """A move that raises the strain by the factor f is taken with the probability f ** (-1 / temperature)."""


SCHEDULES = (Schedule(0.9, 0.15, 0.04), Schedule(0.5, 0.35, 0.08), Schedule(0.7, 0.08, 0.02))
"""On all cells, in turn. The last stays near the best plan."""
CORE_SCHEDULE = Schedule(0.68, 0.22, 0.07)
"""The middle of a broad optimum on GEOM cores."""
GAP_PER_SOFTNESS = 5
"""Where the mean gap is longer, the softness grows with it."""
SWEEP_GROWTH = 1.5
"""Of the coolings on all cells, so that the last takes a third of the time."""
SHORTEST_REACH, CELLS_PER_REACH, LONGEST_REACH = 32, 3, 80
"""Placements that a move may pass: more with more cells, since more of them lie between two that interfere."""
FEWEST_TEMPERATURES, ANNEALING_STEP = 8, 3e-3
"""Calls of one cooling, and the longest of them in seconds."""
ANNEALING_CALL_SECONDS, SCAN_SECONDS, VECTOR_SECONDS = 2e-5, 1.5e-8, 8e-9
"""Measured costs. The last two are for each placement that a scan passes."""

_LANE = "uint16"
_NO_GAP = np.iinfo(_LANE).max
# In longest gaps.
_LIFT = 4
# Half of a lane is left for the span to rise in.
_ROOM = _NO_GAP // 2
_QUANTILES = (np.arange(kernel.DRAWS) + 0.5) / kernel.DRAWS


def anneal_kernel() -> Callable[..., None]:
    return compiled(kernel.anneal, _LANE)


def can_anneal(cells: int, placements: int) -> bool:
    return width_for(cells + 1) * max(cells, placements) <= LARGEST_ANNEALING


def can_aim(network: Cells, span: int) -> bool:
    """Return whether annealing can take the holes within this span, which it lists color by color."""
    is_narrow = span + _LIFT * network.longest < _ROOM and network.n * span <= LARGEST_ANNEALING
    return is_narrow or not network.has_holes


def _jumps(network: Cells, cells: IntArray, span: int) -> Lanes:
    permitted, colors = permitted_table(network.holes, cells, span), np.arange(1, span + 1)
    own_or_beyond = np.where([permitted, permitted[:, ::-1]], colors, span + 1)
    jumps = np.zeros((2, len(cells), span + 1), _LANE)
    jumps[..., 1:] = np.minimum.accumulate(own_or_beyond[..., ::-1], axis=2)[..., ::-1] - colors
    return jumps.ravel()


class Annealing:
    """One annealing chain. A span too long for a vector lane is measured in coarser units, with the gaps rounded up."""

    def __init__(
        self, bounds: PlanBounds, cells: IntArray, colors: IntArray, rng: np.random.Generator, aim: int
    ) -> None:
        """Start from the order that these cells have in `colors`, which need not be a valid plan.

        With holes, the order is fitted to those within the span `aim`, which `can_aim` must allow.
        """
        network, n, self._stop = bounds.cells, len(cells), bounds.run.stop_flag
        self.cells, self.placements = cells, network.placements(cells)
        self._unit = 1 if network.has_holes else 1 + (bounds.upper + _LIFT * network.longest) // _ROOM
        gap, total, width = -(-network.matrix(cells) // self._unit), len(self.placements), width_for(n + 1)
        longest = max(1, int(gap.max()))
        shortfall = new_lanes(_LANE, n * width, _NO_GAP)
        shortfall.reshape(n, width)[:, :n] = np.where(gap > 0, longest - gap, _NO_GAP)
        shortfall.reshape(n, width)[:, n] = longest
        head, tail = (new_lanes(_LANE, (total + 1) * width, 0) for _ in range(2))
        head[: n + 1], tail[total * width + n] = 1, _LIFT * longest
        by_color = np.argsort(colors[self.placements], kind="stable")
        order = np.repeat(np.arange(n, dtype=np.int32), network.demand[cells])[by_color]
        self._typical_gap = float(gap.sum() / max(1, np.count_nonzero(gap)))
        self._chain = kernel.Chain(
            n=n,
            width=width,
            total=total,
            longest=longest,
            lift=_LIFT * longest,
            allowance=1,
            reach=min(LONGEST_REACH, SHORTEST_REACH + n // CELLS_PER_REACH),
            rate=1.0,
            shortfall=shortfall,
            colors=aim + 1 if network.has_holes else 0,
            jump=_jumps(network, cells, aim) if network.has_holes else np.zeros(0, _LANE),
            head=head,
            tail=tail,
            trial=new_lanes(_LANE, 2 * width, 0),
            order=order,
            best=order.copy(),
            key=np.zeros(total, np.int64),
            leniency=np.ones(kernel.DRAWS),
            counters=np.array([_NO_GAP, _NO_GAP, 0, 0]),
            random=random_state(int(rng.integers(2**31))),
        )
        scanned = total * min(self._chain.reach, total / 2)
        self.sweep_seconds = scanned * (SCAN_SECONDS + VECTOR_SECONDS * width / LANES)

    def _in_colors(self, counter: int) -> int:
        return (int(self._chain.counters[counter]) - 1) * self._unit + 1

    @property
    def span(self) -> int:
        return self._in_colors(kernel.SPAN)

    @property
    def best_span(self) -> int:
        return self._in_colors(kernel.BEST_SPAN)

    @property
    def best_order(self) -> IntArray:
        return np.asarray(self.cells[self._chain.best])

    def windows(self, span: int) -> tuple[IntArray, IntArray]:
        """Return the lowest and highest color that each placement can have in this order, within this span."""
        chain = self._chain
        cuts = np.argsort(chain.order, kind="stable")
        lanes = cuts * chain.width + chain.order[cuts]
        below, above = chain.head[lanes].astype(np.int64) - 1, chain.tail[lanes].astype(np.int64) - chain.lift
        return 1 + below * self._unit, span - above * self._unit

    def cool(self, sweeps: int, schedule: Schedule, goal: int) -> Steps:
        """Cool from hot to cold in this many sweeps, or until the span is within the goal."""
        softness = schedule.softness * max(1.0, self._typical_gap / GAP_PER_SOFTNESS)
        self._chain = chain = self._chain._replace(rate=math.log2(math.e) / softness, allowance=math.ceil(softness))
        per_step = max(1, min(sweeps // FEWEST_TEMPERATURES, int(ANNEALING_STEP / self.sweep_seconds)))
        for done in range(0, sweeps, per_step):
            chain.leniency[:] = _QUANTILES ** (schedule.hot * (schedule.cold / schedule.hot) ** (done / sweeps))
            before = int(chain.counters[kernel.SWEEPS])
            anneal_kernel()(chain, per_step, (goal - 1) // self._unit + 1, self._stop)
            yield ANNEALING_CALL_SECONDS + self.sweep_seconds * (int(chain.counters[kernel.SWEEPS]) - before)
            if self.span <= goal:
                return


def _rounds() -> Iterator[tuple[int, Schedule]]:
    sweeps = float(options().first_sweeps)
    for schedule in cycle(SCHEDULES):
        yield int(sweeps), schedule
        sweeps *= SWEEP_GROWTH


def anneal_all(bounds: PlanBounds) -> Steps:
    """Anneal all cells with ever longer coolings, each of which starts from the best plan."""
    cells, rng = bounds.cells, bounds.new_random()
    for sweeps, schedule in _rounds() if can_anneal(cells.n, cells.total) else ():
        while not can_aim(cells, aim := bounds.upper - 1):
            yield IDLE_SECONDS
        annealing = Annealing(bounds, np.arange(cells.n), bounds.colors, rng, aim)
        offered = math.inf
        for seconds in annealing.cool(sweeps, schedule, goal=0):
            if annealing.best_span < offered:
                offered = annealing.best_span
                bounds.offer_order(annealing.best_order)
                seconds += cells.packing_seconds
            yield seconds
