"""The kernel of breakout local search, which repairs a coloring within a fixed span by weighting the violated edges."""

from typing import NamedTuple

from cdgp.graphs.adjacency import Graph
from cdgp.native.arrays import Bytes, Ints, Words
from cdgp.native.jit import kernel, random_below, stopped, unchecked

WALK_MOVE_STEPS, WALK_NEIGHBOR_STEPS = 20, 3
"""What a move costs, beside one step for each color."""


class Walk(NamedTuple):
    """A coloring within a span that may violate edges. The weight of an edge grows while it stays violated."""

    colors: Ints
    edge_of: Ints
    weight: Ints
    broken: Ints
    """For each vertex, how many of its edges are."""
    listed: Bytes
    suspects: Ints
    """Every vertex with a broken edge, and perhaps some without."""
    cost: Ints
    """For the vertex that moves, the weight broken at each color; first as differences, then summed up."""
    random: Words


@kernel
def repair(whole: Graph, walk: Walk, span: int, budget: int, stop: Bytes) -> bool:
    """Move vertices to their cheapest colors until no edge is violated or the budget is spent."""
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
        budget -= WALK_MOVE_STEPS + span + WALK_NEIGHBOR_STEPS * (g.start[v + 1] - g.start[v])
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
