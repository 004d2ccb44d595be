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
