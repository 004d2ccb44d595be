"""A prover for the rule `lists` that branches on the directions of the edges, and asks the checker what follows.

Each step is slow, but their number does not grow with the distances.
"""

from collections.abc import Generator

import numpy as np
from numpy.typing import ArrayLike

from cdgp.certificates.nogoods import following, numbered_edges, tables_for
from cdgp.certificates.propagation import END, ENDED, FAILED, NOGOODS, POSITION, Tables, close_round
from cdgp.certificates.subgraph import Subgraph
from cdgp.native.arrays import Floats
from cdgp.problem.instance import IntArray
from cdgp.solvers.exact.proving.task import Colorable

FIRST_ORIENTATION_RESTART = 30
"""Failures; it doubles. The first decisions are made before any failure has shown where the trouble is."""
MOST_ORIENTATION_NUMBERS = 2**22
"""In the nogoods of a proof by orientation, which would take hours to find so many."""

_HOLDS = 2
"""The value of a direction's slot."""


def steps_by_orientation(graph: Subgraph) -> Generator[None, None, list[ArrayLike] | None]:
    """Direct edges that the lowest colors break, until the decisions are a nogood. Then take the last one back."""
    edges = numbered_edges(graph)
    tables = tables_for(graph, edges, [], np.empty(MOST_ORIENTATION_NUMBERS, np.int64))
    decisions, failures = list[int](), np.zeros(graph.n)
    end, failed, restart_at = 0, 0, FIRST_ORIENTATION_RESTART
    while True:
        step = [len(decisions), *(number for slot in decisions for number in (slot, _HOLDS))]
        if end + len(step) >= len(tables.steps):
            return None
        tables.steps[end : end + len(step) + 1], tables.counters[POSITION] = [*step, END], end
        for outcome in following(tables):  # noqa: B007
            yield
        if outcome != ENDED:
            decisions.append(_most_troubled(tables, edges, failures))
            tables.counters[NOGOODS] -= 1
            close_round(tables, False)
            continue
        end, failed = end + len(step), failed + 1
        if tables.counters[FAILED]:
            return [tables.steps[: end + 1]]
        failures[edges[decisions.pop() // 2 - graph.n, :2]] += 1
        if failed == restart_at:
            decisions, restart_at = [], 2 * restart_at


def _most_troubled(tables: Tables, edges: IntArray, failures: Floats) -> int:
    """Return the slot of a direction for an edge that the lowest colors break."""
    (u, v, distance), (low, mirrored) = edges.T, tables.low[: 2 * tables.n].reshape(-1, 2).T
    if not (is_broken := np.abs(low[u] - low[v]) < distance).any():
        raise Colorable
    taken = low + mirrored.astype(float)
    edge = int((is_broken * (1 + failures[u] + failures[v]) * (distance + taken[u] + taken[v])).argmax())
    return 2 * (tables.n + edge) + int(low[u[edge]] > low[v[edge]])
