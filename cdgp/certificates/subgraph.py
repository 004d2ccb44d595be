"""The part of the instance that a certificate is about, taken from the instance and never from the file."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from cdgp.certificates.file import check_size, require
from cdgp.color_lists import Intervals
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
    exact: Sequence[tuple[int, int, int]] = ()
    """Under the rule `lists`: the edges (u, v, d) that are exact."""
    palettes: Sequence[Intervals] = ()
    """And each vertex's colors within the span."""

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


def subgraph_with_lists(
    instance: Instance, vertices: list[int], span: int | None, tick: Callable[[], None]
) -> Subgraph:
    """In true colors. The first listings of a vertex stand for its fixed colors."""
    edges, places, lists = edges_among(instance, vertices), defaultdict[int, list[int]](list), []
    for place, v in enumerate(vertices):
        fixed = instance.fixed[v][len(places[v]) :][:1] if instance.fixed else ()
        allowed = instance.allowed[v] if instance.allowed else None
        own = tuple(color for color in fixed if allowed is None or color in allowed) if fixed else allowed
        lists.append((own, instance.blocked[v] if instance.blocked else ()))
        places[v].append(place)
    exact = [(a, b, d) for u, v, d in instance.edges[instance.is_exact].tolist() for a in places[u] for b in places[v]]
    # Above the listed colors, a coloring can be moved down until a path of tight edges holds each vertex.
    listed = max((colors[-1] for pair in lists for colors in pair if colors), default=0)
    widest = listed + 1 + int(np.sort(edges[:, 2])[::-1][: len(vertices)].sum())
    span = widest if span is None else min(span, widest)
    palettes = {pair: _palette(*pair, span) for pair in set(lists)}
    return Subgraph(len(vertices), edges, span, tick, exact, [palettes[pair] for pair in lists])


def _palette(allowed: tuple[int, ...] | None, blocked: tuple[int, ...], span: int) -> Intervals:
    if allowed is not None:
        return [(color, color) for color in sorted(set(allowed) - set(blocked)) if color <= span]
    gaps = ((below + 1, min(above - 1, span)) for below, above in pairwise((0, *blocked, span + 1)))
    return [(low, high) for low, high in gaps if low <= high]
