"""Provers for the rule `nogoods`, which log what CDCL learns over the colors or over the directions of the edges."""

from collections.abc import Generator

import numpy as np
from numpy.typing import ArrayLike

from cdgp.certificates.nogoods import numbered_edges
from cdgp.certificates.propagation import END
from cdgp.graphs.adjacency import graph_of, weights_of
from cdgp.solvers.exact.bandwidth import cliques
from cdgp.solvers.exact.bandwidth.cliques import CLIQUE_BUDGET
from cdgp.solvers.exact.cdcl.colors import driver
from cdgp.solvers.exact.cdcl.directions.driver import DirectionSearch
from cdgp.solvers.exact.proving.task import Colorable, Prover, Refutation, Task
from cdgp.solvers.exact.shared.outcomes import COLORED, EXHAUSTED, UNDECIDED

LOG_SIZE = 2**23
"""Numbers: room for the nogoods of one turn of clause learning. Only what is used takes memory."""
MOST_NUMBERS = 30_000_000
"""In all nogoods together, within what the checker allows."""


def prove_by_learning(task: Task) -> Prover:
    subgraph, stop = task.graph(), task.run.stop_flag
    if not driver.can_encode(subgraph.n, subgraph.span):
        return None
    graph, pinned = graph_of(subgraph.n, subgraph.edges[subgraph.edges[:, 2] > 0]), np.zeros(0, np.int64)
    if graph.distance.max(initial=0) == 1:
        pinned = cliques.best_clique(graph, np.argsort(-weights_of(graph), kind="stable"), 1, CLIQUE_BUDGET, stop)[1]
        pinned = pinned[: subgraph.span]
    search = driver.ColorSearch(graph, subgraph.span, stop, LOG_SIZE)
    search.restrict(pinned, np.arange(1, len(pinned) + 1), np.arange(1, len(pinned) + 1))
    claim = {"rule": "nogoods", "pinned": pinned.tolist()}
    if task.owners is not None and not len(pinned):
        owner, (u, v, distance) = task.owners[task.vertices], subgraph.edges.T
        separation, is_own = np.zeros(subgraph.n, np.int64), owner[u] == owner[v]
        separation[u[is_own]] = separation[v[is_own]] = distance[is_own]
        search.order_copies(owner, separation)
        claim["ordered"] = np.flatnonzero(owner[:-1] == owner[1:]).tolist()
    steps = yield from logged_search(search)
    return None if steps is None else Refutation(task.vertices, claim, steps)


def prove_by_directions(task: Task) -> Prover:
    graph = task.graph()
    search = DirectionSearch(graph.n, numbered_edges(graph), graph.span, task.run.stop_flag, log_size=LOG_SIZE)
    steps = yield from logged_search(search)
    return None if steps is None else Refutation(task.vertices, {"rule": "nogoods", "pinned": []}, steps)


def logged_search(search: driver.ColorSearch | DirectionSearch) -> Generator[None, None, list[ArrayLike] | None]:
    """Return the steps of the search's refutation, or None if they outgrow their limits."""
    steps: list[ArrayLike] = []
    numbers, outcome = 0, UNDECIDED
    while outcome == UNDECIDED:
        yield
        outcome = search.step()
        if (log := search.take_log()) is None or (numbers := numbers + len(log)) > MOST_NUMBERS:
            return None
        steps.append(log)
    if outcome == COLORED:
        raise Colorable
    return [*steps, [END]] if outcome == EXHAUSTED else None
