"""CP-SAT and greedy coloring as strategies of the portfolio, for restricted instances that are wide or large."""

from collections.abc import Iterator
from functools import cache
from itertools import count
from typing import TYPE_CHECKING

import numpy as np

from cdgp.limits import MAX_EDGES
from cdgp.solvers.engines.base import greedy_coloring
from cdgp.solvers.engines.cpsat.backend import CpSat
from cdgp.solvers.exact.cdcl.colors import driver
from cdgp.solvers.exact.restricted.bounds import RestrictedBounds
from cdgp.system.stopwatch import setting_up

if TYPE_CHECKING:
    from cdgp.solvers.engines.cpsat.probe import Probe

MOST_EDGES = 200_000
"""Building so large a model takes seconds, but with lists or exact edges it may be the only search left."""
GREEDY_HEAD_START = 0.05
"""It runs in plain Python, so it waits for the native searches to fail."""
HEAD_START = 0.02
"""The native strategies settle most instances before CP-SAT is imported and a model is built."""
FIRST_BUDGET = 0.05
"""In CP-SAT's deterministic seconds; it doubles with each attempt."""
SECONDS_PER_DETERMINISTIC_SECOND, MODEL_EDGE_SECONDS = 2, 3e-5
"""Measured costs of searching and of building."""


@cache
def _probe_type() -> type["Probe"]:
    """Import CP-SAT only now, since that takes longer than most runs do."""
    with setting_up():
        from cdgp.solvers.engines.cpsat.probe import Probe
    return Probe


def fit_greedily(bounds: RestrictedBounds) -> Iterator[float]:
    """Offer the greedy coloring of the model-based backends, for a restricted instance too large for the searches."""
    yield GREEDY_HEAD_START
    if not bounds.has_coloring and bounds.expanded_edge_count <= MAX_EDGES:
        if (colors := greedy_coloring(bounds.copies, bounds.run)) is not None:
            bounds.offer(np.array(colors))
        yield MODEL_EDGE_SECONDS * bounds.copies.m


def fit_with_cpsat(bounds: RestrictedBounds) -> Iterator[float]:
    """Run CP-SAT on a restricted instance whose span is, or may turn out, too wide for our own CDCL."""
    widest = driver.widest_span(len(bounds.owner))
    if bounds.expanded_edge_count > MOST_EDGES:
        return
    yield HEAD_START
    probe, copies = _probe_type()(bounds.copies, bounds.run), bounds.copies
    for attempt in count():
        lower, upper = bounds.lower, min(bounds.upper, CpSat.largest_color + 1)
        if lower >= upper or bounds.upper <= widest + 1:
            return
        bounds.run.stats["with_cpsat"] = True
        answer = probe.beat(lower, upper, FIRST_BUDGET * 2.0**attempt)
        if answer.colors is not None:
            bounds.offer(np.array(answer.colors))
        if answer.bound is not None:
            bounds.prove(answer.bound, "core", np.unique(bounds.owner))
        searching = SECONDS_PER_DETERMINISTIC_SECOND * answer.deterministic_seconds
        yield searching + MODEL_EDGE_SECONDS * copies.m
