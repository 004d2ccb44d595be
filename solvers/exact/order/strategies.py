"""The portfolio for the order: classical coloring as a relaxation, emptying colors by local search, and cores."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from cdgp.problem.expansion import by_label
from cdgp.problem.instance import Instance
from cdgp.problem.relations import reach_of
from cdgp.run.result import Progress
from cdgp.solvers.exact.mingeq import mingeq_steps
from cdgp.solvers.exact.network.bounds import NO_PLAN, ValueBounds
from cdgp.solvers.exact.network.chain import Energies
from cdgp.solvers.exact.network.cores import MOST_CORE_VARIABLES, aim_at_bound, grow_cores
from cdgp.solvers.exact.network.formula import Formula
from cdgp.solvers.exact.network.network import Network
from cdgp.solvers.exact.network.points import Points
from cdgp.solvers.exact.order.emptying import empty_colors
from cdgp.solvers.exact.order.formulas import Counted, Slotted
from cdgp.solvers.exact.shared.scheduler import Steps, Strategy, turns

RELAXATION_SHARE, SOLE_RELAXATION_SHARE = 0.1, 10.0
"""Of classical coloring. Where nothing limits the colors, it is the whole problem."""
EMPTYING_SHARE, CORE_SHARE = 1.0, 2.0
"""The first finds most plans, and the second the proofs that no clique gives."""
MOST_FREE_SLOTS = (1, 1, 3, -1)
"""For the attempts in turn. Slots refute faster where few are free, and a counter is better at finding plans."""
HEAD_START = 0.5
"""Of the cores that aim below the best value. Before that, the bound is seldom what a search should aim at."""


def order_strategies(bounds: ValueBounds, network: Network | None) -> list[Strategy]:
    instance = bounds.instance
    is_free = not (instance.restricts_colors or instance.is_exact.any() or instance.max_color)
    strategies = [Strategy(_relax(bounds), SOLE_RELAXATION_SHARE if is_free else RELAXATION_SHARE)]
    if network is not None:
        energies, points = Energies(network, 1), Points(network)
        strategies.append(Strategy.replicated(partial(empty_colors, bounds, energies, points), EMPTYING_SHARE))
        if len(points.variables) <= MOST_CORE_VARIABLES:
            strategies.append(Strategy(_refute(bounds, energies, points), CORE_SHARE))
    return strategies


def _relax(bounds: ValueBounds) -> Steps:
    """Color the graph with every distance at 1. Its colorings are plans too, if they can be spread far enough."""
    instance = bounds.instance
    separations = instance.separations and tuple(min(own, 1) for own in instance.separations)
    edges = np.minimum(instance.edges, [instance.n, instance.n, 1])
    plain = Instance(instance.labels, edges, demands=instance.demands, separations=separations)
    reaches = *(reach_of(own.relation) for own in instance.listings), *(instance.separations or ())
    step, may_spread = (
        max(1, instance.max_distance, *reaches),
        not (instance.restricts_colors or instance.is_exact.any()),
    )

    def take(point: Progress, colors: Sequence[int] | None) -> None:
        if colors is None:
            bound, _, evidence, _ = inner.claims
            bounds.prove_value(bound, *(evidence or ("core", range(instance.n))))
        elif may_spread and 1 + (max(colors) - 1) * step <= (instance.max_color or NO_PLAN):
            spread = by_label(instance, [1 + (color - 1) * step for color in colors]).values()
            bounds.offer_plan([own if isinstance(own, list) else [own] for own in spread])

    inner = bounds.run.nested(plain, take)
    for seconds in mingeq_steps(plain, inner):
        yield seconds
        if (inner.span or NO_PLAN) <= bounds.lower:
            return


def _refute(bounds: ValueBounds, energies: Energies, points: Points) -> Steps:
    width, cliques = 1 if points.partner is None else 2, (yield from points.cliques())
    bounds.prove_value(width * len(cliques[0]), "clique", (v for i in cliques[0] for v in points.variables[i].cells))

    def formulate(clique: list[int], upper: int, attempt: int) -> Formula:
        if upper == NO_PLAN:
            return Formula(points, points.columns)
        most = (upper - 1) // width
        has_slots = most - len(clique) <= MOST_FREE_SLOTS[attempt % len(MOST_FREE_SLOTS)]
        return Slotted(points, most, clique) if has_slots else Counted(points, most)

    hoping = aim_at_bound(bounds, energies, cliques[0], lambda target: Counted(points, (target - 1) // width), width)
    refuting = Strategy(grow_cores(bounds, energies, cliques, formulate), 1.0)
    yield from turns([refuting, Strategy(hoping, 1.0).after(HEAD_START)], bounds)
