"""The hybrid MILP formulation, after Faber, Jabrayilov and Mutzel (arXiv 2403.15961)."""

from typing import Any

import pulp

from cdgp.models.milp.partial_order import OrderVariables, add_edges
from cdgp.models.milp.rows import add_equal
from cdgp.problem.instance import Instance


def hybrid(model: pulp.LpProblem, instance: Instance, max_color: int) -> list[Any]:
    """The partial-ordering formulation, in which each z(v, c) is a binary variable of its own:

        z(v, c) = y(v, c) - y(v, c - 1)

    That leaves the relaxation as it is, and takes a term out of each edge's constraints.
    """
    y = OrderVariables(model, instance, max_color)
    z = [{c: model.add_variable(f"z_{v + 1}_{c}", 0, 1, "Integer") for c in own} for v, own in enumerate(y.palettes)]
    for v, own in enumerate(z):
        for c, chosen in own.items():
            add_equal(model, [(chosen, 1), *y.step(v, c, -1)], 0)
    add_edges(model, instance, y, lambda v, c, sign: [(z[v].get(c, 0), sign)])
    return y.colors()
