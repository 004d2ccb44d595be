"""The part of the instance that a certificate is about, taken from the instance and never from the file."""

from collections import Counter
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from cdgp.certificates.file import check_size, require
from cdgp.errors import quoted
from cdgp.formats.labels import labels_by_text
from cdgp.instance import Instance, IntArray


class Subgraph(NamedTuple):
    """Its distances are divided by their greatest common divisor, and `span` is in those units."""

    n: int
    edges: IntArray
    span: int
    tick: Callable[[], None]
    """Raises when the checker's time is up."""

    def matrix(self) -> IntArray:
        """0 where there is no edge."""
        check_size(8 * self.n**2, "the matrix of distances")
        matrix = np.zeros((self.n, self.n), np.int64)
        u, v, distance = self.edges.T
        matrix[u, v] = matrix[v, u] = distance
        return matrix

    def neighbors(self) -> list[dict[int, int]]:
        """For each vertex, its distance to each neighbor."""
        neighbors: list[dict[int, int]] = [{} for _ in range(self.n)]
        for u, v, distance in self.edges.tolist():
            neighbors[u][v] = neighbors[v][u] = distance
        return neighbors


def named_vertices(instance: Instance, texts: Any) -> list[int]:
    """A vertex may be named once for each color that it demands."""
    require(type(texts) is list and all(type(text) is str for text in texts), "`vertices` lists no labels")
    number = dict(zip(labels_by_text(instance.labels), range(instance.n), strict=True))
    for text, count in Counter(texts).items():
        require(text in number, f"{quoted(text)} is not a vertex of the instance")
        demand = 1 if instance.demands is None else instance.demands[number[text]]
        require(count <= demand, f"vertex {quoted(text)} is listed {count} times, but needs {demand} colors")
    return [number[text] for text in texts]


def edges_among(instance: Instance, vertices: list[int]) -> IntArray:
    """By place in the list. Two listings of one vertex are its separation apart."""
    place = np.full(instance.n, -1)
    place[vertices] = np.arange(len(vertices))
    edges = np.column_stack([place[instance.edges[:, :2]], instance.edges[:, 2]])
    edges = edges[(edges >= 0).all(axis=1)]
    if instance.separations is None:
        return edges
    matrix = Subgraph(len(vertices), edges, 0, lambda: None).matrix()
    np.fill_diagonal(matrix, [instance.separations[v] for v in vertices])
    matrix = np.triu(matrix[np.ix_(place[vertices], place[vertices])], 1)
    check_size(24 * int(np.count_nonzero(matrix)), "the edges")
    return np.column_stack([*np.nonzero(matrix), matrix[np.nonzero(matrix)]])


def subgraph_of(n: int, edges: IntArray, span: int | None, tick: Callable[[], None]) -> Subgraph:
    """Without a span, one that any coloring under equality can be shifted into: no path is longer."""
    unit = max(1, int(np.gcd.reduce(edges[:, 2])))
    edges = edges // np.array([1, 1, unit], np.int64)
    widest = 1 + int(np.sort(edges[:, 2])[::-1][: max(0, n - 1)].sum())
    return Subgraph(n, edges, widest if span is None else (span - 1) // unit + 1, tick)
