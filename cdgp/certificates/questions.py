"""How a claim about the order, a T-span or the changes to a plan comes down to a span or to a formula."""

from dataclasses import replace
from typing import Any

import numpy as np

from cdgp.certificates.budget import Budget
from cdgp.certificates.clauses import Cnf
from cdgp.certificates.few_changes import few_changes
from cdgp.certificates.few_colors import Colorings, limit_order
from cdgp.problem.instance import Instance
from cdgp.problem.objectives import COST, ORDER, SPAN

NO_RULES = (
    "a cost has a certificate only if it counts the changes to a plan; `verify --recheck SOLVER` confirms any other"
)


def has_rules(instance: Instance) -> bool:
    return instance.objective != COST or instance._counts_changes


def for_the_span(instance: Instance) -> Instance:
    """Return the instance that asks for the span, with each set of differences weakened to its least distance."""
    if instance.asks_plain_span:
        return instance
    return replace(instance, objective=SPAN, keep=None, listings=(), start=None)


def for_distinct_colors(instance: Instance) -> Instance:
    """Return the graph with each distance at most 1. Numbering a plan's colors from 1 colors it within the order."""
    separations = instance.separations and tuple(min(own, 1) for own in instance.separations)
    edges = np.minimum(instance.edges, [instance.n, instance.n, 1])
    return Instance(instance.labels, edges, demands=instance.demands, separations=separations)


def formula_of(
    instance: Instance, vertices: list[int], bound: int | None, claim: dict[str, Any], budget: Budget
) -> Cnf:
    """Return a formula that is satisfiable if the instance has a plan below the bound, or without one any plan."""
    known = None if bound is None else max(1, bound - 1)
    top = instance.objective.highest_color(instance, known)
    if instance.objective == COST and bound is not None:
        return few_changes(instance, vertices, top, bound - 1, budget)
    colorings = Colorings(
        instance, vertices, min(top, bound - 1) if bound and instance.objective == SPAN else top, budget
    )
    colorings.order_twins(claim.get("twins", []))
    if instance.objective == ORDER and bound is not None:
        limit_order(colorings, bound - 1, claim)
    return colorings.cnf
