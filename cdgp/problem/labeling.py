"""A labeling as a question on a graph: the fewer hops lie between two vertices, the more their labels differ."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from cdgp.errors import InputError, quoted
from cdgp.limits import MAX_DISTANCE, MAX_EDGES, check_limit
from cdgp.problem.instance import Instance, IntArray, Labeling, Problem
from cdgp.problem.numerals import whole_number

_HOPS_AT_A_TIME = 2**22
"""The entries of the table of hops that are held at once: 32 MiB."""


def labeling_rule(text: str) -> str:
    """Return "radio" or distances such as "2,1", for any usual spelling of them."""
    if (rule := re.sub(r"^l?\((.*)\)$", r"\1", "".join(text.lower().split()))) == "radio":
        return rule
    if not re.fullmatch(r"[0-9]+(,[0-9]+)*", rule):
        raise InputError(f"a labeling is `radio`, or the distances by hops such as 2,1; not {quoted(text)}")
    return ",".join(str(whole_number(d, "a distance", MAX_DISTANCE)) for d in rule.split(","))


def labeled(graph: Instance, rule: str) -> Instance:
    """Pose a labeling of the instance's graph. Its lists of colors stay."""
    if graph.labeling is not None and graph.labeling.rule == rule:
        return graph
    if graph.labeling is not None:
        raise InputError(f"poses the labeling {graph.labeling.rule} already; give the graph itself")
    if graph.problem is not Problem.MINGEQ or graph.exact_pairs is not None:
        raise InputError("a labeling asks for least differences, so it goes with mingeq alone")
    if graph.listings or (graph.edges[:, 2] != 1).any():
        raise InputError("has distances of its own, which a labeling would replace; --uniform 1 takes only its graph")
    if set(graph.demands or ()) - {1}:
        raise InputError("has demands, but a labeling gives each vertex one label; --no-demands leaves them aside")
    labeling = Labeling(rule, tuple((u, v) for u, v, _ in graph.edge_list()))
    edges = _edges_of(labeling, graph.n)
    return replace(graph, edges=edges, labeling=labeling, derived_from=graph.name, is_altered=True)


def _edges_of(labeling: Labeling, n: int) -> IntArray:
    ends, rule = np.array(labeling.pairs, np.int64).reshape(-1, 2), labeling.rule
    return radio_edges(ends, n) if rule == "radio" else distance_edges(ends, n, map(int, rule.split(",")))


def without_stale_labeling(instance: Instance) -> Instance:
    """Drop a labeling that no longer gives the instance, as after `dataclasses.replace` has changed its edges."""
    if (labeling := instance.labeling) is None:
        return instance
    with suppress(InputError):
        edges = np.array([(*pair, 1) for pair in labeling.pairs], np.int64)
        if labeled(replace(instance, edges=edges, labeling=None), labeling.rule) == instance:
            return instance
    return replace(instance, labeling=None)


def labeling_number(instance: Instance, span: int | None) -> int | None:
    """Return the span of a labeling as its literature counts it, where labels start at 0."""
    return span - 1 if span and instance.labeling and instance.objective == "span" else None


def radio_edges(ends: IntArray, n: int) -> IntArray:
    check_limit("the number of edges", pairs := n * (n - 1) // 2, MAX_EDGES)
    if len(rows := _hops(ends, n, n)) < pairs:
        raise InputError("the graph is not connected, so it has no diameter and no radio labeling")
    rows[:, 2] = rows[:, 2].max(initial=0) + 1 - rows[:, 2]
    return rows


def distance_edges(ends: IntArray, n: int, distances: Iterable[int]) -> IntArray:
    by_hops = np.array([0, *(whole_number(d, "a distance", MAX_DISTANCE) for d in distances)], np.int64)
    rows = _hops(ends, n, len(by_hops) - 1)
    rows[:, 2] = by_hops[rows[:, 2]]
    return np.asarray(rows[rows[:, 2] > 0])


def _hops(ends: IntArray, n: int, most: int) -> IntArray:
    """Return a row (u, v, hops) for each pair u < v that lies within so many hops."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    adjacency = csr_array((np.ones(len(ends)), tuple(ends.T.astype(np.int32))), shape=(n, n))
    rows, count = [np.zeros((0, 3), np.int64)], 0
    step = max(1, _HOPS_AT_A_TIME // max(1, n))
    for first in range(0, n, step):
        sources = np.arange(first, min(n, first + step))
        table = dijkstra(adjacency, directed=False, indices=sources, unweighted=True, limit=most)
        row, v = np.nonzero(np.isfinite(table) & (sources[:, None] < np.arange(n)))
        rows.append(np.column_stack([sources[row], v, table[row, v].astype(np.int64)]))
        count += len(v)
        check_limit("the number of edges", count, MAX_EDGES)
    return np.vstack(rows)
