"""The clique bound, strengthened by minimum spanning trees.

Sorted by color, the vertices of a clique form a path. No such path is shorter than the minimum spanning tree.
"""

from typing import NamedTuple

import numpy as np

from cdgp.graphs.adjacency import Graph
from cdgp.native.arrays import Bytes, Ints
from cdgp.native.jit import helper, kernel, stopped

CLIQUE_BUDGET = 30_000_000
"""Edge visits for all thresholds together: a few hundredths of a second."""

# A CANDIDATE is joined to every member so far. While a new member's edges are gone through, those that
# it is joined to as well become CONFIRMED, and the rest then drop OUT.
OUT, CANDIDATE, CONFIRMED = range(3)
_UNLINKED, _IN_TREE = 2**62, 0
# Each candidate's edges are visited to weigh it, to confirm others or to drop it, and for the tree.
_VISITS_PER_EDGE = 3


class _Growth(NamedTuple):
    threshold: int
    """Shorter edges do not count."""
    standing: Ints
    weight: Ints
    """Of a candidate: its distances to the members and to the other candidates."""
    members: Ints


@helper
def _enlist_neighbors(graph: Graph, growth: _Growth, seed: int) -> int:
    """Make the seed's neighbors the candidates for its clique, and return the edge visits that the clique will cost."""
    start, neighbor, distance, work = graph.start, graph.neighbor, graph.distance, 0
    for slot in range(start[seed], start[seed + 1]):
        growth.standing[neighbor[slot]] = CANDIDATE if distance[slot] >= growth.threshold else OUT
        growth.weight[neighbor[slot]] = distance[slot]
    for v in neighbor[start[seed] : start[seed + 1]]:
        work += 1
        if growth.standing[v] == CANDIDATE:
            work += _VISITS_PER_EDGE * (start[v + 1] - start[v])
            for slot in range(start[v], start[v + 1]):
                growth.weight[v] += distance[slot] * (growth.standing[neighbor[slot]] == CANDIDATE)
    return int(work)


@helper
def _heaviest_candidate(growth: _Growth, near: Ints) -> int:
    chosen = -1
    for v in near:
        if growth.standing[v] == CANDIDATE and (chosen < 0 or growth.weight[v] > growth.weight[chosen]):
            chosen = v
    return chosen


@helper
def _admit(graph: Graph, growth: _Growth, near: Ints, member: int) -> None:
    start, neighbor, distance, standing = graph.start, graph.neighbor, graph.distance, growth.standing
    standing[member] = OUT
    for slot in range(start[member], start[member + 1]):
        if standing[neighbor[slot]] == CANDIDATE and distance[slot] >= growth.threshold:
            standing[neighbor[slot]] = CONFIRMED
    for v in near:
        if standing[v] == CANDIDATE:
            for slot in range(start[v], start[v + 1]):
                growth.weight[neighbor[slot]] -= distance[slot]
        standing[v] = CANDIDATE if standing[v] == CONFIRMED else OUT


@helper
def _spanning_tree_length(graph: Graph, clique: Ints, link: Ints) -> int:
    """Return the length of the clique's minimum spanning tree, by Prim's algorithm.

    `link` has each member's shortest edge into the tree. All its entries are _IN_TREE between calls.
    """
    for v in clique[1:]:
        link[v] = _UNLINKED
    length, joined = 0, clique[0]
    for _ in range(len(clique) - 1):
        for slot in range(graph.start[joined], graph.start[joined + 1]):
            link[graph.neighbor[slot]] = min(link[graph.neighbor[slot]], graph.distance[slot])
        joined = -1
        for v in clique[1:]:
            if link[v] != _IN_TREE and (joined < 0 or link[v] < link[joined]):
                joined = v
        length, link[joined] = length + link[joined], _IN_TREE
    return int(length)


def best_clique(graph: Graph, seeds: Ints, threshold: int, budget: int, stop: Bytes) -> tuple[int, Ints]:
    """Grow a clique of edges at least `threshold` long from each seed; return the best bound and its clique."""
    standing, weight, members, link, best = np.zeros((5, graph.n), np.int64)
    bound, size = _grow_cliques(graph, _Growth(threshold, standing, weight, members), seeds, budget, link, best, stop)
    return bound, best[:size].copy()


@kernel
def _grow_cliques(
    graph: Graph, growth: _Growth, seeds: Ints, budget: int, link: Ints, best: Ints, stop: Bytes
) -> tuple[int, int]:
    best_bound = best_size = 0
    for seed in seeds:
        if budget < 0 or stopped(stop):
            break
        near = graph.neighbor[graph.start[seed] : graph.start[seed + 1]]
        budget -= _enlist_neighbors(graph, growth, seed)
        growth.members[0], size = seed, 1
        member = _heaviest_candidate(growth, near)
        while member >= 0:
            _admit(graph, growth, near, member)
            growth.members[size] = member
            size += 1
            budget -= len(near)
            member = _heaviest_candidate(growth, near)
        bound = 1 + _spanning_tree_length(graph, growth.members[:size], link)
        if bound > best_bound:
            best_bound, best_size = bound, size
            for place in range(size):
                best[place] = growth.members[place]
    return best_bound, best_size
