"""Kernels that give bounds quickly on graphs of any size: first fit, peeling, cliques and local search."""

from typing import NamedTuple

import numpy as np

from cdgp.native.jit import Bytes, Ints, Words, allocating_kernel, helper, kernel, random_below, stopped
from cdgp.native.pointers import unchecked


class Graph(NamedTuple):
    """Adjacency arrays. Every distance is positive."""

    n: int
    start: Ints
    neighbor: Ints
    distance: Ints


@helper
def _sink(lows: Ints, highs: Ints, place: int, size: int) -> None:
    low, high = lows[place], highs[place]
    while 2 * place + 1 < size:
        child = 2 * place + 1
        child += child + 1 < size and lows[child + 1] < lows[child]
        if lows[child] >= low:
            break
        lows[place], highs[place] = lows[child], highs[child]
        place = child
    lows[place], highs[place] = low, high


@allocating_kernel
def first_fit(graph: Graph, order: Ints, colors: Ints) -> None:
    """Give each vertex of `order` its smallest free color. 0 is no color."""
    lows, highs = np.empty(graph.n, np.int64), np.empty(graph.n, np.int64)
    for v in order:
        color, size = 1, 0
        for slot in range(graph.start[v], graph.start[v + 1]):
            taken = colors[graph.neighbor[slot]]
            if taken:
                lows[size], highs[size] = taken - graph.distance[slot], taken + graph.distance[slot]
                if lows[size] < color:
                    color = max(color, highs[size])
                elif highs[size] > color:
                    size += 1
        for place in range(size // 2 - 1, -1, -1):
            _sink(lows, highs, place, size)
        while size and lows[0] < color:
            color = max(color, highs[0])
            size -= 1
            lows[0], highs[0] = lows[size], highs[size]
            _sink(lows, highs, 0, size)
        colors[v] = color


@allocating_kernel
def two_sides(graph: Graph) -> Ints:
    """0 or 1 for each vertex, differing across every edge if the graph is bipartite."""
    side, queue, head, size = np.full(graph.n, -1), np.empty(graph.n, np.int64), 0, 0
    for root in range(graph.n):
        if side[root] < 0:
            side[root], queue[size] = 0, root
            size += 1
        while head < size:
            for slot in range(graph.start[queue[head]], graph.start[queue[head] + 1]):
                if side[graph.neighbor[slot]] < 0:
                    side[graph.neighbor[slot]], queue[size] = 1 - side[queue[head]], graph.neighbor[slot]
                    size += 1
            head += 1
    return side


@allocating_kernel
def peel(graph: Graph, span: int) -> Ints:
    """Vertices that first fit, in reverse order, colors within the span whatever the others have.

    A neighbor blocks at most 2d - 1 colors, so a vertex with fewer than `span` blocked has a free one.
    """
    blocked, queue, head, size = np.zeros(graph.n, np.int64), np.empty(graph.n, np.int64), 0, 0
    for v in range(graph.n):
        for slot in range(graph.start[v], graph.start[v + 1]):
            blocked[v] += 2 * graph.distance[slot] - 1
        if blocked[v] < span:
            queue[size] = v
            size += 1
    while head < size:
        for slot in range(graph.start[queue[head]], graph.start[queue[head] + 1]):
            u, before = graph.neighbor[slot], blocked[graph.neighbor[slot]]
            blocked[u] -= 2 * graph.distance[slot] - 1
            if blocked[u] < span <= before:
                queue[size] = u
                size += 1
        head += 1
    return queue[:size]


@allocating_kernel
def best_clique(graph: Graph, seeds: Ints, threshold: int, budget: int, stop: Bytes) -> tuple[int, Ints]:
    """Grow a clique of edges at least `threshold` long from each seed; return the best bound and its clique.

    In order of color a clique is a path, which is no shorter than its minimum spanning tree.
    """
    start, neighbor, distance = graph.start, graph.neighbor, graph.distance
    alive, weight, link = (
        np.zeros(graph.n, np.int64),
        np.zeros(graph.n, np.int64),
        np.zeros(graph.n, np.int64),
    )
    clique, best, best_bound = np.empty(graph.n, np.int64), np.empty(0, np.int64), 0
    for seed in seeds:
        if budget < 0 or stopped(stop):
            break
        near = neighbor[start[seed] : start[seed + 1]]
        for slot in range(start[seed], start[seed + 1]):
            alive[neighbor[slot]], weight[neighbor[slot]] = distance[slot] >= threshold, distance[slot]
        for v in near:
            budget -= 1 + 3 * (start[v + 1] - start[v]) * alive[v]
            for slot in range(start[v], start[v + 1] if alive[v] else 0):
                weight[v] += distance[slot] * alive[neighbor[slot]]
        clique[0], size = seed, 1
        while True:
            chosen = -1
            for v in near:
                if alive[v] and (chosen < 0 or weight[v] > weight[chosen]):
                    chosen = v
            if chosen < 0:
                break
            clique[size], alive[chosen] = chosen, 0
            size += 1
            budget -= len(near)
            for slot in range(start[chosen], start[chosen + 1]):
                alive[neighbor[slot]] *= 1 + (distance[slot] >= threshold)
            for v in near:
                for slot in range(start[v], start[v + 1] if alive[v] == 1 else 0):
                    weight[neighbor[slot]] -= distance[slot]
                alive[v] >>= 1
        for v in clique[1:size]:
            link[v] = 2**62
        bound, joined = 1, seed
        for _ in range(size - 1):
            for slot in range(start[joined], start[joined + 1]):
                link[neighbor[slot]] = min(link[neighbor[slot]], distance[slot])
            joined = -1
            for v in clique[1:size]:
                if link[v] and (joined < 0 or link[v] < link[joined]):
                    joined = v
            bound, link[joined] = bound + link[joined], 0
        if bound > best_bound:
            best_bound, best = bound, clique[:size].copy()
    return best_bound, best


class Walk(NamedTuple):
    """A coloring within a span that may break edges, and a weight that grows on edges that stay broken."""

    colors: Ints
    edge_of: Ints
    weight: Ints
    broken: Ints
    """For each vertex, how many of its edges are."""
    listed: Bytes
    suspects: Ints
    """Every vertex with a broken edge, and perhaps some without."""
    cost: Ints
    random: Words


@kernel
def repair(whole: Graph, walk: Walk, span: int, budget: int, stop: Bytes) -> bool:
    """Move vertices to their cheapest colors until no edge is broken or the budget is spent."""
    g, s, suspects = unchecked(whole), unchecked(walk), 0
    for v in range(g.n):
        s.broken[v] = 0
        for slot in range(g.start[v], g.start[v + 1]):
            s.broken[v] += abs(s.colors[v] - s.colors[g.neighbor[slot]]) < g.distance[slot]
        s.suspects[suspects], s.listed[v] = v, s.broken[v] > 0
        suspects += s.listed[v]
    while suspects and budget > 0 and not stopped(stop):
        place = random_below(s.random, suspects)
        v = s.suspects[place]
        if s.broken[v] == 0:
            suspects -= 1
            s.suspects[place], s.listed[v] = s.suspects[suspects], 0
            continue
        budget -= 20 + span + 3 * (g.start[v + 1] - g.start[v])
        for color in range(span + 2):
            s.cost[color] = 0
        for slot in range(g.start[v], g.start[v + 1]):
            taken, weight = s.colors[g.neighbor[slot]], s.weight[s.edge_of[slot]]
            s.cost[max(1, taken - g.distance[slot] + 1)] += weight
            s.cost[min(span + 1, taken + g.distance[slot])] -= weight
        old, best, ties = s.colors[v], 1, 0
        for color in range(1, span + 1):
            s.cost[color] += s.cost[color - 1]
            if s.cost[color] <= s.cost[best]:
                ties = ties + 1 if s.cost[color] == s.cost[best] else 1
                best = color if ties == 1 or random_below(s.random, ties) == 0 else best
        stuck, s.colors[v] = s.cost[best] == s.cost[old], best
        for slot in range(g.start[v], g.start[v + 1]):
            u = g.neighbor[slot]
            was, now = abs(s.colors[u] - old) < g.distance[slot], abs(s.colors[u] - best) < g.distance[slot]
            if was or now:
                s.broken[u] += int(now) - int(was)
                s.broken[v] += int(now) - int(was)
                s.weight[s.edge_of[slot]] += stuck and now
                if not s.listed[u]:
                    s.suspects[suspects], s.listed[u] = u, 1
                    suspects += 1
    return suspects == 0
