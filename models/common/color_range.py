"""All that the independent backends share: a greedy coloring and a range that holds an optimal one."""

import heapq
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cdgp.graphs.adjacency import adjacency_lists
from cdgp.graphs.forest import folded_forest
from cdgp.models.common.group_fit import first_fit_in_groups
from cdgp.problem.color_bound import highest_color_needed
from cdgp.problem.evaluate import verify_in_order
from cdgp.problem.instance import Instance, IntArray


class ColorRange(NamedTuple):
    max_color: int
    greedy: list[int] | None


def color_range(instance: Instance, check: Callable[[], None] = lambda: None) -> ColorRange:
    """Return a greedy coloring, and a `max_color` such that an optimal coloring lies in 1..max_color, if any exists.

    `check` is called now and then, and may raise to end the work.
    """
    if instance.exact_pairs is not None or instance.restricts_colors:
        return _with_restrictions(instance, check)
    if instance.problem.is_equality:
        greedy = folded_forest(instance.n, instance.edges).colors.tolist()
    else:
        greedy = _first_fit(instance, check)
    if verify_in_order(instance, greedy) is None:
        return ColorRange(max(greedy, default=1), greedy)
    top = 1 + _diameter_bound(instance, check) if instance.problem.is_equality else max(greedy)
    return ColorRange(min(top, instance.max_color or top), None)


def _with_restrictions(instance: Instance, check: Callable[[], None]) -> ColorRange:
    top = highest_color_needed(instance)
    greedy = first_fit_in_groups(instance, top, check)
    is_valid = greedy is not None and verify_in_order(instance, greedy) is None
    return ColorRange(max(greedy, default=1), greedy) if greedy is not None and is_valid else ColorRange(top, None)


def colors_of(instance: Instance, v: int, max_color: int) -> IntArray:
    return np.concatenate([np.zeros(0, np.int64), *(np.arange(a, b + 1) for a, b in instance.palette(v, max_color))])


def _color_counts(instance: Instance, max_color: int) -> NDArray[np.float64]:
    counts = np.full(instance.n, float(max_color))
    for v in range(instance.n) if instance.restricts_colors else ():
        counts[v] = sum(high - low + 1 for low, high in instance.palette(v, max_color))
    return counts


def clause_count(instance: Instance, max_color: int, per_edge: IntArray | int = 1) -> int:
    """Estimate the size of a model with a constraint for each vertex and color, and some for each edge and color."""
    counts = _color_counts(instance, max_color)
    return int(counts.sum() + (counts[instance.edges[:, 0]] * per_edge).sum())


def clashing_pairs(instance: Instance, max_color: int) -> int:
    """Estimate how many pairs of colors lie too close, over all edges."""
    counts, (u, v, d) = _color_counts(instance, max_color), instance.edges.T
    return int((counts[u] * np.minimum(counts[v], np.maximum(0, 2 * d - 1))).sum())


def window_starts(ours: IntArray, theirs: IntArray, d: int, max_color: int) -> IntArray:
    """Return the lowest colors of windows of d colors, such that any two of these colors that clash share a window."""
    return np.unique(np.minimum(np.concatenate([ours, theirs]), max(1, max_color - d + 1)))


def vertex_weights(instance: Instance) -> list[float]:
    """Return the sum of the distances at each vertex."""
    ends, distances = instance.edges[:, :2].ravel(), np.repeat(instance.edges[:, 2], 2)
    weights: list[float] = np.bincount(ends, distances, instance.n).tolist()
    return weights


def _first_fit(instance: Instance, check: Callable[[], None]) -> list[int]:
    start, neighbor, distance = adjacency_lists(instance.n, instance.edges)
    colors = [0] * instance.n
    for v in sorted(range(instance.n), key=vertex_weights(instance).__getitem__, reverse=True):
        check()
        slots = (slot for slot in range(start[v], start[v + 1]) if colors[neighbor[slot]])
        color = 1
        for low, high in sorted((colors[neighbor[s]] - distance[s], colors[neighbor[s]] + distance[s]) for s in slots):
            if low < color < high:
                color = high
        colors[v] = color
    return colors


def _diameter_bound(instance: Instance, check: Callable[[], None]) -> int:
    """Bound the span under equality, where two colors differ by at most the length of any path between their vertices.

    Paths through the root of a shortest-path tree give at most the two largest depths together.
    """
    start, neighbor, distance = adjacency_lists(instance.n, instance.edges)
    seen, bound = [False] * instance.n, 0
    for root in sorted(range(instance.n), key=lambda v: start[v] - start[v + 1]):
        heap, depths = [(0, root)], [0]
        while heap:
            depth, v = heapq.heappop(heap)
            if not seen[v]:
                check()
                seen[v] = True
                depths.append(depth)
                for slot in range(start[v], start[v + 1]):
                    heapq.heappush(heap, (depth + distance[slot], neighbor[slot]))
        bound = max(bound, sum(depths[-2:]))
    return bound
