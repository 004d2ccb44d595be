"""The search for the smallest span under equality, which probes spans under budgets that double."""

from functools import cached_property
from itertools import count
from typing import NamedTuple

import numpy as np

from cdgp.errors import Refusal
from cdgp.native.arrays import Words
from cdgp.native.jit import random_state
from cdgp.problem.instance import Instance, IntArray
from cdgp.run.run import Run, RunStopped
from cdgp.solvers.exact.equality import bitsets, intervals
from cdgp.solvers.exact.equality.bitsets import LARGEST_POOL, MOST_BITSET_WORDS
from cdgp.solvers.exact.equality.pieces import Plan, plan_of
from cdgp.solvers.exact.equality.shape import Shape, shape_of, with_hanging_trees
from cdgp.solvers.exact.shared.bounds import Bounds
from cdgp.solvers.exact.shared.outcomes import COLORED, EXHAUSTED, UNDECIDED
from cdgp.solvers.exact.shared.scheduler import Steps, Strategy, take_turns

FIRST_BUDGET, FIRST_VERTEX_BUDGET = 2**15, 64
"""Of one probe: about what the call costs, and a few passes over the graph."""
LARGEST_BUDGET, HOPELESS_BUDGET = 2**60, 2**58
"""The first keeps the counters within 64 bits. A probe that is undecided at the second lacks memory, not time."""
WORD_SECONDS = 2e-9
"""The measured cost of a unit of budget, by which the scheduler tells when to start more threads."""
INTERVAL_BUDGET_DIVISOR = 8
"""On a large core within their reach, bitsets are the better search, and intervals get this part of the budget."""
STRIDE_DIVISOR = 16
"""Spans closer than the span over this cost much the same to decide."""
SMALL_CORE, LARGE_CORE = 24, 96
"""The directions of a small core's edges are soon enumerated, at any span."""
WIDEST_BITSET, WIDEST_BITSET_ON_SMALL_CORE = 2**14, 256
"""In colors. Propagation slows with each word."""
WIDE_BITSET_PASSES = 4
"""Wider ones are tried once intervals have failed within a budget of so many passes over the cores."""
POOL_WORDS_PER_VERTEX, SPARE_POOL_WORDS = 8, 64
"""Room for a few intervals a vertex, however small the budget."""


class _Memory(NamedTuple):
    """What one thread's searches on bitsets pass on to its next."""

    failures: IntArray
    random: Words


class _Decision(Bounds):
    """The bounds of a block that only needs some coloring. They are reported to nobody."""

    def __init__(self, n: int, lower: int, widest: int, run: Run) -> None:
        super().__init__(n, 1, run)
        self.lower, self.upper, self._widest = lower, widest + 1, widest

    @property
    def has_coloring(self) -> bool:
        return self.upper <= self._widest

    @property
    def closed(self) -> bool:
        return self.has_coloring or self.lower > self._widest

    def _report_coloring(self, colors: IntArray) -> None:
        pass

    def _report_bound(self, bound: int, kind: str, vertices: IntArray) -> None:
        pass


