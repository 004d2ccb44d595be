"""The strategies that fill a fixed span. They are strong where the best plans are rigid patterns."""

import numpy as np

from cdgp.solvers.exact.demands import tuning
from cdgp.solvers.exact.demands.descent import descend
from cdgp.solvers.exact.demands.fill_search import Filling, even_weights, fits
from cdgp.solvers.exact.demands.plans import Plans
from cdgp.solvers.exact.turns import Steps, luby


def _improve(plans: Plans, filling: Filling, length: float) -> Steps:
    effort = length * tuning.FILL_PLACEMENT_SECONDS * plans.cells.total
    if (colors := (yield from filling.search(effort, lambda: plans.is_open(filling.span)))) is not None:
        plans.offer_order(plans.cells.owner[np.argsort(colors, kind="stable")])
    yield plans.cells.packing_seconds


def fill_lower_bound(plans: Plans) -> Steps:
    """Where the bound is the optimum, aiming straight at it is often quicker than coming down to it."""
    rng = np.random.default_rng([plans.run.seed, 4])
    for length in luby():
        if not fits(plans.cells, plans.lower):
            return
        yield from _improve(plans, Filling(plans.cells, plans.lower, plans.run.stop_flag, rng), length)


def fill_downward(plans: Plans) -> Steps:
    """Cut the top off the best plan, or off its reflection. The cells keep most of their weight."""
    cells, rng = plans.cells, np.random.default_rng([plans.run.seed, 5])
    weight = even_weights(cells)

    def attempt(span: int, length: float) -> Steps:
        weight[:] = np.maximum(weight - weight // tuning.DECAY_DIVISOR, tuning.LEAST_WEIGHT)
        filling, best = Filling(cells, span, plans.run.stop_flag, rng, weight), plans.colors
        filling.start_from(cells.owner, best if rng.integers(2) else best.max() + 1 - best)
        return _improve(plans, filling, length)

    yield from descend(plans, attempt, lambda span: fits(cells, span))
