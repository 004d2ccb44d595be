"""Queries on a graph's adjacency arrays. Under MinGEQ the searches leave out the edges of distance 0."""

import numpy as np

from cdgp.graphs.adjacency import Graph
from cdgp.problem.instance import IntArray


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
