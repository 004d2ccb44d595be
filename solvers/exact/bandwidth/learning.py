"""Set up and drive the clause-learning search for colorings of a given span."""

import numpy as np
from numpy.typing import NDArray

from cdgp.instance import IntArray
from cdgp.native.arrays import Bytes
from cdgp.solvers.exact.bandwidth import tuning
from cdgp.solvers.exact.bandwidth.graph import Graph
from cdgp.solvers.exact.bandwidth.nogoods import state
from cdgp.solvers.exact.bandwidth.nogoods.search import restrict, search

_NO_ASSUMPTIONS = np.zeros(0, np.int64)
_ENDLESS = 2**62


def fits(n: int, span: int) -> bool:
    """Whether the search's tables stay small."""
    return span <= tuning.WIDEST_LEARNING and n * span <= tuning.MOST_LITERALS


class LearningSearch:
    def __init__(self, graph: Graph, span: int, stop: Bytes, logged_conflicts: int = 0) -> None:
        """With `logged_conflicts`, there is room for the nogoods of a search with that budget."""
        # One conflict can lead straight to the next, and so past the budget.
        log_size = min(4 * logged_conflicts * (1 + 4 * graph.n), tuning.ARENA)
        self._n = n = graph.n
        self._stop = stop
        self._top = span + 1
        self._shift = (span + 2).bit_length()
        literals, events = 2 * n << self._shift, n * span + 2
        self._charged = 0

        def zeros(size: int) -> NDArray[np.int32]:
            return np.zeros(size, np.int32)

        self._state = state.State(
            n=n,
            arena_size=tuning.ARENA,
            top=self._top,
            shift=self._shift,
            start=graph.start.astype(np.int32),
            neighbor=graph.neighbor.astype(np.int32),
            distance=np.minimum(graph.distance, span).astype(np.int32),
            follower=np.full(2 * n, -1, np.int32),
            separation=zeros(n),
            low=np.ones(2 * n, np.int32),
            event_of=zeros(literals),
            event_view=zeros(events),
            event_old=zeros(events),
            event_new=zeros(events),
            event_level=zeros(events),
            event_reason=zeros(events),
            event_cause=zeros(3 * events),
            level_start=zeros(events + 2 * n),
            watch=zeros(literals),
            arena=zeros(tuning.ARENA + 2 * n + 16),
            activity=np.zeros(literals),
            key=np.zeros(n),
            peak=np.zeros(n),
            heap=np.arange(n, dtype=np.int32),
            heap_place=np.arange(n, dtype=np.int32),
            saved=np.ones(n, np.int32),
            target=zeros(n),
            needed=zeros(events),
            conflict=zeros(2 * n + 4),
            learned=zeros(events + 2 * n),
            scratch=zeros((tuning.MINIMIZING_STEPS + 2) * (2 * n + 4)),
            latest_event=zeros(2 * n),
            marks=zeros(events + 2 * n),
            counters=np.zeros(state.COUNTERS, np.int64),
            bump=np.ones(1),
            involvement=np.zeros(n, np.int64),
            log_size=log_size,
            log=np.empty(log_size, np.int64),
        )
        self._state.counters[[state.TRAIL, state.HEAD, state.ARENA]] = 1
        self._state.counters[state.HEAP] = n
        # With one color no bound ever rises, so no edge would be looked at.
        self._state.counters[state.DEAD] = span == 1 and len(graph.neighbor) > 0

    def _within(self, vertices: IntArray, low: IntArray | int, high: IntArray | int) -> IntArray:
        at_least = (2 * vertices << self._shift) + low
        at_most = ((2 * vertices + 1) << self._shift) + self._top - high
        return np.column_stack([at_least, at_most]).ravel()

    def restrict(self, vertices: IntArray, low: IntArray | int, high: IntArray | int) -> None:
        """Keep these vertices within these colors from now on."""
        restrict(self._state, self._within(vertices, low, high))

    def order_copies(self, owner: IntArray, separation: IntArray) -> None:
        """Before any search. Vertices of one owner are numbered in a row and interchangeable, so they may ascend."""
        lower, state = np.flatnonzero(owner[:-1] == owner[1:]), self._state
        state.follower[2 * lower], state.follower[2 * lower + 3] = 2 * lower + 2, 2 * lower + 1
        state.separation[:] = step = np.minimum(separation, self._top - 1)
        # Only a rise is propagated, so the first step of each chain is made here.
        self.restrict(lower + 1, 1 + step[lower], self._top - 1)
        self.restrict(lower, 1, self._top - 1 - step[lower])

    def prefer(self, vertices: IntArray, colors: IntArray) -> None:
        restrict(self._state, _NO_ASSUMPTIONS)
        self._state.saved[vertices] = colors

    def search(self, conflicts: int) -> int:
        return search(self._state, _NO_ASSUMPTIONS, conflicts, _ENDLESS, self._stop)

    def search_box(
        self, vertices: IntArray, low: IntArray, high: IntArray, conflicts: int, seconds: float = 1e9
    ) -> int:
        """Search with these vertices within these colors. `seconds` is for graphs on which conflicts are slow."""
        work_limit = int(self._state.counters[state.WORK]) + int(seconds / tuning.WORK_SECONDS)
        return search(self._state, self._within(vertices, low, high), conflicts, work_limit, self._stop)

    def failed_box(self, vertices: IntArray) -> tuple[IntArray, IntArray]:
        """After ASSUMPTIONS_FAILED: the box, widened to the bounds that the failure needed."""
        literals = self._state.learned[: self._state.counters[state.CONFLICT_SIZE]]
        low = np.ones(2 * self._n, np.int64)
        low[literals >> self._shift] = literals & ((1 << self._shift) - 1)
        return low[2 * vertices], self._top - low[2 * vertices + 1]

    def colors(self) -> IntArray:
        return self._state.low[::2].astype(np.int64)

    def take_involvement(self) -> IntArray:
        """For each vertex, the nogoods that it was in since the last call."""
        counts = self._state.involvement.copy()
        self._state.involvement[:] = 0
        return counts

    def take_log(self) -> IntArray | None:
        """The nogoods since the last call, or None if some were lost."""
        end, self._state.counters[state.LOGGED] = self._state.counters[state.LOGGED], 0
        return self._state.log[:end].copy() if end <= self._state.log_size else None

    def next_reduction(self) -> int:
        """Changes whenever nogoods have been dropped."""
        return int(self._state.counters[state.NEXT_REDUCE])

    def kept_nogoods(self) -> tuple[list[list[tuple[int, int]]], list[int]]:
        """Restart, and give the stored nogoods as (view, bound) pairs, with the settled bound of each view."""
        restrict(self._state, _NO_ASSUMPTIONS)
        arena, start, nogoods = self._state.arena[: self._state.counters[state.ARENA]].tolist(), 1, []
        while start < len(arena):
            first, start = start + state.LITERALS, start + state.LITERALS + arena[start + state.SIZE]
            nogoods.append([divmod(literal, 1 << self._shift) for literal in arena[first:start]])
        return nogoods, self._state.low.tolist()

    def spent(self) -> float:
        """The work since the last call, in nominal seconds, which do not depend on the clock."""
        counters = self._state.counters
        work = int(counters[state.WORK] + tuning.CONFLICT_WORK * counters[state.CONFLICTS])
        seconds, self._charged = (work - self._charged) * tuning.WORK_SECONDS + tuning.LEARNING_STEP_SECONDS, work
        return seconds
