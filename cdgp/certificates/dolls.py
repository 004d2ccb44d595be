"""Refutation by a Russian doll search, in which short runs of vertices bound the longer ones.

A *run* is some different vertices in order of color. Its *excess* is the distance from its first color to its last,
times the scale, less the prices of both ends of each step. The excesses of two runs that share an end add up, and a run
read backward is a run of the reflected coloring.
"""

from typing import Any

import numpy as np

from cdgp.certificates.budget import Budget
from cdgp.certificates.file import Reader, require
from cdgp.certificates.subgraph import Subgraph
from cdgp.limits import MAX_DOLL_VERTICES
from cdgp.problem.instance import IntArray

# Within these limits, no sum leaves 64 bits.
_LARGEST_SCALE, _LARGEST_PRICE, _LARGEST_EXCESS = 16, 2**46, 2**52
_LEVEL_ENTRIES, _ALL_ENTRIES, _BYTES_PER_ENTRY = 2**17, 2**23, 48
"""Of the rows at one level of the search, and at all; with their copies and the lists of their children."""


def check_dolls(graph: Subgraph, proof: Reader) -> None:
    """Check the least excesses of the runs of up to `depth` vertices, and then that no run of all fits in the span."""
    n, budget = graph.n, graph.budget
    require(2 <= n <= MAX_DOLL_VERTICES, f"the rule takes 2 to {MAX_DOLL_VERTICES} vertices")
    budget.reserve("the search", _BYTES_PER_ENTRY * min(n * _LEVEL_ENTRIES, _ALL_ENTRIES))
    scale, depth = proof.integer("scale", 1, _LARGEST_SCALE), proof.integer("depth", 2, n)
    distance, price, claimed = scale * graph.matrix(), proof.numbers(n), proof.numbers((depth - 1) * n)
    for numbers, largest in ((price, _LARGEST_PRICE), (claimed, _LARGEST_EXCESS)):
        require(((numbers >= -largest) & (numbers <= largest)).all(), "a price or an excess is too large")
    # No run of k vertices that starts or ends at v has less excess than least[k, v].
    least = np.zeros((n + 1, n), np.int64)
    for k in range(2, n + 1):
        budget.tick()
        # A long run is a short one from v, and then a run from any vertex.
        short = np.arange(2, min(k - 1, depth) + 1)
        sums = (least[short] + least[k + 1 - short].min(axis=1, keepdims=True)).max(axis=0, initial=-(2**62))
        least[k] = claimed[(k - 2) * n : (k - 1) * n] if k <= depth else sums
        if len(firsts := np.flatnonzero(least[k] > sums)):
            credit = price[firsts] + least[k, firsts] - 1
            is_false = _has_run(distance, price, price - least[k:0:-1], firsts, credit, budget)
            require(not is_false, f"a run of {k} vertices has less excess than is claimed")
    _refute_all(distance, price, least, scale * min(graph.span - 1, n * int(distance.max()) // scale), budget)


def _refute_all(distance: IntArray, price: IntArray, least: IntArray, reach: int, budget: Budget) -> None:
    """Refute every run of all vertices whose last color is within `reach` of its first.

    Counted with the whole prices of its two ends, its excess is at most `allowed`. It may be reflected, so that its
    first half has no more of that than its second.
    """
    n, allowed = len(price), reach - 2 * int(price.sum())
    half, between_halves = (n + 1) // 2, 0 if n % 2 else least[2].min()
    for first in range(n):
        budget.tick()
        dearest_last = np.delete(price, first).max()
        if least[n, first] - price[first] - dearest_last <= allowed:
            limits = price - least[n:0:-1] + dearest_last + allowed
            limits[-1] = 2 * price + allowed
            limits[:half] = np.minimum(limits[:half], price - least[half:0:-1] + (allowed - between_halves) // 2)
            has_run = _has_run(distance, price, limits, np.array([first]), 2 * price[[first]], budget)
            require(not has_run, "the vertices have a coloring within the span")


def _has_run(
    distance: IntArray, price: IntArray, limits: IntArray, firsts: IntArray, credit: IntArray, budget: Budget
) -> bool:
    """Return whether a run starts at one of these vertices, each with its credit, and keeps to the limits.

    Each vertex takes its earliest color, counted from 0, and adds twice its price to the credit. At position j, its
    color less the credit before it must be at most limits[j, v]. A row has the earliest color of each vertex.
    """
    n = len(price)
    # A vertex that is placed gets this color, which passes no limit.
    never = 1 + n * int(distance.max() + 2 * np.abs(price).max()) + int(np.abs(limits).max() + np.abs(credit).max())
    kind: Any = np.int32 if 4 * never < 2**31 else np.int64
    gaps, earned, limits = np.where(np.eye(n, dtype=bool), never, distance).astype(kind), 2 * price, limits.astype(kind)
    at_once = min(_LEVEL_ENTRIES, _ALL_ENTRIES // n) // n

    def goes_on(rows: IntArray, credits: IntArray, position: int) -> bool:
        budget.tick()
        places = np.flatnonzero(rows - limits[position] <= credits.astype(kind)[:, None])
        if position + 1 == len(limits):
            return len(places) > 0
        for start in range(0, len(places), at_once):
            parent, v = np.divmod(batch := places[start : start + at_once], n)
            children = np.maximum(rows.take(parent, axis=0), gaps.take(v, axis=0) + rows.take(batch)[:, None])
            if goes_on(children, credits[parent] + earned[v], position + 1):
                return True
        return False

    return goes_on(gaps[firsts], credit, 1)
