"""The one check that every coloring passes. It shares no code with any backend."""

from collections.abc import Iterator, Mapping
from itertools import pairwise
from numbers import Integral
from typing import Any

import numpy as np

from cdgp.errors import quoted
from cdgp.instance import Instance, IntArray

_LARGEST_COLOR = 2**63 - 1
_PAIRS_AT_ONCE = 2**20
_Pairs = Iterator[tuple[IntArray, IntArray, IntArray]]
"""Places of two colors in a plan, and the distance that they must keep."""


def verify(instance: Instance, colors: Mapping[Any, Any]) -> str | None:
    """The first thing wrong with a coloring given by label, or None when it is valid."""
    for label in instance.labels:
        if label not in colors:
            return f"vertex {quoted(label)} has no color"
    if len(colors) != instance.n:
        known = set(instance.labels)
        return f"{quoted(next(label for label in colors if label not in known))} is not a vertex"
    return verify_in_order(instance, [colors[label] for label in instance.labels])


def verify_in_order(instance: Instance, values: list[Any]) -> str | None:
    """As `verify`, by vertex number."""
    if len(values) != instance.n:
        return f"{len(values)} colors for {instance.n} vertices"
    if instance.demands is not None:
        return _verify_plan(instance, values)
    for label, color in zip(instance.labels, values, strict=True):
        if not _is_color(color):
            return f"the color {quoted(color)} of vertex {quoted(label)} is not a positive integer"
    colors: IntArray = np.array(values, np.int64)
    u, v, distance = instance.edges.T
    gap = np.abs(colors[u] - colors[v])
    broken = np.flatnonzero(gap != distance if instance.problem.is_equality else gap < distance)
    if len(broken) == 0:
        return None
    first = broken[0]
    return _violation(instance, u[first], v[first], values[u[first]], values[v[first]], distance[first])


def span_of(colors: Mapping[Any, Any]) -> int:
    largest = (max(c, default=0) if isinstance(c, list | tuple) else c for c in colors.values())
    return int(max(largest, default=0))


def _is_color(value: Any) -> bool:
    is_integer = type(value) is int or (isinstance(value, Integral) and not isinstance(value, bool))
    return is_integer and 1 <= int(value) <= _LARGEST_COLOR


def _verify_plan(instance: Instance, values: list[Any]) -> str | None:
    assert instance.demands is not None and instance.separations is not None
    plan = [list(value) if isinstance(value, list | tuple) else [value] for value in values]
    for v, own in enumerate(plan):
        if len(own) != instance.demands[v] or not all(map(_is_color, own)):
            return f"vertex {quoted(instance.labels[v])} needs {instance.demands[v]} colors, not {quoted(own)}"
        for low, high in pairwise(sorted(own)):
            if high - low < instance.separations[v]:
                return _violation(instance, v, v, low, high, instance.separations[v])
    return _first_clash(instance, plan)


def _first_clash(instance: Instance, plan: list[list[int]]) -> str | None:
    """Between the colors of two vertices. Either way to pair them up finds every clash, so the cheaper is taken."""
    count = np.array(instance.demands, np.int64)
    colors = np.array([color for own in plan for color in sorted(own)], np.int64)
    owner, ascending = np.repeat(np.arange(instance.n), count), np.argsort(colors, kind="stable")
    close = np.searchsorted(colors[ascending] - instance.max_distance, colors[ascending]) - np.arange(len(colors)) - 1
    if close.sum() < count[instance.edges[:, :2]].min(axis=1).sum():
        batches = _close_pairs(instance, owner, ascending, close)
    else:
        batches = _nearest_across_edges(instance, owner, colors, count)
    for first, second, distance in batches:
        for i in np.flatnonzero(np.abs(colors[first] - colors[second]) < distance)[:1]:
            (low, a), (high, b) = sorted((colors[place], owner[place]) for place in (first[i], second[i]))
            return _violation(instance, a, b, low, high, distance[i])
    return None


def _close_pairs(instance: Instance, owner: IntArray, ascending: IntArray, close: IntArray) -> _Pairs:
    """Each color with the `close` ones that follow it within the longest distance. Few, if the graph is dense."""
    keys, places = instance.edges[:, 0] * instance.n + instance.edges[:, 1], np.arange(len(close))
    for ahead in range(1, int(close.max(initial=0)) + 1):
        places = places[close[places] >= ahead]
        first, second = ascending[places], ascending[places + ahead]
        wanted = np.minimum(owner[first], owner[second]) * instance.n + np.maximum(owner[first], owner[second])
        edge = np.searchsorted(keys, wanted) % instance.m
        yield first, second, instance.edges[edge, 2] * (keys[edge] == wanted)


def _nearest_across_edges(instance: Instance, owner: IntArray, colors: IntArray, count: IntArray) -> _Pairs:
    """Each color at one end of an edge with the nearest below and above it at the other. Few, if it is sparse."""
    start, rank = np.cumsum(count) - count, np.unique(colors, return_inverse=True)[1]
    keys, ends = owner * len(colors) + rank, count[instance.edges[:, :2]]
    fewer = ends.min(axis=1)
    for part in np.array_split(np.arange(instance.m), 1 + int(fewer.sum()) // _PAIRS_AT_ONCE):
        edge = np.repeat(part, fewer[part])
        (u, v, distance), is_turned = instance.edges[edge].T, ends[edge, 0] > ends[edge, 1]
        u, v = np.where(is_turned, v, u), np.where(is_turned, u, v)
        own = start[u] + np.arange(len(edge)) - np.searchsorted(edge, edge)
        above = np.searchsorted(keys, v * len(colors) + rank[own])
        for nearest in (above - 1, above):
            yield own, np.clip(nearest, start[v], start[v] + count[v] - 1), distance


def _violation(instance: Instance, u: int, v: int, color_u: int, color_v: int, distance: int) -> str:
    needed = "exactly" if instance.problem.is_equality else "at least"
    return (
        f"edge {quoted(instance.labels[u])}-{quoted(instance.labels[v])} has colors {color_u} and {color_v}, "
        f"which must differ by {needed} {distance}"
    )
