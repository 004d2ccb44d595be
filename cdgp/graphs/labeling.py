"""Graph labelings as instances of mingeq: the fewer hops lie between two vertices, the more their labels differ."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from cdgp.errors import InputError, quoted
from cdgp.limits import MAX_DISTANCE, MAX_EDGES, MAX_VERTICES, check_limit
from cdgp.problem.instance import Instance, IntArray
from cdgp.problem.numerals import whole_number

if TYPE_CHECKING:
    import networkx as nx
    from scipy.sparse import csr_array

_HOPS_AT_A_TIME = 2**22
"""The entries of the table of hops that are held at once: 32 MiB."""


def radio_labeling(graph: nx.Graph[Any], *, name: str = "radio") -> Instance:
    """Pose the radio labeling of a graph: the labels of any two vertices differ by at least diameter + 1 - hops.

    Labels start at 0 in the literature and colors at 1 here, so the graph's radio number is the optimal span less 1.

    Parameters
    ----------
    graph : networkx.Graph
        A connected graph. The directions and weights of its edges are ignored.
    name : str, default "radio"
        The name in studies and reports.

    Returns
    -------
    Instance
        A complete graph on the same vertices, under ``mingeq``.

    Raises
    ------
    InputError
        If the graph is not connected, or the instance would have too many edges.

    Examples
    --------
    >>> import networkx as nx
    >>> cdgp.solve(cdgp.generate.radio_labeling(nx.path_graph(6))).span - 1
    13
    """
    adjacency = _adjacency(graph)
    pairs = len(graph) * (len(graph) - 1) // 2
    check_limit("the number of edges", pairs, MAX_EDGES)
    rows = _hops(adjacency, len(graph))
    if len(rows) < pairs:
        raise InputError("the graph is not connected, so it has no diameter and no radio labeling")
    rows[:, 2] = rows[:, 2].max(initial=0) + 1 - rows[:, 2]
    return Instance(tuple(graph), rows, name=name)


def distance_labeling(graph: nx.Graph[Any], distances: Sequence[int], *, name: str = "labeling") -> Instance:
    """Pose an L(h, k) labeling of a graph: labels differ by at least h at one hop, and by at least k at two.

    Labels start at 0 in the literature and colors at 1 here, so the labeling number is the optimal span less 1.

    Parameters
    ----------
    graph : networkx.Graph
        Any graph. The directions and weights of its edges are ignored.
    distances : sequence of int
        The least difference for one hop, for two hops, and so on: (2, 1) gives L(2, 1), and (3, 2, 1) gives L(3, 2, 1).
        The hops between two vertices are those of a shortest path.
    name : str, default "labeling"
        The name in studies and reports.

    Returns
    -------
    Instance
        It has the same vertices, under ``mingeq``.

    Raises
    ------
    InputError
        If a distance is not a whole number of 0 or more, or the instance would have too many edges.

    Examples
    --------
    >>> import networkx as nx
    >>> cdgp.solve(cdgp.generate.distance_labeling(nx.petersen_graph(), (2, 1))).span - 1
    9
    """
    if isinstance(distances, str) or not isinstance(distances, Iterable):
        raise InputError(f"`distances` lists one for each number of hops, such as (2, 1); not {quoted(distances)}")
    by_hops = np.array([0, *(whole_number(d, "a distance", MAX_DISTANCE) for d in distances)], np.int64)
    rows = _hops(_adjacency(graph), len(by_hops) - 1)
    rows[:, 2] = by_hops[rows[:, 2]]
    return Instance(tuple(graph), rows[rows[:, 2] > 0], name=name)


def _adjacency(graph: nx.Graph[Any]) -> csr_array[Any]:
    import networkx as nx
    from scipy.sparse import csr_array

    if not isinstance(graph, nx.Graph):
        raise InputError(f"a labeling needs a NetworkX graph, not {quoted(graph)}")
    check_limit("the number of vertices", len(graph), MAX_VERTICES)
    number = {label: v for v, label in enumerate(graph)}
    ends = np.array([(number[u], number[v]) for u, v in graph.edges()], np.int32).reshape(-1, 2)
    return csr_array((np.ones(len(ends)), (ends[:, 0], ends[:, 1])), shape=(len(graph), len(graph)))


def _hops(adjacency: csr_array[Any], most: int) -> IntArray:
    """Return a row (u, v, hops) for each pair u < v that lies within so many hops."""
    from scipy.sparse.csgraph import dijkstra

    n, rows, count = adjacency.shape[0], [np.zeros((0, 3), np.int64)], 0
    step = max(1, _HOPS_AT_A_TIME // max(1, n))
    for first in range(0, n, step):
        sources = np.arange(first, min(n, first + step))
        table = dijkstra(adjacency, directed=False, indices=sources, unweighted=True, limit=most)
        row, v = np.nonzero(np.isfinite(table) & (sources[:, None] < np.arange(n)))
        rows.append(np.column_stack([sources[row], v, table[row, v].astype(np.int64)]))
        count += len(v)
        check_limit("the number of edges", count, MAX_EDGES)
    return np.vstack(rows)
