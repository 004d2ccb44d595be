"""CDCL on the copies of the cells, with a link for each exact edge and a hole for each color that is ruled out."""

import numpy as np

from cdgp.graphs.adjacency import graph_of
from cdgp.native.arrays import Bytes
from cdgp.problem.color_lists import Intervals
from cdgp.problem.expansion import copy_counts
from cdgp.problem.instance import IntArray
from cdgp.solvers.exact.cdcl.colors import driver
from cdgp.solvers.exact.cdcl.colors.driver import LITERAL_SECONDS
from cdgp.solvers.exact.demands.cells import EXPANDED_EDGE_SECONDS, MOST_EXPANDED_EDGES
from cdgp.solvers.exact.restricted.bounds import RestrictedBounds
from cdgp.solvers.exact.shared.scheduler import Steps
from cdgp.solvers.exact.shared.span_descent import descend_to_proof

FIRST_WIDENING, WIDENING = 4, 2
"""Times the lower bound, for the first span that is tried where the colors are unbounded; and after each refutation."""


def search_for(
    edges: IntArray, exact: IntArray, palettes: list[Intervals], span: int, stop: Bytes, log_size: int = 0
) -> driver.ColorSearch:
    search = driver.ColorSearch(graph_of(len(palettes), edges[edges[:, 2] > 0]), span, stop, log_size)
    search.tie(exact)
    search.confine(palettes)
    return search


def learn(bounds: RestrictedBounds) -> Steps:
    """Descend from the widest span that matters. If that is far above the bound, narrower spans are refuted first."""
    n, widening = len(bounds.owner), FIRST_WIDENING
    if bounds.expanded_edge_count > MOST_EXPANDED_EDGES:
        return
    if bounds.instance.demands is not None:
        yield EXPANDED_EDGE_SECONDS * bounds.expanded_edge_count
    copies, widest = bounds.copies, driver.widest_span(n)
    if copies.max_distance > 0:
        longest = copies.edges[copies.edges[:, 2].argmax()]
        bounds.prove(int(longest[2]) + 1, "edge", np.unique(bounds.owner[longest[:2]]))
    while bounds.lower <= widest and not bounds.closed:
        span = min(bounds.upper - 1, widest, widening * bounds.lower)
        yield from _descend(bounds, span)
        widening = WIDENING


def _descend(bounds: RestrictedBounds, span: int) -> Steps:
    copies = bounds.copies
    palettes = [copies.palette(v, span) for v in range(copies.n)]
    search = search_for(copies.edges, copies.edges[copies.is_exact], palettes, span, bounds.run.stop_flag)
    if (separations := bounds.instance.separations) is not None:
        counts = copy_counts(copies)
        search.order_copies(np.repeat(np.arange(len(counts)), counts), np.array(separations)[bounds.owner])
    yield LITERAL_SECONDS * copies.n * span
    cells = np.unique(bounds.owner)
    yield from descend_to_proof(search, bounds, bounds.offer, lambda bound: bounds.prove(bound, "core", cells))
