"""The cells of a multicoloring instance as arrays, with the distances scaled down."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cdgp.graphs.adjacency import Graph, distances_among, graph_of
from cdgp.problem.expansion import expanded_edge_count, expanded_edges
from cdgp.problem.instance import Instance, IntArray, induced_edges
from cdgp.solvers.exact.demands.holes import no_holes, palette_within

MOST_EXPANDED_EDGES = 2_000_000
"""At some 100 bytes each, in the searches on copies."""
PASS_SECONDS = 1e-8
"""Measured, for each cell and edge in a pass by numpy."""
EXPANDED_EDGE_SECONDS = 2e-7
"""Measured, for each edge between two copies."""
PACKING_SECONDS, PACKED_EDGE_SECONDS, EDGES_PER_PLACEMENT = 1e-4, 1.5e-9, 30
"""Of giving an order its earliest colors. A placement costs as much as that many edges."""


class Expansion(NamedTuple):
    graph: Graph
    edges: IntArray


class Cells:
    """The cells that need colors. Distances are divided by their greatest common divisor, or by `unit`.

    A plan lists the colors of each cell in turn. A cell without demand is left out. One with a separation of 0 needs
    only one color, which it can repeat. Without demands, each vertex is a cell that needs one color.
    """

    def __init__(self, instance: Instance, unit: int | None = None) -> None:
        if instance.demands is None:
            demand, separation = np.ones(instance.n, np.int64), np.zeros(instance.n, np.int64)
        else:
            demand, separation = np.array(instance.demands, np.int64), np.array(instance.separations, np.int64)
        self.vertices = np.flatnonzero(demand)
        """The number of each in the instance."""
        self.n = len(self.vertices)
        self.demand = np.where(separation > 0, demand, 1)[self.vertices]
        separation = np.where(self.demand > 1, separation[self.vertices], 0)
        edges = induced_edges(instance.edges[instance.edges[:, 2] > 0], instance.n, self.vertices)
        self.unit = unit or max(1, int(np.gcd.reduce(np.concatenate([edges[:, 2], separation]))))
        self.edges, self.separation = edges // np.array([1, 1, self.unit]), separation // self.unit
        self.longest = int(max(1, self.edges[:, 2].max(initial=0), self.separation.max()))
        self.graph = graph_of(self.n, self.edges)
        self.holes = no_holes(self.n)
        self.total = int(self.demand.sum())
        self.first = np.cumsum(self.demand) - self.demand
        self.owner = np.repeat(np.arange(self.n), self.demand)
        self.load = self.pull(self.demand.astype(float)) + self.demand * self.separation
        """The sum of the gaps from one placement of a cell to all others."""
        self.expanded_edge_count = expanded_edge_count(self.edges, self.demand)
        self.pass_seconds = PASS_SECONDS * (self.n + len(edges))
        visits = int(self.demand @ (np.diff(self.graph.start) + EDGES_PER_PLACEMENT))
        self.packing_seconds = PACKING_SECONDS + PACKED_EDGE_SECONDS * visits

    @property
    def has_holes(self) -> bool:
        return len(self.holes.first) > 0

    def room(self, v: int, span: int) -> int:
        """Return how many colors within the span the cell may take."""
        return sum(high - low + 1 for low, high in palette_within(self.holes, v, span))

    def matrix(self, cells: IntArray) -> IntArray:
        """Return the distance matrix of these cells, with their separations on the diagonal."""
        return distances_among(self.graph, cells) + np.diag(self.separation[cells])

    def gaps_of(self, cell: int) -> IntArray:
        """Return the distance from this cell to each other one."""
        gaps, slots = np.zeros(self.n, np.int64), slice(self.graph.start[cell], self.graph.start[cell + 1])
        gaps[self.graph.neighbor[slots]] = self.graph.distance[slots]
        return gaps

    def pull(self, weight: NDArray[np.float64]) -> NDArray[np.float64]:
        """Return each cell's *pull*: the sum, over its edges, of the distance times the weight of the other end."""
        u, v, distance = self.edges.T
        sums = np.bincount(u, weight[v] * distance, self.n) + np.bincount(v, weight[u] * distance, self.n)
        return np.asarray(sums, np.float64)

    def load_from(self, cells: IntArray) -> NDArray[np.float64]:
        """Return the part of each cell's load that comes from these cells."""
        return self.pull(np.bincount(cells, self.demand[cells], self.n).astype(float))

    def placements(self, cells: IntArray) -> IntArray:
        """Return the indices that these cells' colors have in a plan."""
        count = self.demand[cells]
        return np.asarray(np.repeat(self.first[cells] - (np.cumsum(count) - count), count) + np.arange(count.sum()))

    @cached_property
    def expansion(self) -> Expansion:
        """Return the graph that has a vertex for each placement."""
        edges = expanded_edges(self.edges, self.demand, self.separation)
        return Expansion(graph_of(self.total, edges), edges)
