"""The assignment model for multicoloring.

x(v, c) says that the cell v has the color c, and y(c) that the span reaches c.

    minimize    the sum of all y(c)
    subject to  the sum of x(v, c) over c = demand(v)            for each cell v
                y(c + 1) <= y(c)                                 for each color c
                x(v, c) <= y(c)                                  for each cell v and color c
                the sum of x over a window <= y(its lowest c)    for each window of `cell_windows`
"""

from itertools import pairwise
from typing import Any

import pulp

from cdgp.models.common.cell_windows import windows
from cdgp.models.common.color_range import colors_of
from cdgp.models.milp.rows import add_at_most, add_equal, total
from cdgp.problem.instance import Instance


def cell_assignment(model: pulp.LpProblem, instance: Instance, max_color: int) -> list[dict[int, Any]]:
    y = {c: model.add_variable(f"y_{c}", 0, 1, "Integer") for c in range(1, max_color + 1)}
    x: list[dict[int, Any]] = []
    for v, demand in enumerate(instance.demands or ()):
        colors = colors_of(instance, v, max_color).tolist() if demand else []
        x.append({c: model.add_variable(f"x_{v + 1}_{c}", 0, 1, "Integer") for c in colors})
        if demand:
            add_equal(model, ((own, 1) for own in x[v].values()), demand)
        for c, own in x[v].items() if demand == 1 else ():
            add_at_most(model, [(own, 1), (y[c], -1)], 0)
        for c in instance.fixed[v] if instance.fixed else ():
            add_equal(model, [(x[v][c], 1)], 1)
    for lower, higher in pairwise(y.values()):
        add_at_most(model, [(higher, 1), (lower, -1)], 0)
    # For a cell with several colors, its own windows imply x(v, c) <= y(c).
    for lowest, window in windows(instance, max_color):
        if terms := [(x[v][c], 1) for v, colors in window for c in colors if c in x[v]]:
            add_at_most(model, [*terms, (y[lowest], -1)], 0)
    model.setObjective(total((own, 1) for own in y.values()))
    return x
