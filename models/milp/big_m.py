"""The big-M MILP formulation, which has an integer variable for each color and a binary one for each edge."""

from typing import Any

import pulp

from cdgp.models.common.symmetry import symmetry_of
from cdgp.problem.instance import Instance


def big_m(model: pulp.LpProblem, instance: Instance, max_color: int) -> list[Any]:
    """Integers x(v) in 1..max_color, and a binary b for each edge that says u is above v:

        x(u) - x(v) >= d - M (1 - b),    x(v) - x(u) >= d - M b,    M = max_color - 1 + d

    On an exact edge no M is needed: x(u) - x(v) = d (2 b - 1). The copies of a cell ascend, with no b.
    A vertex whose colors have gaps chooses one of their intervals, by a binary z for each.
    """
    x = [model.add_variable(f"x_{v + 1}", 1, max_color, "Integer") for v in range(instance.n)]
    for v in range(instance.n) if instance.features else ():
        if (palette := instance.palette(v, max_color)) != [(1, max_color)]:
            chosen = [model.add_variable(f"z_{v + 1}_{low}", 0, 1, "Integer") for low, _ in palette]
            model += pulp.lpSum(chosen) == 1
            model += x[v] - pulp.lpSum(low * z for (low, _), z in zip(palette, chosen, strict=True)) >= 0
            model += x[v] - pulp.lpSum(high * z for (_, high), z in zip(palette, chosen, strict=True)) <= 0
    symmetry = symmetry_of(instance)
    for u, v, d in symmetry.ascending:
        model += x[v] - x[u] >= d
    for u, v, d, is_exact in symmetry.edges:
        if d == 0:
            if is_exact:
                # In PuLP 4, `==` between two variables compares their identity.
                model += x[u] - x[v] == 0
            continue
        u_above = model.add_variable(f"b_{u + 1}_{v + 1}", 0, 1, "Integer")
        if is_exact:
            model += x[u] - x[v] == d * (2 * u_above - 1)
        else:
            big = max_color - 1 + d
            model += x[u] - x[v] >= d - big * (1 - u_above)
            model += x[v] - x[u] >= d - big * u_above
    return x
