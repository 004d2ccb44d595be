"""The MILP formulations. Each returns a linear expression for the color of each vertex."""

from bisect import bisect_right
from itertools import pairwise
from typing import Any

import pulp

from cdgp.instance import Instance
from cdgp.models.color_range import colors_of
from cdgp.models.symmetry import symmetry_of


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


def partial_order(model: pulp.LpProblem, instance: Instance, max_color: int) -> list[Any]:
    """A binary y(v, c) for "x(v) <= c", rising in c, over the colors that v may take.
    With z(v, c) = y(v, c) - y(v, c - 1), for each edge and c:

        at least d:   z(u, c) + y(v, c + d - 1) - y(v, c - d) <= 1
        exactly d:    z(u, c) <= z(v, c - d) + z(v, c + d)

    One heavy vertex stays in the lower half, which removes reflections. The copies of a cell ascend:
    y(v, c) <= y(u, c - d).
    """
    colors = [colors_of(instance, v, max_color).tolist() for v in range(instance.n)]
    table = [
        [0, *(model.add_variable(f"y_{v + 1}_{c}", 0, 1, "Integer") for c in own[:-1]), 1]
        for v, own in enumerate(colors)
    ]

    def at_most(v: int, c: int) -> Any:
        return table[v][bisect_right(colors[v], c)]

    def exactly(v: int, c: int) -> Any:
        return at_most(v, c) - at_most(v, c - 1)

    for v, own in enumerate(colors):
        for c in own[1:-1]:
            model += at_most(v, c - 1) <= at_most(v, c)
    symmetry = symmetry_of(instance)
    for u, v, d in symmetry.ascending:
        for c in colors[v]:
            model += pulp.lpSum([at_most(v, c), -at_most(u, c - d)]) <= 0
    for u, v, d, is_exact in symmetry.edges:
        for c in colors[u]:
            if is_exact:
                model += pulp.lpSum([exactly(u, c)]) <= pulp.lpSum(exactly(v, e) for e in {c - d, c + d})
            elif d > 0:
                model += pulp.lpSum([exactly(u, c), at_most(v, c + d - 1), -at_most(v, c - d)]) <= 1
    if symmetry.lower_half is not None and len(colors[symmetry.lower_half]) > 1:
        model += pulp.lpSum([at_most(symmetry.lower_half, (colors[symmetry.lower_half][-1] + 1) // 2)]) == 1
    return [own[-1] - pulp.lpSum((b - a) * at_most(v, a) for a, b in pairwise(own)) for v, own in enumerate(colors)]
