"""The part of the instance that a certificate is about, taken from the instance and never from the file."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from cdgp.certificates.budget import BYTES_PER_EDGE, Budget
from cdgp.certificates.file import require
from cdgp.errors import counted, quoted
from cdgp.io.labels import labels_by_text
from cdgp.limits import MAX_DISTANCE
from cdgp.problem.color_lists import Intervals
from cdgp.problem.instance import Instance, IntArray

BYTES_PER_ROW = 80
"""An edge as a row of an array, with the copies that are made on the way."""
_BYTES_PER_VERTEX, _BYTES_PER_NEIGHBOR_PAIR, _BYTES_PER_INTERVAL = 300, 300, 130
_ROWS_AT_ONCE = 4096


class Subgraph(NamedTuple):
    """The graph to refute. Its distances are divided by their greatest common divisor, and `span` is in those units."""

    n: int
    edges: IntArray
    span: int
    budget: Budget
    exact: Sequence[tuple[int, int, int]] = ()
    """Under the rule `lists`: the edges (u, v, d) that are exact."""
    palettes: Sequence[Intervals] = ()
    """And each vertex's colors within the span."""

    def matrix(self) -> IntArray:
        """Return the distance matrix, with 0 where there is no edge."""
        self.budget.reserve("the matrix of distances", 8 * self.n**2)
        matrix = np.zeros((self.n, self.n), np.int64)
        u, v, distance = self.edges.T
        matrix[u, v] = matrix[v, u] = distance
        return matrix

    def neighbors(self) -> list[dict[int, int]]:
        """Return, for each vertex, its distance to each neighbor."""
        self.budget.reserve("the neighbors", _BYTES_PER_VERTEX * self.n + _BYTES_PER_NEIGHBOR_PAIR * len(self.edges))
        neighbors: list[dict[int, int]] = [{} for _ in range(self.n)]
        for u, v, distance in self.rows(self.edges):
            neighbors[u][v] = neighbors[v][u] = distance
        return neighbors

    def rows(self, table: IntArray) -> Iterator[list[int]]:
        """Yield the rows of a table as plain ints, and check the clock between batches."""
        for batch in np.array_split(table, 1 + len(table) // _ROWS_AT_ONCE):
            self.budget.tick()
            yield from batch.tolist()


def named_vertices(instance: Instance, texts: Any) -> list[int]:
    """Return the numbers of the vertices that a claim names.

    A vertex may be named once for each color that it demands.
    """
    require(type(texts) is list and all(type(text) is str for text in texts), "`vertices` lists no labels")
    number = dict(zip(labels_by_text(instance.labels), range(instance.n), strict=True))
    for text, count in Counter(texts).items():
        require(text in number, f"{quoted(text)} is not a vertex of the instance")
        demand = 1 if instance.demands is None else instance.demands[number[text]]
        require(count <= demand, f"vertex {quoted(text)} is listed {count} times, but needs {counted(demand, 'color')}")
    return [number[text] for text in texts]


def edges_among(
    instance: Instance, vertices: list[int], budget: Budget, bytes_per_edge: int = BYTES_PER_ROW
) -> IntArray:
    """Return the edges among the listed vertices, by place in the list. Two listings of a vertex are its separation
    apart.

    The edges are counted first, and `bytes_per_edge` reserved for each, since a few listings can make very many.
    """
    listings = np.bincount(vertices, minlength=instance.n)
    count = listings[instance.edges[:, 0]] @ listings[instance.edges[:, 1]]
    if instance.separations is not None:
        count += (listings * (listings - 1) // 2) @ np.minimum(instance.separations, 1)
    budget.reserve("the edges", bytes_per_edge * int(count))
    place = np.full(instance.n, -1)
    place[vertices] = np.arange(len(vertices))
    edges = np.column_stack([place[instance.edges[:, :2]], instance.edges[:, 2]])
    edges = edges[(edges >= 0).all(axis=1)]
    if instance.separations is None:
        return edges
    budget.reserve("the distances between the listings", 17 * len(vertices) ** 2)
    matrix = Subgraph(len(vertices), edges, 0, budget).matrix()
    np.fill_diagonal(matrix, [instance.separations[v] for v in vertices])
    matrix = np.triu(matrix[np.ix_(place[vertices], place[vertices])], 1)
    budget.reserve("the distances between the listings", 0)
    ends = np.nonzero(matrix)
    return np.column_stack([*ends, matrix[ends]])


def _widest_span(n: int, edges: IntArray) -> int:
    """Return one more than the sum of the n - 1 longest distances, which no path exceeds."""
    return 1 + int(np.sort(edges[:, 2])[::-1][: max(0, n - 1)].sum())


def subgraph_of(n: int, edges: IntArray, span: int | None, budget: Budget) -> Subgraph:
    """Build the scaled subgraph. Without a span, it gets one that any coloring under equality can be shifted into."""
    budget.tick()
    unit = max(1, int(np.gcd.reduce(edges[:, 2])))
    edges = edges // np.array([1, 1, unit], np.int64)
    return Subgraph(n, edges, _widest_span(n, edges) if span is None else (span - 1) // unit + 1, budget)


def subgraph_with_lists(instance: Instance, vertices: list[int], span: int | None, budget: Budget) -> Subgraph:
    """In true colors. The first listings of a vertex stand for its fixed colors."""
    edges = edges_among(instance, vertices, budget, BYTES_PER_EDGE)
    places, lists, intervals = defaultdict[int, list[int]](list), [], 0
    for place, v in enumerate(vertices):
        fixed = instance.fixed[v][len(places[v]) : len(places[v]) + 1] if instance.fixed else ()
        allowed = instance.allowed[v] if instance.allowed else None
        own = tuple(color for color in fixed if allowed is None or color in allowed) if fixed else allowed
        lists.append((own, blocked := instance.blocked[v] if instance.blocked else ()))
        places[v].append(place)
        intervals += bisect_right(blocked if own is None else own, span or MAX_DISTANCE)
        budget.reserve("the lists of colors", _BYTES_PER_INTERVAL * intervals)
    exact_edges = instance.edges[instance.is_exact].tolist()
    budget.reserve("the exact edges", BYTES_PER_EDGE * sum(len(places[u]) * len(places[v]) for u, v, _ in exact_edges))
    exact = [(a, b, d) for u, v, d in exact_edges for a in places[u] for b in places[v]]
    # Above the listed colors, a coloring can be moved down until a path of tight edges holds each vertex.
    listed = max((colors[-1] for pair in lists for colors in pair if colors), default=0)
    widest = listed + _widest_span(len(vertices) + 1, edges)
    span = widest if span is None else min(span, widest)
    palettes: dict[tuple[int, int], Intervals] = {}
    for own, blocked in lists:
        budget.tick()
        # Many vertices share one list, which may be too long to hash for each.
        if (id(own), id(blocked)) not in palettes:
            palettes[id(own), id(blocked)] = palette(own, blocked, span)
    return Subgraph(len(vertices), edges, span, budget, exact, [palettes[id(a), id(b)] for a, b in lists])


def palette(allowed: tuple[int, ...] | None, blocked: tuple[int, ...], span: int) -> Intervals:
    """Return the colors within the span that are allowed and not blocked."""
    if allowed is not None:
        return [(color, color) for color in sorted(set(allowed) - set(blocked)) if color <= span]
    gaps = ((below + 1, min(above - 1, span)) for below, above in pairwise((0, *blocked, span + 1)))
    return [(low, high) for low, high in gaps if low <= high]
