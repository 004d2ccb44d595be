"""The Python side of CDCL over the colors, which sets up the kernels and runs them in steps."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from cdgp.graphs.adjacency import Graph
from cdgp.native.arrays import Bytes
from cdgp.native.jit import repeated
from cdgp.problem.color_lists import Intervals, complement
from cdgp.problem.instance import IntArray
from cdgp.solvers.exact.cdcl.bookkeeping import ARENA, CONFLICT_SIZE, TRAIL, WORK
from cdgp.solvers.exact.cdcl.colors import state
from cdgp.solvers.exact.cdcl.colors.analysis import MINIMIZING_STEPS
from cdgp.solvers.exact.cdcl.colors.boxes import Boxes, drop_failed, postpone_first, set_up_first
from cdgp.solvers.exact.cdcl.colors.search import restrict, search
from cdgp.solvers.exact.cdcl.driver import CONFLICT_WORK, WORK_SECONDS, Driver
from cdgp.solvers.exact.cdcl.heap import full_heap
from cdgp.solvers.exact.shared.outcomes import ASSUMPTIONS_FAILED

WIDEST_LEARNING, MOST_LITERALS = 2000, 3_000_000
"""Colors, and vertices times colors, at some 80 bytes each."""
ARENA_WORDS = 2**24
"""Words for nogoods: 64 MiB."""
STEP_CONFLICTS, LONGEST_STEP = 2000, 0.1
"""A step ends after this many conflicts or nominal seconds, so that other strategies get their turns."""
LITERAL_SECONDS = 1e-8
"""Measured, for each placement and color, to set up clause learning."""

_NO_ASSUMPTIONS = np.zeros(0, np.int64)
_ENDLESS = 1e9


def widest_span(n: int) -> int:
    """Return the largest span at which the tables of a search on n vertices stay small."""
    return min(WIDEST_LEARNING, MOST_LITERALS // max(1, n))


def can_encode(n: int, span: int) -> bool:
    return span <= widest_span(n)


class ColorSearch(Driver):
    """An incremental, complete search for a coloring within a span."""

    _state: state.State
    _conflict_work = CONFLICT_WORK

    def __init__(self, graph: Graph, span: int, stop: Bytes, log_size: int = 0) -> None:
        """Set up the search. `log_size` is the room for the proof log of one call, in numbers."""
        self._n = n = graph.n
        self._stop, self._restrict, self._advance = stop, repeated(restrict), repeated(search)
        self._set_up_first, self._drop_failed = repeated(set_up_first), repeated(drop_failed)
        self.span, self._top = span, span + 1
        self._shift = (span + 2).bit_length()
        literals, events = 2 * n << self._shift, n * span + 2
        self._links, self._in_lower_half = np.zeros((0, 3), np.int64), np.zeros(0, np.int64)

        def zeros(size: int) -> NDArray[np.int32]:
            return np.zeros(size, np.int32)

        self._state = state.State(
            n=n,
            arena_size=ARENA_WORDS,
            top=self._top,
            shift=self._shift,
            start=graph.start.astype(np.int32),
            neighbor=graph.neighbor.astype(np.int32),
            distance=np.minimum(graph.distance, span).astype(np.int32),
            link_start=zeros(2 * n + 1),
            follower=zeros(0),
            link_gap=zeros(0),
            has_holes=False,
            skip=zeros(0),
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
            arena=zeros(ARENA_WORDS + 2 * n + 16),
            activity=np.zeros(literals),
            peak=np.zeros(n),
            heap=full_heap(np.zeros(n)),
            saved=np.ones(n, np.int32),
            target=zeros(n),
            needed=zeros(events),
            conflict=zeros(2 * n + 4),
            learned=zeros(events + 2 * n),
            scratch=zeros((MINIMIZING_STEPS + 2) * (2 * n + 4)),
            latest_event=zeros(2 * n),
            marks=zeros(events + 2 * n),
            counters=np.zeros(state.COUNTERS, np.int64),
            bump=np.ones(1),
            involvement=np.zeros(n, np.int64),
            log_size=log_size,
            log=np.empty(log_size, np.int64),
        )
        self._state.counters[[TRAIL, state.HEAD, ARENA]] = 1
        # With one color no bound ever rises, so no edge would be looked at.
        self._state.counters[state.DEAD] = span == 1 and len(graph.neighbor) > 0

    def _within(self, vertices: IntArray, low: IntArray | int, high: IntArray | int) -> IntArray:
        at_least = (2 * vertices << self._shift) + low
        at_most = ((2 * vertices + 1) << self._shift) + self._top - high
        return np.column_stack([at_least, at_most]).ravel()

    def restrict(self, vertices: IntArray, low: IntArray | int, high: IntArray | int) -> None:
        """Keep these vertices within these colors from now on."""
        self._restrict(self._state, self._within(vertices, low, high))

    def narrow(self, span: int) -> None:
        """Lower the span. All that was learned still holds."""
        self.span = span
        self.restrict(np.arange(self._n), 1, span)
        # A smaller span only tightens this.
        self.restrict(self._in_lower_half, 1, (span + 1) // 2)

    def break_reflection(self, v: int) -> None:
        """Keep this vertex in the lower half of every span. A reflected coloring must be as good as the original."""
        self._in_lower_half = np.array([v])
        self.narrow(self.span)

    def link(self, lower: IntArray, upper: IntArray, gap: IntArray) -> None:
        """Keep each upper vertex at least its gap above the lower one. Call this before any search."""
        gap = np.clip(gap, -self._top, self._top - 1)
        views = np.column_stack([[*(2 * lower), *(2 * upper + 1)], [*(2 * upper), *(2 * lower + 1)], [*gap, *gap]])
        self._links = np.vstack([self._links, views.astype(np.int64)])
        view, follower, link_gap = self._links[np.argsort(self._links[:, 0], kind="stable")].T.astype(np.int32, "C")
        start = np.searchsorted(view, np.arange(2 * self._n + 1)).astype(np.int32)
        self._state = self._state._replace(link_start=start, follower=follower, link_gap=link_gap)
        # Only a rise is propagated, so the first step along each link is made here.
        self.restrict(upper, 1 + np.maximum(gap, 0), self._top - 1)
        self.restrict(lower, 1, self._top - 1 - np.maximum(gap, 0))

    def order_copies(self, owner: IntArray, separation: IntArray) -> None:
        """Break the symmetry among the copies of a cell, which are numbered in a row, by making their colors ascend."""
        lower = np.flatnonzero(owner[:-1] == owner[1:])
        self.link(lower, lower + 1, separation[lower])

    def tie(self, edges: IntArray) -> None:
        """Make these edges exact, so that their ends also lie no further apart than their distance."""
        u, v, distance = edges.T
        self.link(np.concatenate([u, v]), np.concatenate([v, u]), -np.concatenate([distance, distance]))

    def confine(self, palettes: Sequence[Intervals]) -> None:
        """Keep each vertex to its list of colors, which lie within the span. Call this before any search."""
        top, skip, first_of = self._top, np.zeros((self._n, 2, 1 << self._shift), np.int32), dict[object, int]()
        for v, palette in enumerate(palettes):
            if (first := first_of.setdefault(tuple(palette), v)) < v:
                skip[v] = skip[first]
            for low, high in complement(palette, top - 1) if first == v else ():
                skip[v, 0, low : high + 1], skip[v, 1, top - high : top - low + 1] = high + 1, top + 1 - low
        self._state = self._state._replace(has_holes=True, skip=skip.ravel())
        self.restrict(np.arange(self._n), np.maximum(skip[:, 0, 1], 1), top - np.maximum(skip[:, 1, 1], 1))

    def prefer(self, vertices: IntArray, colors: IntArray) -> None:
        self._restrict(self._state, _NO_ASSUMPTIONS)
        self._state.saved[vertices] = colors

    def step(self) -> int:
        """Search for one turn of the scheduler, and return the outcome."""
        return self.search(STEP_CONFLICTS, LONGEST_STEP)

    def search(self, conflicts: int, seconds: float = _ENDLESS) -> int:
        """Search for so many conflicts, and return the outcome.

        Nominal `seconds` end it sooner if conflicts are slow.
        """
        return self._search(_NO_ASSUMPTIONS, conflicts, seconds)

    def search_box(
        self, vertices: IntArray, low: IntArray, high: IntArray, conflicts: int, seconds: float = _ENDLESS
    ) -> int:
        """Search under the assumption that these vertices lie within these colors, and return the outcome."""
        return self._search(self._within(vertices, low, high), conflicts, seconds)

    def search_next_box(self, boxes: Boxes, conflicts: int) -> int:
        """Search the first box of a queue, and return the outcome.

        If it fails, it leaves the queue with all whose centers fail for the same reason. Otherwise it goes to the end.
        """
        self._set_up_first(self._state, boxes, self.span)
        if (outcome := self._search(boxes.assumptions, conflicts, _ENDLESS)) == ASSUMPTIONS_FAILED:
            self._drop_failed(self._state, boxes)
        else:
            postpone_first(boxes)
        return outcome

    def _search(self, assumptions: IntArray, conflicts: int, seconds: float) -> int:
        work_limit = int(self._state.counters[WORK]) + int(seconds / WORK_SECONDS)
        return self._advance(self._state, assumptions, conflicts, work_limit, self._stop)

    def failed_box(self, vertices: IntArray) -> tuple[IntArray, IntArray]:
        """After ASSUMPTIONS_FAILED, return the box widened to just those bounds that the failure needed."""
        literals = self._state.learned[: self._state.counters[CONFLICT_SIZE]]
        low = np.ones(2 * self._n, np.int64)
        low[literals >> self._shift] = literals & ((1 << self._shift) - 1)
        return low[2 * vertices], self._top - low[2 * vertices + 1]

    def take_involvement(self) -> IntArray:
        """Return, for each vertex, the number of nogoods and failed boxes that it had a part in since the last call."""
        counts = self._state.involvement.copy()
        self._state.involvement[:] = 0
        return counts
