"""Cliques whose vertices need many colors together, found greedily. The exact solver has its own, on purpose."""

import numpy as np

from cdgp.graphs.adjacency import Graph, graph_of
from cdgp.models.common.color_range import vertex_weights
from cdgp.problem.instance import Instance, IntArray

_MOST_CLIQUES = 100
"""A constraint on each clique runs at every node of the search, and the light ones rarely prune."""
_MOST_NEIGHBORS = 400
_MOST_WORK = 30_000_000
"""In entries of distance matrices, which is about a tenth of a second."""
_WORK_PER_STEP = 5000
_SMALLEST = 3
"""An edge needs no constraint beside its own."""

Clique = dict[int, int]
"""The length of each vertex, which is its shortest edge within the clique."""


def heavy_cliques(instance: Instance) -> list[Clique]:
    """Grow a clique from each of the heaviest vertices, and return the different ones with the most length in all."""
    graph, found, work = graph_of(instance.n, instance.edges[instance.edges[:, 2] > 0]), {}, 0
    for seed in np.argsort(vertex_weights(instance), kind="stable")[::-1].tolist():
        vertices, matrix = _neighborhood(graph, seed)
        places, lengths = _grow(matrix)
        if len(places) >= _SMALLEST:
            clique = dict(zip(vertices[places].tolist(), lengths.tolist(), strict=True))
            found[frozenset(clique)] = clique
        if (work := work + len(places) * (_WORK_PER_STEP + len(places) * len(matrix)) + matrix.size) > _MOST_WORK:
            break
    return sorted(found.values(), key=lambda clique: -sum(clique.values()))[:_MOST_CLIQUES]


def _neighborhood(graph: Graph, seed: int) -> tuple[IntArray, IntArray]:
    """Return the seed and its farthest neighbors, with the matrix of their distances."""
    slots = slice(graph.start[seed], graph.start[seed + 1])
    farthest = np.argsort(-graph.distance[slots], kind="stable")[:_MOST_NEIGHBORS]
    vertices = np.concatenate([[seed], graph.neighbor[slots][farthest]])
    matrix = np.zeros((len(vertices), len(vertices)), np.int64)
    for row, v in zip(matrix, vertices.tolist(), strict=True):
        if len(near := graph.neighbor[graph.start[v] : graph.start[v + 1]]):
            places = np.minimum(np.searchsorted(near, vertices), len(near) - 1)
            row[:] = np.where(near[places] == vertices, graph.distance[graph.start[v] + places], 0)
    return vertices, matrix


def _grow(matrix: IntArray) -> tuple[list[int], IntArray]:
    """From place 0, keep adding the vertex that leaves the most length. Return the best clique on the way."""
    members, lengths = [0], matrix[:1].max(axis=1)
    best, best_lengths = members, np.zeros(1, np.int64)
    while len(candidates := np.flatnonzero(matrix[members].min(axis=0))):
        distances = matrix[members][:, candidates]
        shortened = np.minimum(lengths[:, None], distances)
        chosen = int((shortened.sum(axis=0) + distances.min(axis=0)).argmax())
        members = [*members, int(candidates[chosen])]
        lengths = np.append(shortened[:, chosen], distances[:, chosen].min())
        if len(members) >= _SMALLEST and lengths.sum() > best_lengths.sum():
            best, best_lengths = members, lengths
    return best, best_lengths
