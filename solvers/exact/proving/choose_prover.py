"""A portfolio of provers: find the part of an instance that forces a bound, and race the provers that suit it."""

from contextlib import suppress
from typing import Any

import numpy as np

from cdgp.certificates.direct import check_tree
from cdgp.certificates.file import Flaw
from cdgp.limits import MAX_DOLL_VERTICES
from cdgp.problem.expansion import by_label
from cdgp.problem.instance import Instance, Problem
from cdgp.run.run import Run, RunStopped
from cdgp.solvers.exact.bpb_exact import solve_exactly
from cdgp.solvers.exact.proving.task import (
    LIKELY_SHARE,
    UNLIKELY_SHARE,
    Colorable,
    Refutation,
    Task,
    finished,
    first_to_finish,
)

SMALL_CORE = 40
"""Vertices. Above, layers rarely finish unless most vertices are twins."""
SPARSE_EDGES_PER_VERTEX, SMALLEST_PRICED_CORE = 4, 18
"""With no more edges, nogoods suit even a small subgraph. Below the second, layers end before prices are found."""
DOLLS_DENSITY, DOLLS_SHARE = 0.8, 4.0
"""From this density on, no other prover is likely to finish on a graph that is not small."""

_LARGEST_TREE = 8192


def refutation_of(task: Task) -> Refutation | None:
    """Return a proof of the claim, or None if no proof fits the limits or a coloring disproves the claim.

    Such a coloring is reported to the run.
    """
    if task.bound is not None and task.bound <= 1:
        return Refutation(np.flatnonzero(task.instance.demands or (1,))[:1], {"rule": "tree"})
    return _prove_restricted(task) if task.instance.features else _prove_plain(task)


def _prove_plain(task: Task) -> Refutation | None:
    return _prove_single(task) if task.instance.demands is None else _prove_with_demands(task)


def _prove_restricted(task: Task) -> Refutation | None:
    """Try the evidence before the whole instance, for the shorter proof."""
    from cdgp.solvers.exact.proving.restricted import prove_part

    whole = np.flatnonzero(task.instance.demands or (1,) * task.instance.n)
    evidence = np.intersect1d(task.vertices, whole)
    for cells in [evidence, whole] if 0 < len(evidence) < len(whole) else [whole]:
        with suppress(Colorable):
            if len(cells) and (found := prove_part(task, cells, _prove_plain)):
                return found
    _solve_to_the_bound(task)
    return None


def _prove_single(task: Task) -> Refutation | None:
    with suppress(Colorable):
        if len(task.vertices) and (found := _refute(task)):
            return found
    inner = _solve_to_the_bound(task)
    evidence = inner.claims.evidence
    if evidence is None or not _has_reached(task, inner):
        return None
    return _refute_what_is_proven(task._replace(vertices=np.array(evidence[1], np.int64)))


def _prove_with_demands(task: Task) -> Refutation | None:
    from cdgp.solvers.exact.demands.bounds import PlanBounds
    from cdgp.solvers.exact.demands.prices.priced_core import Core
    from cdgp.solvers.exact.demands.prices.tours import Tour
    from cdgp.solvers.exact.mingeq import search
    from cdgp.solvers.exact.proving import prices

    inner = _run_to_the_bound(task)
    bounds = PlanBounds(task.instance, inner)
    with suppress(RunStopped):
        if task.bound is not None:
            finished(prices.tour_evidence(bounds, task.vertices, task.bound), inner)
            finished(prices.price_evidence(bounds, task.vertices, task.bound), inner)
        inner.check()
        search(bounds)
    if not _has_reached(task, inner):
        return None
    if isinstance(bounds.witness, Core):
        return prices.by_prices(bounds, bounds.witness)
    if isinstance(bounds.witness, Tour):
        return prices.by_tour(bounds, bounds.witness)
    owners = bounds.cells.vertices[bounds.cells.owner[np.sort(bounds.witness)]]
    found = _refute_what_is_proven(prices.on_copies(task, owners))
    return found and found._replace(vertices=owners[found.vertices])


