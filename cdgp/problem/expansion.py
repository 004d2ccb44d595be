"""Demands as a transformation: a vertex that needs k colors becomes a clique of k copies."""

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import replace
from itertools import islice, product, repeat
from typing import Any

import numpy as np

from cdgp.limits import MAX_EDGES, check_limit
from cdgp.problem.instance import Coloring, Instance, IntArray


def expanded_edge_count(edges: IntArray, count: IntArray) -> int:
    return int((count[edges[:, 0]] * count[edges[:, 1]]).sum() + (count * (count - 1) // 2).sum())


def check_expansion(instance: Instance) -> None:
    """Refuse demands whose copies would have too many edges, before anything is allocated."""
    if instance.demands is not None:
        total = expanded_edge_count(instance.edges, np.array(instance.demands, np.int64))
        check_limit("the number of edges once each demand is a vertex", total, MAX_EDGES)


def expanded_edges(edges: IntArray, count: IntArray, separation: IntArray) -> IntArray:
    first, several = np.cumsum(count) - count, np.flatnonzero(count > 1)
    rows = np.vstack([edges, np.column_stack([several, several, separation[several]])])
    pairs = count[rows[:, 0]] * count[rows[:, 1]]
    u, v, distance = np.repeat(rows, pairs, axis=0).T
    pair = np.arange(len(u)) - np.repeat(np.cumsum(pairs) - pairs, pairs)
    copies = np.column_stack([first[u] + pair // count[v], first[v] + pair % count[v], distance])
    return np.asarray(copies[copies[:, 0] < copies[:, 1]])


def expand(instance: Instance) -> Instance:
    """Return the instance without demands whose vertex (label, i) is the i-th color of that label.

    The first copies of a cell have its fixed colors. Colors to keep and unserved demands belong to a whole cell, so the
    instance must have neither.
    """
    if instance.demands is None:
        return instance
    assert instance.keep is None and "demands" not in instance.relax
    check_expansion(instance)
    count, separation = np.array(instance.demands, np.int64), np.array(instance.separations, np.int64)
    edges = expanded_edges(instance.edges, count, separation)
    owner, fields = owners(instance), dict[str, Any]()
    if instance.exact_pairs is not None:
        pairs = expanded_edges(instance.edges[instance.is_exact], count, separation)[:, :2]
        fields["exact_pairs"] = pairs[owner[pairs[:, 0]] != owner[pairs[:, 1]]]
    for kind, lists in (("allowed", instance.allowed), ("blocked", instance.blocked)):
        fields[kind] = lists and tuple(lists[v] for v in owner.tolist())
    kept = list(zip(instance.demands, instance.fixed or repeat(()), strict=False))
    fields["fixed"] = instance.fixed and tuple(own[i : i + 1] for demand, own in kept for i in range(demand))
    first = (np.cumsum(count) - count).tolist()
    stated = instance.constraints() if "edges" in instance.relax else instance.listings
    fields["listings"] = tuple(
        own._replace(u=first[own.u] + i, v=first[own.v] + j)
        for own in stated
        for i, j in product(range(count[own.u]), range(count[own.v]))
    )
    fields |= {"objective": instance.objective, "start": instance.start and _start_of_copies(instance)}
    fields["_interchangeable"] = tuple(size for demand, own in kept for size in (*[1] * len(own), demand - len(own)))
    return Instance(
        copy_labels(instance), edges, instance.problem, instance.name, max_color=instance.max_color, **fields
    )


def _start_of_copies(instance: Instance) -> tuple[tuple[int, ...], ...]:
    copies = list[int]()
    for own, fixed in zip(instance.start or (), instance.fixed or repeat(()), strict=False):
        copies += [*fixed, *(Counter(own) - Counter(fixed)).elements()]
    return tuple((color,) for color in copies)


def copy_counts(instance: Instance) -> IntArray:
    """Return the sizes of the runs of copies that can trade colors, in an instance that `expand` made."""
    return np.array(instance._copy_counts or (1,) * instance.n, np.int64)


def numbered(instance: Instance) -> Instance:
    """Return a copy whose labels are the vertex numbers, for a process that may be unable to unpickle the user's."""
    return replace(instance, labels=tuple(range(instance.n)), _interchangeable=instance._copy_counts)


def copy_labels(instance: Instance) -> tuple[Hashable, ...]:
    if instance.demands is None:
        return instance.labels
    return tuple((label, i) for label, k in zip(instance.labels, instance.demands, strict=True) for i in range(k))


def owners(instance: Instance) -> IntArray:
    """Return the vertex behind each vertex of `expand(instance)`."""
    return np.repeat(np.arange(instance.n), 1 if instance.demands is None else np.array(instance.demands, np.int64))


def by_label(instance: Instance, colors: Sequence[int]) -> Coloring:
    """Turn a coloring of `expand(instance)` into one by the original labels. An unserved copy has 0."""
    if instance.demands is None:
        return dict(zip(instance.labels, colors, strict=True))
    remaining = iter(colors)
    return {
        label: sorted(filter(None, islice(remaining, count)))
        for label, count in zip(instance.labels, instance.demands, strict=True)
    }
