"""The one check that every coloring passes, and its value. It shares no code with any backend."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Mapping
from itertools import product
from numbers import Integral
from typing import Any

import numpy as np

from cdgp.errors import InputError, counted, quoted
from cdgp.problem.instance import Instance, IntArray
from cdgp.problem.relations import least_distance

_LARGEST_COLOR = 2**63 - 1
_PAIRS_AT_ONCE = 2**20
_Pairs = Iterator[tuple[IntArray, IntArray, IntArray]]
"""Places of two colors in a plan, and the edge between their vertices, or -1."""


def verify(instance: Instance, colors: Mapping[Any, Any]) -> str | None:
    """Check a coloring against an instance.

    Parameters
    ----------
    instance : Instance
        The instance that the coloring is for.
    colors : mapping or sequence
        The color of each label, or the colors in the order of the labels. With demands, each is a list of colors.

    Returns
    -------
    str or None
        The first thing that is wrong with the coloring, or None if it is valid.

    Raises
    ------
    InputError
        If `colors` is neither a mapping nor a sequence of the right length.

    Examples
    --------
    >>> instance = cdgp.Instance.from_edges([("a", "b", 3)])
    >>> cdgp.verify(instance, {"a": 1, "b": 4}) is None
    True
    >>> print(cdgp.verify(instance, {"a": 1, "b": 2}))
    edge 'a'-'b' has colors 1 and 2, which must differ by at least 3
    """
    return next(violations(instance, colors), None)


def violations(instance: Instance, colors: Mapping[Any, Any]) -> Iterator[str]:
    """List everything that is wrong with a coloring.

    Parameters
    ----------
    instance : Instance
        The instance that the coloring is for.
    colors : mapping or sequence
        As in `verify`.

    Yields
    ------
    str
        A sentence for each missing color and each violated constraint.

    Raises
    ------
    InputError
        If `colors` is neither a mapping nor a sequence of the right length.
    """
    colors = _by_label(instance, colors)
    missing = [label for label in instance.labels if label not in colors]
    yield from (f"vertex {quoted(label)} has no color" for label in missing)
    known = set(instance.labels) if missing or len(colors) != instance.n else colors
    yield from (f"{quoted(label)} is not a vertex" for label in colors if label not in known)
    part = instance.subgraph(label for label in instance.labels if label in colors) if missing else instance
    yield from _violations_in_order(part, [colors[label] for label in part.labels])


def _by_label(instance: Instance, colors: Any) -> dict[Any, Any]:
    """Return the coloring as a dict of plain lists and numbers. A bare list or array is in the order of the labels."""
    if not hasattr(colors, "items"):
        if not isinstance(colors := _plain(colors), list) or len(colors) != instance.n:
            raise InputError(f"a coloring maps each label to its color, or lists {counted(instance.n, 'color')}")
        colors = dict(zip(instance.labels, colors, strict=True))
    return {label: own if type(own) is int else _plain(own) for label, own in colors.items()}


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):
        return value.tolist()
    return list(value) if isinstance(value, tuple | set | frozenset | range) else value


def verify_in_order(instance: Instance, values: list[Any]) -> str | None:
    """Verify as `verify` does, with the colors given by vertex number."""
    if len(values) != instance.n:
        return f"{counted(len(values), 'color')} for {counted(instance.n, 'vertex')}"
    return next(_violations_in_order(instance, values), None)


def span_of(colors: Mapping[Any, Any]) -> int:
    largest = (max(c, default=0) if isinstance(c, list) else c for c in map(_plain, colors.values()))
    return int(max(largest, default=0))


def plan_of(instance: Instance, colors: Mapping[Any, Any]) -> list[list[int]]:
    """Return the colors of each vertex by number, given a valid coloring by label."""
    by_label = _by_label(instance, colors)
    return [list(own) if isinstance(own := by_label[label], list) else [own] for label in instance.labels]


def value_of(instance: Instance, colors: Mapping[Any, Any]) -> int:
    """Return the value of a valid coloring under the instance's objective.

    Parameters
    ----------
    instance : Instance
        The instance that the coloring is for.
    colors : mapping or sequence
        As in `verify`, which must accept it.

    Returns
    -------
    int
        Its span, its number of distinct colors, or its cost.
    """
    return int(instance.objective.value(instance, plan_of(instance, colors)))


def _is_color(value: Any) -> bool:
    is_integer = type(value) is int or (isinstance(value, Integral) and not isinstance(value, bool))
    return is_integer and 1 <= int(value) <= _LARGEST_COLOR


def _violations_in_order(instance: Instance, values: list[Any]) -> Iterator[str]:
    hard = instance._hard_part
    yield from _of_plain_constraints(hard, values)
    for u, v, relation, _ in hard.listings:
        ours, theirs = (
            filter(_is_color, own if isinstance(own, list | tuple) else [own]) for own in (values[u], values[v])
        )
        for a, b in product(ours, theirs):
            # A difference below the least distance has been named already.
            if abs(a - b) in relation and abs(a - b) >= least_distance(relation):
                ends = f"{quoted(instance.labels[u])}-{quoted(instance.labels[v])}"
                yield f"edge {ends} has colors {a} and {b}, which must differ by {relation}"


def _of_plain_constraints(instance: Instance, values: list[Any]) -> Iterator[str]:
    if instance.demands is not None:
        yield from _in_a_plan(instance, values)
        return
    malformed = [v for v, color in enumerate(values) if not _is_color(color)]
    for v in malformed:
        yield f"the color {quoted(values[v])} of vertex {quoted(instance.labels[v])} is not a positive integer"
    values = [color if _is_color(color) else 0 for color in values] if malformed else values
    colors: IntArray = np.array(values, np.int64)
    if instance.features:
        yield from _of_restrictions(instance, [[color] if color else [] for color in values])
    first, second, distance = instance.edges.T
    gap = np.abs(colors[first] - colors[second])
    for edge in np.flatnonzero((gap < distance) | (instance.is_exact & (gap > distance))).tolist():
        u, v = first[edge], second[edge]
        if values[u] and values[v]:
            yield _clash(instance, u, v, values[u], values[v], edge)


def _of_restrictions(instance: Instance, plan: list[list[int]]) -> Iterator[str]:
    for v, (label, own) in enumerate(zip(instance.labels, plan, strict=True)):
        allowed = instance.allowed[v] if instance.allowed else None
        for color in own:
            if instance.max_color is not None and color > instance.max_color:
                yield f"vertex {quoted(label)} has the color {color}, above the largest color {instance.max_color}"
            if allowed is not None and not _holds(allowed, color):
                yield f"vertex {quoted(label)} has the color {color}, which is not among its allowed colors"
            if instance.blocked and _holds(instance.blocked[v], color):
                yield f"vertex {quoted(label)} has the color {color}, which is blocked"
        for color in sorted(set(instance.fixed[v] if instance.fixed else ()).difference(own)):
            yield f"vertex {quoted(label)} lacks its fixed color {color}"


def _holds(ascending: tuple[int, ...], color: int) -> bool:
    return bisect_left(ascending, color) < bisect_right(ascending, color)


def _in_a_plan(instance: Instance, values: list[Any]) -> Iterator[str]:
    assert instance.demands is not None and instance.separations is not None
    plan = []
    for v, value in enumerate(values):
        given = list(value) if isinstance(value, list | tuple) else [value]
        plan.append(own := sorted(map(int, filter(_is_color, given))))
        fewest = 0 if "demands" in instance.relax else instance.demands[v]
        if not fewest <= len(own) == len(given) <= instance.demands[v]:
            needed = counted(instance.demands[v], "color")
            yield f"vertex {quoted(instance.labels[v])} needs {needed}, not {quoted(given)}"
        for place, low in enumerate(own, 1):
            while place < len(own) and own[place] - low < instance.separations[v]:
                yield _clash(instance, v, v, low, own[place], None)
                place += 1
    if instance.features:
        yield from _of_restrictions(instance, plan)
    is_exact = instance.is_exact
    for edge in np.union1d(_crowded_edges(instance, plan), np.flatnonzero(is_exact)).tolist():
        u, v, distance = instance.edges[edge].tolist()
        others = sorted(set(plan[v]))
        for color in dict.fromkeys(plan[u]):
            near = others[bisect_right(others, color - distance) : bisect_left(others, color + distance)]
            for other in others if is_exact[edge] else near:
                if abs(color - other) != distance:
                    yield _clash(instance, u, v, color, other, edge)


def _crowded_edges(instance: Instance, plan: list[list[int]]) -> IntArray:
    """Return the edges with colors that are too close.

    Both ways to pair up colors find them all; the cheaper is used.
    """
    count, colors = np.array(list(map(len, plan)), np.int64), np.array([c for own in plan for c in own], np.int64)
    owner, ascending = np.repeat(np.arange(instance.n), count), np.argsort(colors, kind="stable")
    close = np.searchsorted(colors[ascending] - instance.max_distance, colors[ascending]) - np.arange(len(colors)) - 1
    if close.sum() < count[instance.edges[:, :2]].min(axis=1).sum() and instance.m:
        batches = _close_pairs(instance, owner, ascending, close)
    else:
        batches = _nearest_across_edges(instance, owner, colors, count)
    is_crowded = np.zeros(instance.m, bool)
    for first, second, edge in batches:
        is_crowded[edge[(np.abs(colors[first] - colors[second]) < instance.edges[edge, 2]) & (edge >= 0)]] = True
    return np.flatnonzero(is_crowded)


def _close_pairs(instance: Instance, owner: IntArray, ascending: IntArray, close: IntArray) -> _Pairs:
    """Pair each color with those that follow it within the longest distance. These pairs are few in a dense graph."""
    keys, places = instance.edges[:, 0] * instance.n + instance.edges[:, 1], np.arange(len(close))
    for ahead in range(1, int(close.max(initial=0)) + 1):
        places = places[close[places] >= ahead]
        first, second = ascending[places], ascending[places + ahead]
        wanted = np.minimum(owner[first], owner[second]) * instance.n + np.maximum(owner[first], owner[second])
        edge = np.searchsorted(keys, wanted) % instance.m
        yield first, second, np.where(keys[edge] == wanted, edge, -1)


def _nearest_across_edges(instance: Instance, owner: IntArray, colors: IntArray, count: IntArray) -> _Pairs:
    """Pair each color at one end of an edge with the nearest two at the other.

    These pairs are few in a sparse graph.
    """
    start, rank = np.cumsum(count) - count, np.unique(colors, return_inverse=True)[1]
    keys, ends = owner * len(colors) + rank, count[instance.edges[:, :2]]
    fewer = ends.min(axis=1)
    for part in np.array_split(np.arange(instance.m), 1 + int(fewer.sum()) // _PAIRS_AT_ONCE):
        edge = np.repeat(part, fewer[part])
        (u, v, _), is_turned = instance.edges[edge].T, ends[edge, 0] > ends[edge, 1]
        u, v = np.where(is_turned, v, u), np.where(is_turned, u, v)
        own = start[u] + np.arange(len(edge)) - np.searchsorted(edge, edge)
        above = np.searchsorted(keys, v * len(colors) + rank[own])
        for nearest in (above - 1, above):
            yield own, np.clip(nearest, start[v], start[v] + count[v] - 1), edge


def _clash(instance: Instance, u: int, v: int, color_u: int, color_v: int, edge: int | None) -> str:
    """Describe two colors that violate an edge, or without an edge the separation of one vertex."""
    distance = (instance.separations or ())[u] if edge is None else instance.edges[edge, 2]
    needed = "exactly" if edge is not None and instance.is_exact[edge] else "at least"
    return (
        f"edge {quoted(instance.labels[u])}-{quoted(instance.labels[v])} has colors {color_u} and {color_v}, "
        f"which must differ by {needed} {distance}"
    )
