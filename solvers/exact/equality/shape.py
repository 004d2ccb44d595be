"""Graph decomposition for the equality searches: hanging trees, the 2-core, biconnected blocks and ears."""

from collections import deque
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cdgp.graphs.adjacency import Graph, adjacency_lists, graph_of
from cdgp.native.arrays import Ints
from cdgp.native.jit import kernel
from cdgp.problem.instance import IntArray

EAR_SOURCES = 300
"""Placed vertices from which the next ear is sought. This keeps the ordering near linear."""

# While the leaves are peeled, in place of the number of a core.
_PEELED, _UNVISITED = -1, -2


class Shape(NamedTuple):
    """A graph whose leaves were peeled until only the cores remain, which are its cycles and the paths between them."""

    peeled: Ints
    """Each vertex before the one it hangs from."""
    parent: Ints
    """-1 for a core vertex and for the last vertex of a tree."""
    parent_distance: Ints
    core: Ints
    """One connected core after another, its branching vertices first."""
    core_start: Ints
    start: Ints
    neighbor: Ints
    distance: Ints
    """With `start` and `neighbor`, the edges within the cores."""


def shape_of(n: int, edges: IntArray) -> Shape:
    whole, queue = graph_of(n, edges), np.empty(n, np.int64)
    parent, parent_distance, core_of = np.full(n, -1), np.zeros(n, np.int64), np.full(n, _UNVISITED)
    peeled = queue[: _peel(whole, np.diff(whole.start), queue, parent, parent_distance, core_of)]
    graph = graph_of(n, edges[(core_of[edges[:, 0]] >= 0) & (core_of[edges[:, 1]] >= 0)])
    core = np.flatnonzero(core_of >= 0)
    core = core[np.lexsort((-np.diff(graph.start)[core], core_of[core]))]
    core_start = np.concatenate([[0], np.cumsum(np.bincount(core_of[core]))]).astype(np.int64)
    return Shape(peeled, parent, parent_distance, core, core_start, graph.start, graph.neighbor, graph.distance)


@kernel
def _peel(graph: Graph, degree: Ints, queue: Ints, parent: Ints, parent_distance: Ints, core_of: Ints) -> int:
    """Peel leaves, and return their number. They are left at the front of the queue."""
    start, neighbor, distance, n = graph.start, graph.neighbor, graph.distance, len(degree)
    head = size = 0
    for v in range(n):
        queue[size] = v
        size += degree[v] <= 1
    while head < size:
        v = queue[head]
        head += 1
        core_of[v] = _PEELED
        for slot in range(start[v], start[v + 1]):
            u = neighbor[slot]
            if core_of[u] != _PEELED:
                parent[v], parent_distance[v] = u, distance[slot]
                degree[u] -= 1
                if degree[u] == 1:
                    queue[size] = u
                    size += 1
    peeled, cores = size, 0
    for root in range(n):
        if core_of[root] == _UNVISITED:
            core_of[root], queue[size] = cores, root
            size += 1
            while head < size:
                for slot in range(start[queue[head]], start[queue[head] + 1]):
                    if core_of[neighbor[slot]] == _UNVISITED:
                        core_of[neighbor[slot]], queue[size] = cores, neighbor[slot]
                        size += 1
                head += 1
            cores += 1
    return peeled


def with_hanging_trees(shape: Shape, vertices: Ints) -> Ints:
    """Return a flag for each vertex that is one of these or hangs from one."""
    inside = np.zeros(len(shape.parent), np.int64)
    inside[vertices] = 1
    _flag_downward(shape.peeled, shape.parent, inside)
    return inside


@kernel
def _flag_downward(peeled: Ints, parent: Ints, inside: Ints) -> None:
    for v in peeled[::-1]:
        if parent[v] >= 0 and inside[parent[v]]:
            inside[v] = 1


def blocks(n: int, edges: IntArray) -> list[list[tuple[int, int, int]]]:
    """Return the edges of each biconnected block, by Tarjan's algorithm.

    A block comes after all that hang from it, and its first edge starts at the vertex by which it hangs.
    """
    start, neighbor, distance = adjacency_lists(n, edges)
    depth, low, cursor = [-1] * n, [0] * n, start[:-1]
    found: list[list[tuple[int, int, int]]] = []
    pending: list[tuple[int, int, int]] = []
    for root in range(n):
        if depth[root] >= 0:
            continue
        depth[root], path = 0, [(root, 0)]
        while path:
            v, entered_at = path[-1]
            if cursor[v] < start[v + 1]:
                u, d = neighbor[cursor[v]], distance[cursor[v]]
                cursor[v] += 1
                if depth[u] < 0:
                    depth[u] = low[u] = len(path)
                    path.append((u, len(pending)))
                    pending.append((v, u, d))
                elif depth[u] < depth[v] - 1:
                    low[v] = min(low[v], depth[u])
                    pending.append((v, u, d))
                continue
            path.pop()
            if path:
                above = path[-1][0]
                low[above] = min(low[above], low[v])
                if low[v] >= depth[above]:
                    found.append(pending[entered_at:])
                    del pending[entered_at:]
    return found


def ear_order(shape: Shape, check: Callable[[], None]) -> IntArray:
    """Order the core vertices by an ear decomposition with the shortest ears first, so that cycles close early."""
    start, neighbor = shape.start.tolist(), shape.neighbor.tolist()
    placed: dict[int, None] = {}
    placed_neighbors = [0] * len(shape.parent)
    for root in shape.core[shape.core_start[:-1]].tolist():
        # Placed vertices that may have other neighbors, and unplaced ones that are an ear by themselves.
        frontier, closing = deque[int](), deque[int]()
        ear = [root]
        while ear:
            check()
            placed.update(dict.fromkeys(ear))
            frontier.extend(ear)
            for u in (u for v in ear for u in neighbor[start[v] : start[v + 1]]):
                placed_neighbors[u] += 1
                closing.extend([u] if placed_neighbors[u] == 2 else ())
            while closing and closing[0] in placed:
                closing.popleft()
            sources: list[int] = []
            while not closing and frontier and len(sources) < EAR_SOURCES:
                v = frontier.popleft()
                sources += [v] if placed_neighbors[v] < start[v + 1] - start[v] else []
            frontier.extendleft(reversed(sources))
            ear = [closing[0]] if closing else _shortest_ear(sources, placed, start, neighbor)
    return np.array(list(placed), np.int64)


def _shortest_ear(sources: list[int], placed: dict[int, None], start: list[int], neighbor: list[int]) -> list[int]:
    reached_from: dict[int, int] = {}
    queue = list(sources)
    for v in queue:
        for u in neighbor[start[v] : start[v + 1]]:
            if u == reached_from.get(v) or (u in placed and v in placed):
                continue
            if u in placed or u in reached_from:
                ear: list[int] = []
                for end in (v, u):
                    path = []
                    while end not in placed:
                        path.append(end)
                        end = reached_from[end]
                    ear += reversed(path)
                return list(dict.fromkeys(ear))
            reached_from[u] = v
            queue.append(u)
    # Without their pieces, cores can end in a bridge.
    return list(reached_from)
