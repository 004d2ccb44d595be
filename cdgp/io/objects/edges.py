"""Instances from lists of edges."""

from collections.abc import Hashable, ItemsView, Iterable, Iterator, Mapping, Sequence
from numbers import Number
from typing import Any

import numpy as np

from cdgp.errors import InputError, counted, quoted
from cdgp.io.builder import Builder
from cdgp.io.options import Options
from cdgp.io.restrictions import EVERY_VERTEX
from cdgp.io.tables.headings import Role, role_of
from cdgp.limits import MAX_DISTANCE
from cdgp.problem.instance import Instance, PerVertex, Problem
from cdgp.problem.numerals import whole_number
from cdgp.problem.relations import weight_of


def from_edges(
    edges: Iterable[Sequence[Any]],
    problem: Problem,
    vertices: Iterable[Hashable],
    name: str,
    uniform: int | None,
    demands: PerVertex | None,
    separations: PerVertex | None,
    lists: Mapping[str, Any],
    weights: Mapping[Any, int] | None,
    demand_weights: PerVertex | None,
) -> Instance:
    """Implement `Instance.from_edges`. `lists` has the allowed, blocked and fixed colors, under those names."""
    builder = builder_for(problem, demands, uniform=uniform)
    for label in vertices:
        builder.vertex(label)
    listed = _plain_edges(edges)
    if listed and all(type(edge) in (tuple, list) and len(edge) == 3 and isinstance(edge[2], dict) for edge in listed):
        from cdgp.io.objects.graphs import add_attributed_edges

        add_attributed_edges(builder, [(builder.vertex(u), builder.vertex(v), data) for u, v, data in listed])
        if weights:
            raise InputError("edges with attributes take their weights from the attribute `penalty`")
    else:
        add_edges(builder, _with_weights(listed, weights) if weights else listed)
    with_demands(builder, demands, separations)
    for v, weight in () if demand_weights is None else _by_vertex(builder, demand_weights, "demand weights"):
        builder.demand_weights[v] = weight_of(weight)
    for kind, given in lists.items():
        _restrict(builder, kind, given)
    return builder.build(name)


def _with_weights(edges: list[Any], weights: Mapping[Any, int]) -> Iterator[Any]:
    if not hasattr(weights, "items") or not all(isinstance(ends, tuple) and len(ends) == 2 for ends in weights):
        raise InputError("`weights` maps pairs (u, v) to whole numbers")
    by_ends, met = {frozenset(ends): weight for ends, weight in weights.items()}, set()
    if any(by_ends[frozenset(ends)] != weight for ends, weight in weights.items()):
        raise InputError("`weights` gives (u, v) another weight than (v, u)")
    for edge in edges:
        fields = edge.tolist() if isinstance(edge, np.ndarray) else edge
        is_open = isinstance(fields, list | tuple) and 2 <= len(fields) <= 4
        if is_open and all(isinstance(end, Hashable) for end in fields[:2]) and frozenset(fields[:2]) in by_ends:
            met.add(ends := frozenset(fields[:2]))
            fields = (*fields, *(None, None, 1, None)[len(fields) :], by_ends[ends])
        yield fields
    if unmet := next((ends for ends in weights if frozenset(ends) not in met), None):
        raise InputError(f"`weights` names {quoted(unmet)}, which is no edge or has a weight already")


def _restrict(builder: Builder, kind: str, given: Any) -> None:
    if hasattr(given, "items"):
        for v, colors in _by_vertex(builder, given, f"the {kind} colors"):
            try:
                if colors is not None:
                    builder.restrictions.add(kind, v, colors)
            except InputError as error:
                raise InputError(f"vertex {quoted(list(builder.numbers)[v])}: {error.cause}") from None
    elif given is not None:
        builder.restrictions.add(kind, EVERY_VERTEX, given)


def builder_for(problem: Problem, demands: PerVertex | None, **options: Any) -> Builder:
    return Builder(None, Options(problem, demands="auto" if demands is None else None, **options))


