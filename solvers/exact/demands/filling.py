"""Set up and drive the search that fills a fixed span. It is strong where the best plans are rigid patterns."""

from collections.abc import Callable, Generator

import numpy as np

from cdgp.instance import IntArray
from cdgp.native.jit import random_state
from cdgp.solvers.exact.demands import fill_kernel as kernel
from cdgp.solvers.exact.demands import tuning
from cdgp.solvers.exact.demands.plans import Plans
from cdgp.solvers.exact.turns import Steps, luby


def fits(plans: Plans, span: int) -> bool:
    return plans.cells.n * span <= tuning.LARGEST_FILLING and plans.cells.longest <= tuning.LONGEST_FILLED_GAP


class Filling:
    def __init__(
        self, plans: Plans, span: int, rng: np.random.Generator, weight: IntArray | None = None, repeats: int = 1
    ) -> None:
        """With `repeats`, the plan is a cycle that meets the demands once it is repeated so often."""
        self._plans, self.span, self._charged, cells = plans, span, 0, plans.cells
        evicts, tabu_until = np.zeros((2, cells.n * span), np.int32)
        self._state = kernel.Filling(
            span=span,
            is_cyclic=repeats > 1,
            separation=np.maximum(cells.separation, 1),
            missing=-(-cells.demand // repeats),
            weight=_even_weights(plans) if weight is None else weight,
            evicts=evicts,
            tabu_until=tabu_until,
            short=np.arange(cells.n),
            counters=np.array([0, cells.n, 0]),
            random=random_state(int(rng.integers(2**31))),
        )

    def start_from(self, colors: IntArray) -> None:
        """Keep the placements of this plan that lie within the span."""
        cells, state, kept = self._plans.cells, self._state, np.flatnonzero(colors <= self.span)
        state.missing[:] -= np.bincount(cells.owner[kept], minlength=cells.n)
        state.short[:] = np.argsort(state.missing == 0, kind="stable")
        state.counters[kernel.SHORT_CELLS] = np.count_nonzero(state.missing)
        kernel.lay_out(cells.graph, state, cells.owner[kept], colors[kept] - 1)

    def search(self, effort: float, is_wanted: Callable[[], bool]) -> Generator[float, None, IntArray | None]:
        """The cells of a complete plan in order of color, unless the effort is spent first."""
        plans, state, counters = self._plans, self._state, self._state.counters
        while effort > 0 and is_wanted() and counters[kernel.STEP] < kernel.LAST_STEP:
            budget = int(min(tuning.FILL_STEP, effort) / tuning.FILL_WORK_SECONDS) + 1
            if kernel.fill(plans.cells.graph, state, budget, plans.run.stop_flag):
                owner, color = np.divmod(np.flatnonzero(state.tabu_until == kernel.HELD), self.span)
                return np.asarray(owner[np.argsort(color, kind="stable")])
            work, self._charged = int(counters[kernel.WORK]) - self._charged, int(counters[kernel.WORK])
            effort -= (seconds := tuning.FILL_CALL_SECONDS + tuning.FILL_WORK_SECONDS * work)
            yield seconds
        return None

    def improve(self, length: float) -> Steps:
        plans = self._plans
        effort = length * tuning.FILL_PLACEMENT_SECONDS * plans.cells.total
        if (order := (yield from self.search(effort, lambda: plans.is_open(self.span)))) is not None:
            plans.offer_order(order)
        yield plans.cells.packing_seconds


def _even_weights(plans: Plans) -> IntArray:
    return np.full(plans.cells.n, tuning.LEAST_WEIGHT, np.int64)


def fill_lower_bound(plans: Plans) -> Steps:
    """Where the bound is the optimum, aiming straight at it is often quicker than coming down to it."""
    rng = np.random.default_rng([plans.run.seed, 4])
    for length in luby():
        if not fits(plans, plans.lower):
            return
        yield from Filling(plans, plans.lower, rng).improve(length)


def fill_downward(plans: Plans) -> Steps:
    """Cut the top off the best plan, or off its reflection. The cells keep most of their weight."""
    rng, weight = np.random.default_rng([plans.run.seed, 5]), _even_weights(plans)

    def attempt(span: int, length: float) -> Steps:
        weight[:] = np.maximum(weight - weight // tuning.DECAY_DIVISOR, tuning.LEAST_WEIGHT)
        filling, best = Filling(plans, span, rng, weight), plans.colors
        filling.start_from(best if rng.integers(2) else best.max() + 1 - best)
        return filling.improve(length)

    yield from plans.descend(attempt, lambda span: fits(plans, span))
