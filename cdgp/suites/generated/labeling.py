"""Radio and L(h, k) labelings of standard graphs.

The graphs are spelled out here, since NetworkX does not promise how its own generators number their vertices.
"""

from collections.abc import Callable
from functools import partial

from cdgp.graphs.labeling import distance_labeling, radio_labeling
from cdgp.problem.instance import Instance

_Edges = list[tuple[int, int]]


def _path(n: int) -> _Edges:
    return [(v, v + 1) for v in range(n - 1)]


def _cycle(n: int) -> _Edges:
    return [*_path(n), (0, n - 1)]


def _cube(dimension: int) -> _Edges:
    return [(v, v | 1 << bit) for v in range(2**dimension) for bit in range(dimension) if not v >> bit & 1]


def _tree(n: int) -> _Edges:
    """The complete binary tree of n vertices."""
    return [((v - 1) // 2, v) for v in range(1, n)]


def _grid(side: int) -> _Edges:
    across = [(v, v + 1) for v in range(side * side) if (v + 1) % side]
    return across + [(v, v + side) for v in range(side * (side - 1))]


def _petersen(n: int) -> _Edges:
    """The generalized Petersen graph P(n, 2), which for n = 5 is the Petersen graph itself."""
    return _cycle(n) + [(v, n + v) for v in range(n)] + [(n + v, n + (v + 2) % n) for v in range(n)]


_GRAPHS = {"path": _path, "cycle": _cycle, "cube": _cube, "tree": _tree, "grid": _grid, "petersen": _petersen}
_RADIO = {
    "path": (8, 11, 14, 20, 30, 41),
    "cycle": (9, 12, 15, 18, 27, 32, 40),
    "cube": (3, 4, 5),
    "tree": (7, 15, 31),
    "grid": (3, 4, 5, 6),
    "petersen": (10,),
}
_LOCAL = {"cycle": (25,), "cube": (4, 5, 6), "tree": (63,), "grid": (10,), "petersen": (5, 12)}
_DISTANCES = ((2, 1), (3, 2))


def members() -> dict[str, Callable[[], Instance]]:
    cases = [("radio", None, _RADIO), *((f"L{h}{k}", (h, k), _LOCAL) for h, k in _DISTANCES)]
    return {
        f"{title}-{family}{size}": partial(_instance, family, size, distances)
        for title, distances, sizes in cases
        for family in sizes
        for size in sizes[family]
    }


def _instance(family: str, size: int, distances: tuple[int, int] | None) -> Instance:
    import networkx as nx

    edges, graph = _GRAPHS[family](size), nx.empty_graph(0)
    graph.add_nodes_from(range(1, max(map(max, edges)) + 2))
    graph.add_edges_from((u + 1, v + 1) for u, v in edges)
    return radio_labeling(graph) if distances is None else distance_labeling(graph, distances)
