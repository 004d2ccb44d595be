"""Clause learning on the copies, with a link for each exact edge and a hole for each color that is ruled out."""

import numpy as np

from cdgp.color_lists import Intervals
from cdgp.demands import copy_counts
from cdgp.instance import IntArray
from cdgp.native.arrays import Bytes
from cdgp.solvers.exact.bandwidth import learning
from cdgp.solvers.exact.bandwidth.graph import graph_of
from cdgp.solvers.exact.bandwidth.nogoods.state import COLORED, REFUTED
from cdgp.solvers.exact.demands.tuning import EXPANDED_EDGE_SECONDS, LITERAL_SECONDS, MOST_EXPANDED_EDGES
from cdgp.solvers.exact.restricted import tuning
from cdgp.solvers.exact.restricted.fitting import Fitting
from cdgp.solvers.exact.turns import Steps


def search_for(
    edges: IntArray, exact: IntArray, palettes: list[Intervals], span: int, stop: Bytes, logged_conflicts: int = 0
) -> learning.LearningSearch:
    search = learning.LearningSearch(graph_of(len(palettes), edges[edges[:, 2] > 0]), span, stop, logged_conflicts)
    search.tie(exact)
    search.confine(palettes)
    return search


def learn(fitting: Fitting) -> Steps:
    """Down from the widest span that matters. If that is far above the bound, narrower ones are refuted first."""
    n, widening = len(fitting.owner), tuning.FIRST_WIDENING
    if fitting.expanded_edge_count > MOST_EXPANDED_EDGES:
        return
    if fitting.instance.demands is not None:
        yield EXPANDED_EDGE_SECONDS * fitting.expanded_edge_count
    copies, widest = fitting.copies, learning.widest_span(n)
    if copies.max_distance > 0:
        longest = copies.edges[copies.edges[:, 2].argmax()]
        fitting.prove(int(longest[2]) + 1, "edge", np.unique(fitting.owner[longest[:2]]))
    while fitting.lower <= widest and not fitting.closed:
        span = min(fitting.upper - 1, widest, widening * fitting.lower)
        yield from _descend(fitting, span)
        widening = tuning.WIDENING


def _descend(fitting: Fitting, span: int) -> Steps:
    copies, everyone = fitting.copies, np.arange(len(fitting.owner))
    palettes = [copies.palette(v, span) for v in range(copies.n)]
    search = search_for(copies.edges, copies.edges[copies.is_exact], palettes, span, fitting.run.stop_flag)
    if (separations := fitting.instance.separations) is not None:
        counts = copy_counts(copies)
        search.order_copies(np.repeat(np.arange(len(counts)), counts), np.array(separations)[fitting.owner])
    yield LITERAL_SECONDS * copies.n * span
    while fitting.lower <= span and not fitting.closed:
        if fitting.upper <= span:
            span = fitting.upper - 1
            search.restrict(everyone, 1, span)
        outcome = search.search(tuning.CONFLICTS_PER_STEP, tuning.LONGEST_STEP)
        if outcome == COLORED:
            fitting.offer(search.colors())
        elif outcome == REFUTED:
            fitting.prove(span + 1, "core", np.unique(fitting.owner))
        yield search.spent()
