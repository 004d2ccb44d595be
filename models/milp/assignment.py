"""The assignment MILP formulation, which has a binary variable for each vertex and color."""

from typing import Any

import numpy as np
import pulp

from cdgp.models.common.color_range import colors_of, window_starts
from cdgp.models.common.symmetry import symmetry_of
from cdgp.models.milp.rows import add_at_most, add_equal, total
from cdgp.problem.instance import Instance


def assignment(model: pulp.LpProblem, instance: Instance, max_color: int) -> list[Any]:
    """A binary z(v, c) for "x(v) = c", of which each vertex has one. For each edge:

        at least d:   the sum of z(u, c) + z(v, c) over any d consecutive colors c is at most 1
        exactly d:    z(u, c) <= z(v, c - d) + z(v, c + d)

    One heavy vertex stays in the lower half, which removes reflections. The copies of a cell ascend: x(u) + d <= x(v).
    """
    palettes, symmetry = [colors_of(instance, v, max_color) for v in range(instance.n)], symmetry_of(instance)
    if symmetry.lower_half is not None:
        palettes[symmetry.lower_half] = palettes[symmetry.lower_half][: (max_color + 1) // 2]
    z = [
        {c: model.add_variable(f"z_{v + 1}_{c}", 0, 1, "Integer") for c in own.tolist()}
        for v, own in enumerate(palettes)
    ]
    terms = [[(chosen, 1) for chosen in own.values()] for own in z]
    x = [total((chosen, c) for c, chosen in own.items()) for own in z]

    def windows(v: int, lows: Any, d: int) -> list[list[tuple[Any, int]]]:
        begins, ends = (np.searchsorted(palettes[v], colors).tolist() for colors in (lows, lows + d))
        return [terms[v][begin:end] for begin, end in zip(begins, ends, strict=True)]

    for own in terms:
        add_equal(model, own, 1)
    for u, v, d in symmetry.ascending:
        model.addConstraint(x[v] - x[u] >= d)
    for u, v, d, is_exact in symmetry.edges:
        if is_exact:
            for c, chosen in z[u].items():
                add_at_most(model, [(chosen, 1), *((z[v].get(e, 0), -1) for e in {c - d, c + d})], 0)
        elif d > 0:
            lows = window_starts(palettes[u], palettes[v], d, max_color)
            for ours, theirs in zip(windows(u, lows, d), windows(v, lows, d), strict=True):
                if ours and theirs:
                    add_at_most(model, ours + theirs, 1)
    return x