def with_demands(builder: Builder, demands: PerVertex | None, separations: PerVertex | None) -> Builder:
    if isinstance(demands, Mapping):
        for label in demands:
            builder.vertex(label)
    if demands is not None:
        if builder.posed.is_equality:
            raise InputError(f"demands belong to mingeq, not to {builder.posed}")
        builder.demands.clear()
        for v, count in _by_vertex(builder, demands, "demands"):
            builder.demand(v, count)
    if separations is not None:
        if demands is None and not builder.demands:
            raise InputError("separations need demands")
        for v, distance in _by_vertex(builder, separations, "separations"):
            builder.loops[v] = whole_number(distance, "the separation", MAX_DISTANCE)
    return builder


def _plain_edges(edges: Any) -> list[Any]:
    """Unpack a container whose iteration gives something other than (u, v) or (u, v, distance)."""
    if hasattr(edges, "adj") or hasattr(edges, "iloc"):
        method = "from_networkx" if hasattr(edges, "adj") else "from_frame"
        if getattr(edges, "ndim", 2) == 2:
            raise InputError(f"a {type(edges).__name__} is no list of edges; use Instance.{method}")
    if type(edges).__module__.startswith("networkx."):
        edges = _without_keys(edges)
    elif isinstance(edges, Mapping | ItemsView):
        edges = [_from_item(*item) for item in (edges.items() if isinstance(edges, Mapping) else edges)]
    listed = list(edges)
    if listed and all(map(_is_item, listed)):
        raise InputError("each edge joins a pair to a number; pass ((u, v), distance) as a dict, or add the distances")
    return listed


def _is_item(edge: Any) -> bool:
    is_pair = isinstance(edge, tuple) and len(edge) == 2
    return is_pair and isinstance(edge[0], tuple) and len(edge[0]) == 2 and isinstance(edge[1], Number)


def _from_item(ends: Any, value: Any) -> Any:
    if not isinstance(ends, tuple | frozenset) or len(ends) not in (2, 3):
        raise InputError(f"a mapping of edges leads from (u, v) to the distance, but has the key {quoted(ends)}")
    # A dict serves as an ordered set too.
    return tuple(ends) if value is None or value is True else (*tuple(ends)[:2], value)


def _without_keys(view: Any) -> Iterator[Any]:
    """Yield the edges of a NetworkX edge view. That of a multigraph has a key where we expect the distance."""
    if isinstance(view, Mapping):
        if names := {str(name) for data in view.values() for name in data if role_of(str(name)) is Role.DISTANCE}:
            raise InputError(
                f"the view leaves out {quoted(min(names))}; use from_networkx, with weight=None to drop it"
            )
        return (edge[:2] for edge in view)
    return (edge[:2] + edge[3:] for edge in view) if getattr(view, "keys", None) is True else iter(view)


def add_edges(builder: Builder, edges: Iterable[Any]) -> None:
    builder.edge_place = "edge"
    for position, edge in enumerate(edges, 1):
        fields = edge.tolist() if isinstance(edge, np.ndarray) else edge
        try:
            if not isinstance(fields, list | tuple) or len(fields) not in (2, 3, 4, 5):
                raise InputError("an edge is (u, v), (u, v, distance) or (u, v, distance, relation), and then a weight")
            u, v = builder.vertex(fields[0]), builder.vertex(fields[1])
            builder.edge(u, v, fields[2] if len(fields) > 2 else 1, position, *fields[3:])
        except InputError as error:
            raise InputError(f"edge {position}, {quoted(fields)}: {error.cause}", builder.file) from None


def _by_vertex(builder: Builder, given: Any, what: str) -> Iterable[tuple[int, Any]]:
    n = len(builder.numbers)
    if hasattr(given, "items"):
        for label, _ in given.items():
            if label not in builder.numbers:
                raise InputError(f"{what} name {quoted(label)}, which is not a vertex")
        return [(builder.numbers[label], value) for label, value in given.items()]
    values = list(given) if isinstance(given, Iterable) else [given] * n
    if len(values) != n:
        raise InputError(f"{counted(len(values), what.removesuffix('s'))} for {counted(n, 'vertex')}")
    return enumerate(values)
