"""The MILP formulations. Each returns a linear expression for the color of each vertex."""

from typing import Any

import pulp

from cdgp.instance import Instance
from cdgp.models.symmetry import symmetry_of


def big_m(model: pulp.LpProblem, instance: Instance, max_color: int) -> list[Any]:
    """Integers x(v) in 1..max_color, and a binary b for each edge that says u is above v:

        x(u) - x(v) >= d - M (1 - b),    x(v) - x(u) >= d - M b,    M = max_color - 1 + d

    Under equality no M is needed: x(u) - x(v) = d (2 b - 1). The copies of a cell ascend, with no b.
    """
    x = [model.add_variable(f"x_{v + 1}", 1, max_color, "Integer") for v in range(instance.n)]
    symmetry = symmetry_of(instance)
    for u, v, d in symmetry.ascending:
        model += x[v] - x[u] >= d
    for u, v, d in symmetry.edges:
        if d == 0:
            if instance.problem.is_equality:
                # In PuLP 4, `==` between two variables compares their identity.
                model += x[u] - x[v] == 0
            continue
        u_above = model.add_variable(f"b_{u + 1}_{v + 1}", 0, 1, "Integer")
        if instance.problem.is_equality:
            model += x[u] - x[v] == d * (2 * u_above - 1)
        else:
            big = max_color - 1 + d
            model += x[u] - x[v] >= d - big * (1 - u_above)
            model += x[v] - x[u] >= d - big * u_above
    return x


def partial_order(model: pulp.LpProblem, instance: Instance, max_color: int) -> list[Any]:
    """A binary y(v, c) for "x(v) <= c", rising in c. With z(v, c) = y(v, c) - y(v, c - 1), for each edge and c:

        at least d:   z(u, c) + y(v, c + d - 1) - y(v, c - d) <= 1
        exactly d:    z(u, c) <= z(v, c - d) + z(v, c + d)

    One heavy vertex stays in the lower half, which removes reflections. The copies of a cell ascend:
    y(v, c) <= y(u, c - d).
    """
    table = [
        [model.add_variable(f"y_{v + 1}_{c}", 0, 1, "Integer") for c in range(1, max_color)] for v in range(instance.n)
    ]

    def at_most(v: int, c: int) -> Any:
        return 0 if c < 1 else 1 if c >= max_color else table[v][c - 1]

    def exactly(v: int, c: int) -> Any:
        return at_most(v, c) - at_most(v, c - 1)

    for v in range(instance.n):
        for c in range(2, max_color):
            model += at_most(v, c - 1) <= at_most(v, c)
    symmetry = symmetry_of(instance)
    for u, v, d in symmetry.ascending:
        for c in range(1, max_color + 1):
            model += pulp.lpSum([at_most(v, c), -at_most(u, c - d)]) <= 0
    for u, v, d in symmetry.edges:
        for c in range(1, max_color + 1):
            if instance.problem.is_equality:
                model += pulp.lpSum([exactly(u, c)]) <= pulp.lpSum(exactly(v, e) for e in {c - d, c + d})
            elif d > 0:
                model += pulp.lpSum([exactly(u, c), at_most(v, c + d - 1), -at_most(v, c - d)]) <= 1
    if max_color > 1:
        model += at_most(symmetry.lower_half, (max_color + 1) // 2) == 1
    return [max_color - pulp.lpSum(row) for row in table]
