"""Variable elimination for *pieces*, the small biconnected blocks that hang from a core.

Like a leaf, a piece only narrows the colors of the vertex that it hangs by. A search that branched on its edges would
repeat itself for every piece that has nothing to do with a failure.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cdgp.graphs.adjacency import graph_of
from cdgp.native.arrays import Ints
from cdgp.solvers.exact.equality.shape import Shape, blocks, ear_order

MOST_PATTERNS, MOST_PARTIAL_PATTERNS = 256, 4096
"""Colorings of a block that counts as small, and of the part of it listed so far: a cycle of a dozen edges."""

Block = list[tuple[int, int, int]]


class Pieces(NamedTuple):
    """The pieces as arrays. Each comes after all those that hang from it."""

    start: Ints
    vertices: Ints
    """Of each piece in turn: first the one that it hangs by, and each other after a neighbor."""
    pattern_start: Ints
    offsets: Ints
    """For each coloring of each piece, up to a shift: how far each of its vertices lies above the first."""


class Plan(NamedTuple):
    """The input of the search over directions: the pieces, the shape without them, and the order of its cores."""

    pieces: Pieces
    shape: Shape
    order: Ints


def _patterns(block: Block) -> tuple[list[int], list[tuple[int, ...]]] | None:
    """Return the block's vertices and all its colorings, or None if those are many.

    The edges are in depth-first order.
    """
    place: dict[int, int] = {block[0][0]: 0}
    patterns: list[tuple[int, ...]] = [(0,)]
    for v, u, distance in block:
        if u in place:
            patterns = [own for own in patterns if abs(own[place[u]] - own[place[v]]) == distance]
        elif 2 * len(patterns) > MOST_PARTIAL_PATTERNS:
            return None
        else:
            place[u] = len(place)
            patterns = [(*own, own[place[v]] + step) for own in patterns for step in {distance, -distance}]
    return (list(place), sorted(patterns)) if len(patterns) <= MOST_PATTERNS else None


def plan_of(shape: Shape, check: Callable[[], None]) -> Plan:
    n = len(shape.parent)
    edges = np.column_stack([np.repeat(np.arange(n), np.diff(shape.start)), shape.neighbor, shape.distance])
    edges, found, is_held = edges[edges[:, 0] < edges[:, 1]], [], np.zeros(n, bool)
    # Searching from the busiest vertices makes it likely that the small blocks hang from the large ones.
    numbered = np.concatenate([shape.core, np.flatnonzero(np.diff(shape.start) == 0)])
    number, is_gone = np.argsort(numbered), np.zeros(n, bool)
    all_blocks = blocks(len(shape.core), np.column_stack([number[edges[:, :2]], edges[:, 2]]))
    last_at_root = dict.fromkeys(shape.core_start[:-1].tolist(), -1)
    last_at_root.update((block[0][0], i) for i, block in enumerate(all_blocks) if block[0][0] in last_at_root)
    for index, block in enumerate(all_blocks):
        check()
        top = block[0][0]
        # A core keeps one block, for the search to start from.
        may_go = last_at_root.get(top) != index and not any(is_held[u] for _, u, _ in block if u != top)
        if piece := may_go and _patterns(block):
            found.append(piece)
            is_gone[numbered[piece[0][1:]]] = True
        else:
            is_held[top] = True
    pieces = Pieces(
        np.cumsum([0, *(len(vertices) for vertices, _ in found)]),
        numbered[[v for vertices, _ in found for v in vertices]],
        np.cumsum([0, *(len(vertices) * len(patterns) for vertices, patterns in found)]),
        np.array([offset for _, patterns in found for pattern in patterns for offset in pattern], np.int64),
    )
    _, start, neighbor, distance = graph_of(n, edges[~is_gone[edges[:, :2]].any(axis=1)])
    stays = ~is_gone[shape.core]
    core_start = np.concatenate([[0], np.cumsum(stays)])[shape.core_start]
    rest = shape._replace(
        core=shape.core[stays], core_start=core_start, start=start, neighbor=neighbor, distance=distance
    )
    return Plan(pieces, rest, ear_order(rest, check))
