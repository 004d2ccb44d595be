"""The assignment model for multicoloring, as `milp/cell_assignment.py` states it, for CP-SAT."""

from __future__ import annotations

from itertools import pairwise
from typing import TYPE_CHECKING, Any

from cdgp.models.common.cell_windows import windows
from cdgp.models.common.color_range import colors_of
from cdgp.problem.instance import Instance

if TYPE_CHECKING:
    from ortools.sat.python.cp_model import CpModel


def cell_assignment(model: CpModel, instance: Instance, max_color: int) -> list[dict[int, Any]]:
    y = {c: model.new_bool_var(f"y_{c}") for c in range(1, max_color + 1)}
    x: list[dict[int, Any]] = []
    for v, demand in enumerate(instance.demands or ()):
        colors = colors_of(instance, v, max_color).tolist() if demand else []
        x.append({c: model.new_bool_var(f"x_{v + 1}_{c}") for c in colors})
        model.add(sum(x[v].values()) == demand)
        for c, own in x[v].items():
            model.add_implication(own, y[c])
        for c in instance.fixed[v] if instance.fixed else ():
            model.add(x[v][c] == 1)
    for lower, higher in pairwise(y.values()):
        model.add_implication(higher, lower)
    for lowest, window in windows(instance, max_color):
        model.add_at_most_one([~y[lowest], *(x[v][c] for v, colors in window for c in colors if c in x[v])])
    model.minimize(sum(y.values()))
    return x
