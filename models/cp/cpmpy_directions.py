"""The formulation by the edges' directions, in CPMpy."""

from typing import Any

import cpmpy

from cdgp.models.common.symmetry import symmetry_of
from cdgp.problem.color_lists import complement
from cdgp.problem.instance import Instance


def cpmpy_directions(
    model: cpmpy.Model, instance: Instance, max_color: int, *, has_equations: bool = True
) -> list[Any]:
    """x(v) among its colors up to max_color, and a Boolean b for each edge:

        b implies x(u) - x(v) >= d,    not b implies x(v) - x(u) >= d

    with = in place of >= on an exact edge. One heavy vertex stays in the lower half, which removes reflections, and
    the copies of a cell ascend. For an engine that has no equations, = is written as >= and <=.
    """
    x = []
    for v in range(instance.n):
        palette = instance.palette(v, max_color)
        x.append(color := cpmpy.intvar(palette[0][0], palette[-1][1], name=f"x_{v + 1}"))
        for low, high in complement(palette, palette[-1][1]):
            model.add((color < low) | (color > high))
    symmetry = symmetry_of(instance)
    for u, v, d in symmetry.ascending:
        model.add(x[v] - x[u] >= d)
    for u, v, d, is_exact in symmetry.edges:
        u_above = cpmpy.boolvar(name=f"b_{u + 1}_{v + 1}")
        for gap, literal in ((x[u] - x[v], u_above), (x[v] - x[u], ~u_above)):
            model.add(literal.implies(gap == d if is_exact and has_equations else gap >= d))
            if is_exact and not has_equations:
                model.add(literal.implies(gap <= d))
    if symmetry.lower_half is not None:
        model.add(x[symmetry.lower_half] <= (max_color + 1) // 2)
    return x
