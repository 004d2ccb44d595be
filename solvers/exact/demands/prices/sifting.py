"""The cheap part of a state graph. Good prices hardly differ, and most arcs are too dear to matter to any of them."""

import numpy as np

from cdgp.problem.instance import IntArray
from cdgp.solvers.exact.demands.prices.state_graph import StateGraph


def cheap_part(graph: StateGraph, price: IntArray, potential: IntArray, scale: int, dearest: int) -> StateGraph:
    """Return the arcs that lie on a walk from state 0 whose reduced costs add up to at most `dearest`.

    An arc's cost is counted from that of the cheapest from its state, so every state that stays keeps an arc. The part
    serves only for pricing, and has no table of moves.
    """
    source = np.repeat(np.arange(graph.states), np.diff(graph.start))
    cost = graph.shift * scale - price[graph.cell] + potential[graph.target]
    cost -= np.minimum.reduceat(cost, graph.start[:-1])[source]
    arcs = np.flatnonzero(cost <= dearest)
    source, target, cost = source[arcs], graph.target[arcs], cost[arcs]
    spent = np.full(graph.states, dearest + 1)
    spent[0] = 0
    while (is_shorter := (through := spent[source] + cost) < spent[target]).any():
        np.minimum.at(spent, target[is_shorter], through[is_shorter])
    states, is_kept = np.flatnonzero(spent <= dearest), through <= dearest
    arcs, start = arcs[is_kept], np.searchsorted(source[is_kept], [*states, graph.states]).astype(np.int32)
    target = np.searchsorted(states, target[is_kept]).astype(np.int32)
    return StateGraph(
        len(states), start, target, graph.cell[arcs], graph.shift[arcs], graph.color[arcs], graph.move[:0]
    )
