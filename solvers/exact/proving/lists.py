"""Provers for the rule `lists`, which log the nogoods of CDCL on an instance with exact edges and lists of colors."""

from typing import NamedTuple

import numpy as np

from cdgp.certificates.budget import TooLarge
from cdgp.certificates.subgraph import Subgraph, subgraph_with_lists
from cdgp.problem import expansion
from cdgp.problem.instance import Instance, IntArray
from cdgp.solvers.exact.cdcl.colors.driver import can_encode
from cdgp.solvers.exact.proving.nogoods import LOG_SIZE, logged_search
from cdgp.solvers.exact.proving.orientation import steps_by_orientation
from cdgp.solvers.exact.proving.task import LIKELY_SHARE, UNLIKELY_SHARE, Prover, Refutation, Task, racing
from cdgp.solvers.exact.restricted.cdcl_strategy import search_for


class _Listing(NamedTuple):
    """The vertices of a certificate, which list each cell once for each color that it demands."""

    owners: IntArray
    graph: Subgraph


def prove_with_lists(task: Task) -> Prover:
    """Race the provers that suit the instance, unless it has too many copies."""
    try:
        shares = provers(task)
    except TooLarge:
        return None
    return (yield from racing(shares, task.run))


def provers(task: Task) -> dict[Prover, float]:
    owners, span = expansion.owners(task.instance), None if task.bound is None else task.bound - 1
    listing = _Listing(owners, subgraph_with_lists(task.instance, owners.tolist(), span, task.budget()))
    is_wide = not can_encode(len(owners), listing.graph.span)
    by_orientation = {_by_orientation(listing): LIKELY_SHARE if is_wide else UNLIKELY_SHARE}
    return by_orientation if is_wide else {_by_learning(task, listing): LIKELY_SHARE, **by_orientation}


def _groups(instance: Instance, owners: IntArray) -> IntArray:
    """Give one number to the listings that can trade colors: those of one cell that are not fixed and must differ."""
    rank = np.arange(len(owners)) - np.searchsorted(owners, owners)
    fixed = np.array([len(instance.fixed[v]) if instance.fixed else 0 for v in owners])
    is_apart = np.array(instance.separations or (0,) * instance.n)[owners] > 0
    return np.cumsum((rank <= fixed) | ~is_apart)


def _by_learning(task: Task, listing: _Listing) -> Prover:
    (owners, graph), instance = listing, task.instance
    exact, groups = np.array(graph.exact, np.int64).reshape(-1, 3), _groups(instance, owners)
    search = search_for(graph.edges, exact, list(graph.palettes), graph.span, task.run.stop_flag, LOG_SIZE)
    search.order_copies(groups, np.array(instance.separations or (0,) * instance.n)[owners])
    claim = {"rule": "lists", "pinned": [], "ordered": np.flatnonzero(groups[:-1] == groups[1:]).tolist()}
    steps = yield from logged_search(search)
    return None if steps is None else Refutation(owners, claim, steps)


def _by_orientation(listing: _Listing) -> Prover:
    steps = yield from steps_by_orientation(listing.graph)
    return None if steps is None else Refutation(listing.owners, {"rule": "lists", "pinned": []}, steps)
