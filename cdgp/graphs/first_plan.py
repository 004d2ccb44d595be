"""A greedy plan under any objective and any relations. It may fail where a plan exists."""

from collections import defaultdict
from collections.abc import Callable, Iterator

from cdgp.problem.color_lists import complement
from cdgp.problem.evaluate import verify_in_order
from cdgp.problem.instance import Instance
from cdgp.problem.relations import Listing, plain_relation, signed_intervals

_Charge = tuple[int, int, int | None]
"""The first and the last color of an interval, and what a color in it costs, or None if it is barred."""


def first_plan(instance: Instance, check: Callable[[], None]) -> list[list[int]] | None:
    """Give out the fixed colors, then those to keep, and then the cheapest and lowest that remain."""
    top, demands = instance.objective.highest_color(instance, None), instance.demands or (1,) * instance.n
    near: list[list[Listing]] = [[] for _ in demands]
    for own in instance.constraints():
        near[own.u].append(own)
        near[own.v].append(own._replace(u=own.v, v=own.u))
    for v, separation in enumerate(instance.separations or ()):
        near[v].append(Listing(v, v, plain_relation(separation)))
    plan = [list(own) for own in instance.fixed or [()] * instance.n]

    def charges(v: int) -> Iterator[_Charge]:
        check()
        yield from ((low, high, None) for low, high in complement(instance.palette(v, top), top))
        for _, other, relation, weight in near[v]:
            for low, high in signed_intervals(relation) if plan[other] else ():
                yield from ((color + low, color + high, weight) for color in plan[other])

    for v, kept in enumerate(instance.keep or ()):
        for color, _ in sorted(kept, key=lambda own: -own[1]):
            is_wanted = len(plan[v]) < demands[v] and color <= top and color not in plan[v]
            if is_wanted and not any(low <= color <= high for low, high, _ in charges(v)):
                plan[v].append(color)
    for v in sorted(range(instance.n), key=lambda v: -sum(demands[own.v] for own in near[v])):
        while len(plan[v]) < demands[v] and (cheapest := _cheapest(charges(v), top)) is not None:
            plan[v].append(cheapest)
        if len(plan[v]) < demands[v] and "demands" not in instance.relax:
            return None
    colors = plan if instance.demands is not None else [own[0] for own in plan]
    return plan if verify_in_order(instance, list(colors)) is None else None


def _cheapest(charges: Iterator[_Charge], top: int) -> int | None:
    bars, costs = defaultdict[int, int](int), defaultdict[int, int](int)
    for low, high, weight in charges:
        if high >= 1:
            steps = bars if weight is None else costs
            steps[max(low, 1)] += 1 if weight is None else weight
            steps[high + 1] -= 1 if weight is None else weight
    barred, cost, options = 0, 0, []
    for color in sorted({1, *bars, *costs}):
        barred, cost = barred + bars[color], cost + costs[color]
        if not barred and color <= top:
            options.append((cost, color))
    return min(options)[1] if options else None
