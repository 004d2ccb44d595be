"""A graph as adjacency arrays in compressed sparse row form, which is how kernels take it."""

from typing import NamedTuple

import numpy as np

from cdgp.native.arrays import Ints
from cdgp.problem.instance import IntArray


class Graph(NamedTuple):
    """The neighbors of v are neighbor[start[v]:start[v + 1]], in ascending order, with their distances beside them."""

    n: int
    start: Ints
    neighbor: Ints
    distance: Ints


def graph_of(n: int, edges: IntArray) -> Graph:
    tails = np.concatenate([edges[:, 0], edges[:, 1]])
    heads = np.concatenate([edges[:, 1], edges[:, 0]])
    order = np.argsort(tails * n + heads)
    start = np.concatenate([[0], np.cumsum(np.bincount(tails, minlength=n))]).astype(np.int64)
    return Graph(n, start, heads[order], np.concatenate([edges[:, 2], edges[:, 2]])[order])


def adjacency_lists(n: int, edges: IntArray) -> tuple[list[int], list[int], list[int]]:
    """Return the graph's `start`, `neighbor` and `distance` as lists, which plain Python indexes faster."""
    graph = graph_of(n, edges)
    return graph.start.tolist(), graph.neighbor.tolist(), graph.distance.tolist()


def weights_of(graph: Graph) -> IntArray:
    """Return each vertex's weight, which is the sum of the distances of its edges."""
    sums = np.concatenate([[0], np.cumsum(graph.distance)])
    return np.asarray(sums[graph.start[1:]] - sums[graph.start[:-1]])


def distances_among(graph: Graph, vertices: IntArray) -> IntArray:
    """Return the distance matrix of these vertices, in their order."""
    position, matrix = np.full(graph.n, len(vertices)), np.zeros((len(vertices), len(vertices) + 1), np.int64)
    position[vertices] = np.arange(len(vertices))
    for row, v in zip(matrix, vertices.tolist(), strict=True):
        slots = slice(graph.start[v], graph.start[v + 1])
        row[position[graph.neighbor[slots]]] = graph.distance[slots]
    return matrix[:, :-1]
