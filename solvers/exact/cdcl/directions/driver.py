"""The Python side of CDCL over the directions of the edges, which sets up the kernels and runs them in steps."""

import numpy as np

from cdgp.native.arrays import Bytes, Floats
from cdgp.native.jit import repeated
from cdgp.problem.instance import IntArray
from cdgp.solvers.exact.cdcl.bookkeeping import ARENA, CONFLICTS, RESTART_UNIT, WORK
from cdgp.solvers.exact.cdcl.directions import state
from cdgp.solvers.exact.cdcl.directions.search import (
    DIRECTION_CONFLICT_WORK,
    DIRECTION_SETUP_WORK,
    DIRECTION_STEP_WORK,
    search,
)
from cdgp.solvers.exact.cdcl.driver import Driver
from cdgp.solvers.exact.cdcl.heap import full_heap
from cdgp.solvers.exact.shared.scheduler import luby

MOST_EVENTS, DIRECTION_ARENA = 2**21, 2**22
"""80 MiB for rises of bounds, and 16 MiB for nogoods."""


class DirectionSearch(Driver):
    """A complete search for a coloring within a span, which can be paused and resumed."""

    _state: state.State
    _conflict_work = DIRECTION_CONFLICT_WORK

    def __init__(
        self, n: int, edges: IntArray, span: int, stop: Bytes, activity: Floats | None = None, log_size: int = 0
    ) -> None:
        """Set up the search on edges of positive distance.

        `activity` carries the branching scores of an earlier search over. Without it, long edges are decided first.
        """
        m, lower, length = len(edges), edges[:, :2].ravel(), edges[:, 2].copy()
        upward, most_events = np.argsort(lower, kind="stable"), 2 * n + min(MOST_EVENTS, 2 * n * m)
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
            arena=np.empty(DIRECTION_ARENA + 2 * m + 16, np.int32),
            arena_size=DIRECTION_ARENA,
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
        self._state.counters[[state.EVENTS, ARENA]] = 2 * n, 1
        self._stop, self._restarts, self._restart_at = stop, luby(), 0
        self._advance, self._charged = repeated(search), -DIRECTION_SETUP_WORK * m

    @property
    def span(self) -> int:
        return self._state.span

    @property
    def activity(self) -> Floats:
        return np.asarray(self._state.heap.key / self._state.bump[0])

    def narrow(self, span: int) -> None:
        """Lower the span. All that was learned still holds."""
        self._state, self._restarts, self._restart_at = self._state._replace(span=span), luby(), 0

    def prefer(self, colors: IntArray) -> None:
        """Try each edge first in the direction that it has in this coloring. Call this before the first step."""
        self._state.saved[:] = colors[self._state.lower[::2]] > colors[self._state.lower[1::2]]

    def step(self) -> int:
        counters = self._state.counters
        if restarts := counters[CONFLICTS] >= self._restart_at:
            self._restart_at = counters[CONFLICTS] + RESTART_UNIT * next(self._restarts)
        work_limit = counters[WORK] + DIRECTION_STEP_WORK
        return self._advance(self._state, restarts, self._restart_at, work_limit, self._stop)
