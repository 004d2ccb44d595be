"""A breadth-first forest, colored so that each of its edges is met exactly."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from cdgp.graphs.adjacency import graph_of
from cdgp.native.arrays import Ints
from cdgp.problem.instance import IntArray


class Forest(NamedTuple):
    colors: IntArray
    parent: IntArray
    """-1 for a root."""
    root: IntArray
    """The smallest vertex of the component."""


def fold(start: Ints, neighbor: Ints, distance: Ints, colors: Ints, parent: Ints, root: Ints, queue: Ints) -> None:
    """Color a forest by stepping down where there is room, and else up. The span is at most twice the longest distance.

    This runs on lists as it stands, and on arrays once it is compiled.
    """
    head = size = 0
    for first in range(len(colors)):
        if colors[first] == 0:
            colors[first], parent[first], root[first], queue[size] = 1, -1, first, first
            size += 1
        while head < size:
            v = queue[head]
            head += 1
            for slot in range(start[v], start[v + 1]):
                u, d = neighbor[slot], distance[slot]
                if colors[u] == 0:
                    colors[u] = colors[v] - d if colors[v] > d else colors[v] + d
                    parent[u], root[u], queue[size] = v, first, u
                    size += 1


def folded_forest(n: int, edges: IntArray, compiled_fold: Callable[..., None] | None = None) -> Forest:
    """Build and color the forest. Without `compiled_fold` this is slower, but waits for no compiler."""
    arrays: list[Any] = [*graph_of(n, edges)[1:], *np.zeros((4, n), np.int64)]
    if compiled_fold is None:
        arrays = [array.tolist() for array in arrays]
    (compiled_fold or fold)(*arrays)
    return Forest(*(np.asarray(values, np.int64) for values in arrays[3:6]))


def odd_cycle(forest: Forest, edges: IntArray) -> list[int] | None:
    """Return a cycle of odd total length, or None, given the forest that was folded on these edges."""
    parent, colors = forest.parent, forest.colors
    closing = np.flatnonzero((colors[edges[:, 0]] + colors[edges[:, 1]] + edges[:, 2]) % 2)
    if len(closing) == 0:
        return None
    paths = [[end] for end in edges[closing[0], :2].tolist()]
    for path in paths:
        while parent[path[-1]] >= 0:
            path.append(int(parent[path[-1]]))
    left, right = paths
    while min(len(left), len(right)) > 1 and left[-2] == right[-2]:
        left.pop()
        right.pop()
    return left + right[-2::-1]
