"""Symmetry breaking: which colorings a formulation may leave out, since another with the same value remains."""

from typing import NamedTuple

import numpy as np

from cdgp.models.common.color_range import vertex_weights
from cdgp.problem.expansion import copy_counts
from cdgp.problem.instance import Instance


class Symmetry(NamedTuple):
    ascending: list[tuple[int, int, int]]
    """Each (u, v, d) says x(v) >= x(u) + d. The copies of a cell can trade colors, so they are put in order."""
    edges: list[tuple[int, int, int, bool]]
    """Those that this order does not settle, and whether each is exact."""
    lower_half: int | None
    """A vertex that may stay in the lower half of the span, which removes reflections. Lists of colors allow none."""


def symmetry_of(instance: Instance) -> Symmetry:
    """Return the symmetries that a model of this instance may break.

    A reflection turns a cell's order around, so only its middle copy, or an earlier one, may be kept in the lower half.
    """
    count = copy_counts(instance)
    owner, first = np.repeat(np.arange(len(count)), count), np.cumsum(count) - count
    u, v, _ = instance.edges.T
    is_own, heaviest = owner[u] == owner[v], owner[np.argmax(vertex_weights(instance))]
    rows = list(zip(instance.edge_list(), instance.is_exact.tolist(), is_own.tolist(), strict=True))
    may_reflect = instance.objective.allows_reflection and not instance.restricts_colors
    return Symmetry(
        [edge for edge, _, own in rows if own and edge[1] == edge[0] + 1],
        [(*edge, is_exact) for edge, is_exact, own in rows if not own],
        int(first[heaviest] + (count[heaviest] - 1) // 2) if may_reflect else None,
    )
