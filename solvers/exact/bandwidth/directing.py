"""Set up and drive the search over the directions of the edges, which serves sparse graphs with long distances."""

import math
from collections.abc import Generator

import numpy as np

from cdgp.instance import IntArray
from cdgp.native.arrays import Bytes, Floats
from cdgp.native.jit import repeated
from cdgp.solvers.exact.bandwidth import tuning
from cdgp.solvers.exact.bandwidth.directions import state
from cdgp.solvers.exact.bandwidth.directions.search import search
from cdgp.solvers.exact.bandwidth.heap import full_heap
from cdgp.solvers.exact.bandwidth.reduced import Reduced
from cdgp.solvers.exact.turns import Steps, luby


class DirectionSearch:
    def __init__(
        self, n: int, edges: IntArray, span: int, stop: Bytes, activity: Floats | None = None, log_size: int = 0
    ) -> None:
        """Every distance is positive. `activity` is that of an earlier search; without, long edges come first."""
        m, lower, length = len(edges), edges[:, :2].ravel(), edges[:, 2].copy()
        upward, most_events = np.argsort(lower, kind="stable"), 2 * n + min(tuning.MOST_EVENTS, 2 * n * m)
        events = np.empty((most_events, state.EVENT_FIELDS), np.int64)
        events[: 2 * n, state.BOUND] = 1
        level, reason, trail, trail_start, event_start, learned, marks = np.zeros((7, m + 2), np.int32)
        self._state = state.State(
            n=n,
            m=m,
            span=span,
            start=np.searchsorted(lower[upward], np.arange(n + 1)).astype(np.int32),
            neighbor=lower[upward ^ 1].astype(np.int32),
            slot_length=length[upward >> 1],
            upward=upward.astype(np.int32),
            lower=lower.astype(np.int32),
            length=length,
            truth=np.zeros(2 * m, np.uint8),
            level=level,
            reason=reason,
            cause=np.zeros(2 * m, np.int32),
            trail=trail,
            trail_start=trail_start,
            event_start=event_start,
            low=np.ones(2 * n, np.int64),
            latest=np.arange(2 * n, dtype=np.int32),
            events=events.ravel(),
            most_events=most_events,
            watch=np.zeros(2 * m, np.int32),
            arena=np.empty(tuning.DIRECTION_ARENA + 2 * m + 16, np.int32),
            arena_size=tuning.DIRECTION_ARENA,
            heap=full_heap(length / length.max(initial=1) if activity is None else activity),
            bump=np.ones(1),
            saved=np.zeros(m, np.uint8),
            conflict=np.zeros(m + 2 * n + 1, np.int32),
            learned=learned,
            seen=np.zeros(m, np.uint8),
            marks=marks,
            counters=np.zeros(state.COUNTERS, np.int64),
            log_size=log_size,
            log=np.empty(log_size, np.int64),
        )
        self._state.counters[[state.EVENTS, state.ARENA]] = 2 * n, 1
        self._stop, self._restarts, self._restart_at = stop, luby(), 0
        self._advance, self._charged = repeated(search), -tuning.DIRECTION_SETUP_WORK * m

    @property
    def span(self) -> int:
        return self._state.span

    @property
    def activity(self) -> Floats:
        return np.asarray(self._state.heap.key / self._state.bump[0])

    def narrow(self, span: int) -> None:
        """What was learned holds under every smaller span."""
        self._state, self._restarts, self._restart_at = self._state._replace(span=span), luby(), 0

    def prefer(self, colors: IntArray) -> None:
        """Before the first step."""
        self._state.saved[:] = colors[self._state.lower[::2]] > colors[self._state.lower[1::2]]

    def step(self) -> int:
        counters = self._state.counters
        if restarts := counters[state.CONFLICTS] >= self._restart_at:
            self._restart_at = counters[state.CONFLICTS] + tuning.RESTART_UNIT * next(self._restarts)
        work_limit = counters[state.WORK] + tuning.DIRECTION_STEP_WORK
        return self._advance(self._state, restarts, self._restart_at, work_limit, self._stop)

    def colors(self) -> IntArray:
        return self._state.low[::2].copy()

    def take_log(self) -> IntArray | None:
        """The nogoods since the last call, or None if some were lost."""
        end, self._state.counters[state.LOGGED] = self._state.counters[state.LOGGED], 0
        return self._state.log[:end].copy() if end <= self._state.log_size else None

    def spent(self) -> float:
        """The work since the last call, in nominal seconds."""
        counters = self._state.counters
        work = int(counters[state.WORK] + tuning.DIRECTION_CONFLICT_WORK * counters[state.CONFLICTS])
        seconds, self._charged = (work - self._charged) * tuning.WORK_SECONDS + tuning.LEARNING_STEP_SECONDS, work
        return seconds


def descend(problem: Reduced) -> Steps:
    """One search, always just under the best span. It keeps all that it learns, and gives the last proof."""
    bounds = problem.bounds
    directions = DirectionSearch(problem.n, problem.edges, bounds.upper - 1, problem.run.stop_flag)
    directions.prefer(problem.best)
    while (yield from _settle(problem, directions, math.inf)) != state.OUT_OF_ROOM:
        directions.narrow(bounds.upper - 1)


def bisect(problem: Reduced) -> Steps:
    """Spans between the bounds, each under a budget. Where distances are long, a descent has too many steps."""
    bounds, activity = problem.bounds, None
    effort = tuning.FIRST_PROBE_SECONDS + tuning.FIRST_PROBE_EDGE_SECONDS * len(problem.edges)
    while True:
        # Spans that stayed undecided lie between these two. They are left out until the budget has grown.
        below, above, span = bounds.upper, 0, bounds.lower
        for _ in range(tuning.UNDECIDED_PROBES):
            outcome = state.COLORED
            while outcome in (state.COLORED, state.REFUTED):
                directions = DirectionSearch(problem.n, problem.edges, span, problem.run.stop_flag, activity)
                directions.prefer(problem.best)
                outcome, activity = (yield from _settle(problem, directions, effort)), directions.activity
                if outcome == state.UNDECIDED:
                    below, above = min(below, span), max(above, span)
                span = _widest_untried(bounds.lower, below, above, bounds.upper)
        effort *= tuning.PROBE_GROWTH


def _widest_untried(lower: int, below: int, above: int, upper: int) -> int:
    """The middle of the longer of the two stretches beside the undecided spans."""
    below, above = min(below, upper), max(min(above, upper - 1), lower)
    return (lower + below - 1) // 2 if below - lower > upper - above else (above + upper - 1) // 2


def _settle(problem: Reduced, directions: DirectionSearch, effort: float) -> Generator[float, None, int]:
    outcome = state.UNDECIDED
    while outcome == state.UNDECIDED and effort > 0:
        outcome = directions.step()
        if outcome == state.COLORED:
            problem.offer(directions.colors())
        elif outcome == state.REFUTED:
            problem.prove(directions.span + 1)
        effort -= (seconds := directions.spent())
        yield seconds
        if not problem.bounds.is_open(directions.span):
            break
    return outcome
