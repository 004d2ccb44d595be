"""A graph as the kernels take it."""

from typing import NamedTuple

import numpy as np

from cdgp.graphs.adjacency import adjacency
from cdgp.instance import IntArray
from cdgp.native.arrays import Ints


class Graph(NamedTuple):
    """Adjacency arrays. Every distance is positive."""

    n: int
    start: Ints
    neighbor: Ints
    distance: Ints


def graph_of(n: int, edges: IntArray) -> Graph:
    return Graph(n, *adjacency(n, edges))


def weights_of(graph: Graph) -> IntArray:
    """The sum of the distances at each vertex."""
    sums = np.concatenate([[0], np.cumsum(graph.distance)])
    return np.asarray(sums[graph.start[1:]] - sums[graph.start[:-1]])


def distances_among(graph: Graph, vertices: IntArray) -> IntArray:
    """The distance matrix of these vertices, in their order."""
    position, matrix = np.full(graph.n, len(vertices)), np.zeros((len(vertices), len(vertices) + 1), np.int64)
    position[vertices] = np.arange(len(vertices))
    for row, v in zip(matrix, vertices.tolist(), strict=True):
        slots = slice(graph.start[v], graph.start[v + 1])
        row[position[graph.neighbor[slots]]] = graph.distance[slots]
    return matrix[:, :-1]
