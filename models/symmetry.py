"""Which colorings a formulation may leave out, since another with the same span remains."""

from typing import NamedTuple

import numpy as np

from cdgp.demands import copy_counts
from cdgp.instance import Instance
from cdgp.models.color_range import vertex_weights

Edges = list[tuple[int, int, int]]


class Symmetry(NamedTuple):
    ascending: Edges
    """Each (u, v, d) says x(v) >= x(u) + d. The copies of a cell can trade colors, so they are put in order."""
    edges: Edges
    """Those that this order does not settle."""
    lower_half: int
    """A vertex that may stay in the lower half of the span, which removes reflections."""


def symmetry_of(instance: Instance) -> Symmetry:
    """A reflection turns a cell's order around, so only its middle copy, or an earlier one, may be kept low."""
    count = copy_counts(instance)
    owner, first = np.repeat(np.arange(len(count)), count), np.cumsum(count) - count
    u, v, _ = instance.edges.T
    is_own, heaviest = owner[u] == owner[v], owner[np.argmax(vertex_weights(instance))]
    ascending, edges = (list(map(tuple, instance.edges[rows].tolist())) for rows in (is_own & (v == u + 1), ~is_own))
    return Symmetry(ascending, edges, int(first[heaviest] + (count[heaviest] - 1) // 2))