class SpanSearch:
    """The search on one graph. Each thread takes the next round, with twice the budget of the last that was taken."""

    def __init__(self, n: int, edges: IntArray, run: Run) -> None:
        self._n, self._outer = n, run
        # The thread that finishes stops the others, which must not end the run while more blocks are to come.
        self._run = run if run.threads == 1 else run.nested(Instance(tuple(range(n)), edges))
        self._shape = shape_of(n, edges)
        self._first_budget = FIRST_BUDGET + FIRST_VERTEX_BUDGET * n
        self._rounds, self._longest = count(), int(edges[:, 2].max())
        # No path has more than n - 1 edges, so every coloring of a connected graph fits in this span.
        self._widest = 1 + int(np.sort(edges[:, 2])[::-1][: n - 1].sum())

    @cached_property
    def _plan(self) -> Plan:
        return plan_of(self._shape, self._outer.check)

    def any_coloring(self) -> IntArray | None:
        """Return a coloring of any span, or None if there is none.

        Only the widest span can refute, but a narrow one propagates better, so narrow ones are tried beside it.
        """
        self.close(bounds := _Decision(self._n, self._longest + 1, self._widest, self._run), widest_first=True)
        return bounds.colors if bounds.has_coloring else None

    def close(self, bounds: Bounds, *, widest_first: bool = False) -> None:
        """Search until the bounds meet. Raises RunStopped if the run ends before they do."""
        take_turns([Strategy.replicated(lambda: self._steps(bounds, widest_first), 1)], bounds, self._run)
        if not bounds.closed:
            self._outer.stop()
            raise RunStopped

    def _steps(self, bounds: Bounds, widest_first: bool) -> Steps:
        """Bisect between the bounds in each round, and leave out the spans above one that stays undecided."""
        memory = _Memory(np.diff(self._shape.start) + 1, random_state(int(bounds.new_random().integers(2**31))))
        for doublings in self._rounds:
            ceiling, stride, try_top = bounds.upper, 1, widest_first or doublings > 0
            while (lower := bounds.lower) < (ceiling := min(ceiling, upper := bounds.upper)):
                span = upper - 1 if try_top else min(lower + stride, (lower + ceiling + 1) // 2) - 1
                outcome, culprit, colors = self._decide(span, self._first_budget << doublings, memory)
                if outcome == COLORED:
                    bounds.offer(colors)
                elif outcome == EXHAUSTED:
                    stride = max(2 * stride, span // STRIDE_DIVISOR)
                    bounds.prove(span + 1, "core", conflicting_vertices(self._shape, culprit))
                elif not try_top:
                    ceiling = lower if span - lower < span // STRIDE_DIVISOR else span
                try_top = False
                yield WORD_SECONDS * (self._first_budget << doublings)
            if bounds.closed:
                return

    def _decide(self, span: int, budget: int, memory: _Memory) -> tuple[int, int, IntArray]:
        shape, stop, colors = self._shape, self._run.stop_flag, np.zeros(self._n, np.int64)
        core, budget = len(shape.core), min(budget, LARGEST_BUDGET)
        outcome, culprit = UNDECIDED, 0
        if bitsets_fit(shape, span):
            outcome, culprit = bitsets.decide(shape, span, budget, *memory, colors, stop)
            if core > LARGE_CORE and span != self._widest:
                budget //= INTERVAL_BUDGET_DIVISOR
        if outcome == UNDECIDED:
            pool = interval_pool(self._n, budget)
            outcome, culprit = intervals.decide(self._plan, span, budget, pool, colors, stop)
            if outcome == UNDECIDED and len(shape.peeled) > core:
                is_colored = intervals.color_sparingly(self._plan, span, budget, pool, colors, stop)
                outcome = COLORED if is_colored else UNDECIDED
        if outcome == UNDECIDED and not bitsets_fit(shape, span) and wide_bitsets_pay(shape, span, budget):
            outcome, culprit = bitsets.decide(shape, span, budget, *memory, colors, stop)
        if outcome == UNDECIDED and budget >= HOPELESS_BUDGET:
            raise Refusal("the sets of colors outgrow the memory of this search; the best bounds are kept")
        self._outer.stats["spans_tried"] = self._outer.stats.get("spans_tried", 0) + 1
        return outcome, culprit, colors


def bitsets_fit(shape: Shape, span: int, *, at_any_speed: bool = False) -> bool:
    core, words = len(shape.core), len(shape.parent) * (span // bitsets.WORD_BITS + 1)
    widest = WIDEST_BITSET_ON_SMALL_CORE if 0 < core <= SMALL_CORE else WIDEST_BITSET
    return words <= MOST_BITSET_WORDS and (at_any_speed or span <= widest)


def wide_bitsets_pay(shape: Shape, span: int, budget: int) -> bool:
    """Return whether bitsets beat intervals at a wide span, as on a long cycle, which has too many directions."""
    words = len(shape.core) * (span // bitsets.WORD_BITS)
    return budget >= WIDE_BITSET_PASSES * words and bitsets_fit(shape, span, at_any_speed=True)


def interval_pool(n: int, budget: int) -> IntArray:
    wanted = budget + POOL_WORDS_PER_VERTEX * n + SPARE_POOL_WORDS
    return np.empty(min(LARGEST_POOL, wanted), np.int64)


def conflicting_vertices(shape: Shape, culprit: int) -> IntArray:
    """Return the vertices that force a refutation, given the culprit that a search has named."""
    if culprit >= 0:
        return np.flatnonzero(with_hanging_trees(shape, np.array([culprit])))
    core = shape.core[shape.core_start[-1 - culprit] : shape.core_start[-culprit]]
    return np.flatnonzero(with_hanging_trees(shape, core))
