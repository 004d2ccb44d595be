"""The relaxation to plain MinGEQ, in which every edge is a least distance and there are no lists.

Its lower bounds hold for the instance, and the order of each of its plans can be packed around the holes.
"""

from collections.abc import Sequence

import numpy as np

from cdgp.limits import MAX_COLOR
from cdgp.problem.color_lists import band_of
from cdgp.problem.instance import Instance
from cdgp.run.result import Progress
from cdgp.solvers.exact.mingeq import mingeq_steps
from cdgp.solvers.exact.restricted.bounds import RestrictedBounds
from cdgp.solvers.exact.restricted.listed import ListedBounds
from cdgp.solvers.exact.shared.scheduler import Steps


def relaxed(instance: Instance) -> Instance:
    return Instance(instance.labels, instance.edges, demands=instance.demands, separations=instance.separations)


def relax(bounds: RestrictedBounds, listed: ListedBounds | None) -> Steps:
    """Solve the relaxation, until its span shows that it cannot raise the lower bound."""
    instance = bounds.instance

    def take(point: Progress, colors: Sequence[int] | None) -> None:
        if colors is None:
            bound, _, evidence, prices = inner.claims
            kind, vertices = evidence or ("core", range(instance.n))
            bounds.prove_with_prices(_within_their_band(bounds, vertices, bound), kind, vertices, prices)
        elif listed is not None:
            order = listed.cells.owner[np.argsort(listed.of_placements(np.array(colors)), kind="stable")]
            listed.offer_order(order)
            listed.offer_order(order[::-1].copy())

    inner = bounds.run.nested(plain := relaxed(instance), take)
    for seconds in mingeq_steps(plain, inner):
        yield seconds
        if (inner.span or MAX_COLOR) <= bounds.lower:
            return


def _within_their_band(bounds: RestrictedBounds, vertices: Sequence[int], span: int) -> int:
    """Return the bound for vertices that need this span, which starts at their lowest color and may pass their last."""
    instance = bounds.instance
    by_lists = {
        tuple(id(lists and lists[v]) for lists in (instance.allowed, instance.blocked, instance.fixed)): v
        for v in vertices
    }
    lowest, highest = band_of(instance.palette(v, bounds.top) for v in by_lists.values())
    return bound if (bound := lowest - 1 + span) <= highest else bounds.top + 1