def _posed(task: Task) -> Instance:
    """Return the instance to solve. A run on EQ keeps no bounds, so a bound is proven on MinEQ."""
    needs_bounds = task.instance.problem is Problem.EQ and task.bound is not None
    return task.instance.with_problem(Problem.MINEQ) if needs_bounds else task.instance


def _solve_to_the_bound(task: Task) -> Run:
    inner = _run_to_the_bound(task)
    with suppress(RunStopped):
        solve_exactly(_posed(task), inner)
    return inner


def _run_to_the_bound(task: Task) -> Run:
    """Return a run that stops once it has proven the bound, or reported a coloring that disproves it."""
    instance, bound, run = task.instance, task.bound, task.run

    def watch(point: Any, colors: list[int] | None) -> None:
        if colors is not None and (bound is None or point.span < bound):
            run.report_coloring(by_label(instance, colors).values())
            inner.stop()
        elif bound is not None and (point.lower_bound or 0) >= bound:
            inner.stop()

    inner = run.nested(_posed(task), watch)
    return inner


def _has_reached(task: Task, inner: Run) -> bool:
    task.run.should_stop()
    is_proven = inner.claims.infeasible or 0 < (task.bound or 0) <= (inner.lower_bound or 0)
    return is_proven and task.run.span is None


def _refute_what_is_proven(task: Task) -> Refutation | None:
    try:
        return _refute(task)
    except Colorable:
        raise RuntimeError("the subgraph that should force the bound has a coloring below it") from None


def _refute(task: Task) -> Refutation | None:
    graph = task.graph()
    if graph.n <= _LARGEST_TREE and 2 * len(graph.edges) == graph.n * (graph.n - 1):
        with suppress(Flaw):
            check_tree(graph)
            return Refutation(task.vertices, {"rule": "tree"})
    if task.instance.problem.is_equality:
        from cdgp.solvers.exact.proving.equality import prove_equality

        return first_to_finish({prove_equality(task): 1.0}, task.run)
    from cdgp.solvers.exact.bandwidth.strategies import LONG_DISTANCE, SMALL_GRAPH
    from cdgp.solvers.exact.demands.cores.candidates import LARGEST_CORE
    from cdgp.solvers.exact.proving.dolls import prove_by_dolls
    from cdgp.solvers.exact.proving.nogoods import prove_by_directions, prove_by_learning
    from cdgp.solvers.exact.proving.orders import prove_by_layers
    from cdgp.solvers.exact.proving.prices import prove_by_prices

    is_sparse = len(graph.edges) <= SPARSE_EDGES_PER_VERTEX * graph.n
    is_core = graph.n <= SMALL_CORE and graph.edges[:, 2].max(initial=0) > 1
    is_wide = graph.edges[:, 2].max(initial=0) >= LONG_DISTANCE and (is_sparse or not is_core)
    shares = {
        prove_by_layers(task): LIKELY_SHARE if is_core or task.owners is not None else UNLIKELY_SHARE,
        prove_by_learning(task): UNLIKELY_SHARE if is_core else LIKELY_SHARE,
        prove_by_directions(task): LIKELY_SHARE if is_wide else UNLIKELY_SHARE,
    }
    if SMALL_GRAPH < graph.n <= MAX_DOLL_VERTICES and 2 * len(graph.edges) >= DOLLS_DENSITY * graph.n * (graph.n - 1):
        shares[prove_by_dolls(task)] = DOLLS_SHARE if task.owners is None else UNLIKELY_SHARE
    if SMALLEST_PRICED_CORE <= graph.n <= LARGEST_CORE and task.owners is None and not is_sparse:
        shares[prove_by_prices(task)] = LIKELY_SHARE
    return first_to_finish(shares, task.run)
