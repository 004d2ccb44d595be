"""Labelings of NetworkX graphs, as instances of mingeq."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from cdgp.errors import InputError, quoted
from cdgp.limits import MAX_VERTICES, check_limit
from cdgp.problem.instance import Instance, IntArray
from cdgp.problem.labeling import distance_edges, radio_edges

if TYPE_CHECKING:
    import networkx as nx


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
    edges = radio_edges(_ends(graph), len(graph))
    return Instance(tuple(graph), edges, name=name)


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
    edges = distance_edges(_ends(graph), len(graph), distances)
    return Instance(tuple(graph), edges, name=name)


def _ends(graph: nx.Graph[Any]) -> IntArray:
    import networkx as nx

    if not isinstance(graph, nx.Graph):
        raise InputError(f"a labeling needs a NetworkX graph, not {quoted(graph)}")
    check_limit("the number of vertices", len(graph), MAX_VERTICES)
    number = {label: v for v, label in enumerate(graph)}
    return np.array([(number[u], number[v]) for u, v in graph.edges()], np.int64).reshape(-1, 2)
