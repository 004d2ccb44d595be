"""Strategies that run conflict-driven clause learning (CDCL) on the whole graph.

CDCL over the colors suits small spans. CDCL over the directions of the edges suits sparse graphs with long distances.
"""

from collections.abc import Generator

import numpy as np

from cdgp.solvers.exact.bandwidth.reduced import Reduced
from cdgp.solvers.exact.cdcl.colors.driver import ColorSearch, can_encode
from cdgp.solvers.exact.cdcl.directions.driver import DirectionSearch
from cdgp.solvers.exact.shared.outcomes import COLORED, EXHAUSTED, UNDECIDED
from cdgp.solvers.exact.shared.scheduler import Steps
from cdgp.solvers.exact.shared.span_descent import descend_to_proof, take_step

EXHAUSTING_CONFLICTS, EXHAUSTING_STEP = 2000, 0.05
"""The longest turn on the whole graph. Each turn begins with short restarts, so it must not be much shorter."""
FIRST_PROBE_SECONDS, FIRST_PROBE_EDGE_SECONDS = 1e-3, 3e-6
"""The budget of one span: a few passes over the graph."""
UNDECIDED_PROBES, PROBE_GROWTH = 5, 3
"""After so many spans have stayed undecided, the budget grows by this factor."""
IDLE_SECONDS = 1.0
"""What a search by colors charges itself while the span is still too wide for it."""


def descend_by_directions(problem: Reduced) -> Steps:
    """Keep one search just under the best span. It keeps all that it learns, and its last refutation is the proof."""
    bounds = problem.bounds
    directions = DirectionSearch(problem.n, problem.edges, bounds.upper - 1, problem.run.stop_flag)
    directions.prefer(problem.best)
    yield from descend_to_proof(directions, bounds, problem.offer, problem.prove)


def bisect_by_directions(problem: Reduced) -> Steps:
    """Bisect between the bounds, with a budget for each span. With long distances a descent would take too long."""
    bounds, activity = problem.bounds, None
    effort = FIRST_PROBE_SECONDS + FIRST_PROBE_EDGE_SECONDS * len(problem.edges)
    while True:
        # Spans that stayed undecided lie between these two. They are left out until the budget has grown.
        below, above, span = bounds.upper, 0, bounds.lower
        for _ in range(UNDECIDED_PROBES):
            outcome = COLORED
            while outcome in (COLORED, EXHAUSTED):
                directions = DirectionSearch(problem.n, problem.edges, span, problem.run.stop_flag, activity)
                directions.prefer(problem.best)
                outcome, activity = (yield from _settle(problem, directions, effort)), directions.activity
                if outcome == UNDECIDED:
                    below, above = min(below, span), max(above, span)
                span = _widest_untried(bounds.lower, below, above, bounds.upper)
        effort *= PROBE_GROWTH


def _widest_untried(lower: int, below: int, above: int, upper: int) -> int:
    """Return the middle of the longer of the two untried ranges, below and above the undecided spans."""
    below, above = min(below, upper), max(min(above, upper - 1), lower)
    return (lower + below - 1) // 2 if below - lower > upper - above else (above + upper - 1) // 2


def _settle(problem: Reduced, directions: DirectionSearch, effort: float) -> Generator[float, None, int]:
    outcome = UNDECIDED
    while outcome == UNDECIDED and effort > 0:
        outcome = take_step(directions, problem.offer, problem.prove)
        effort -= (seconds := directions.spent())
        yield seconds
        if not problem.bounds.is_open(directions.span):
            break
    return outcome


class _UpToReflection(ColorSearch):
    """Breaks the symmetry of reflection by keeping the heaviest vertex in the lower half of the span."""

    def __init__(self, problem: Reduced) -> None:
        super().__init__(problem.graph, problem.bounds.upper - 1, problem.run.stop_flag)
        self._problem, self._heaviest = problem, int(problem.weights.argmax())
        self.break_reflection(self._heaviest)

    def narrow(self, span: int) -> None:
        super().narrow(span)
        best = self._problem.best
        self.prefer(np.arange(len(best)), best if 2 * best[self._heaviest] <= span else span + 2 - best)

    def step(self) -> int:
        return self.search(EXHAUSTING_CONFLICTS, EXHAUSTING_STEP)


def descend_by_colors(problem: Reduced) -> Steps:
    """Run span descent with CDCL over the colors, once the best span is small enough to encode."""
    while not can_encode(problem.n, problem.bounds.upper):
        yield IDLE_SECONDS
    yield from descend_to_proof(_UpToReflection(problem), problem.bounds, problem.offer, problem.prove)
