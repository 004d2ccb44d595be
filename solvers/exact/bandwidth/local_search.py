"""Upper bounds for graphs of any size, from squeaky wheel optimization, iterated greedy and breakout local search."""

from collections.abc import Iterator

import numpy as np

from cdgp.graphs.adjacency import graph_of
from cdgp.native.jit import random_state
from cdgp.solvers.exact.bandwidth import first_fit
from cdgp.solvers.exact.bandwidth.local_search_kernel import Walk, repair
from cdgp.solvers.exact.bandwidth.reduced import Reduced

LATE_COLORS = 0.97
"""A vertex above this part of the span moves forward."""
LONGEST_ADVANCE = 0.3
"""By at most this part of the order, so that a good order is not lost."""
FIRST_FIT_SECONDS, FIRST_FIT_EDGE_SECONDS, FIRST_FIT_VERTEX_SECONDS = 8e-5, 6e-8, 3e-7
"""The measured cost of one round."""
WIDEST_WALK = 20_000
"""In colors. A move scans them all."""
WALK_BUDGET, WALK_EDGE_BUDGET = 200_000, 30
"""Steps of a turn: enough to be worth the call, and to pay for the pass over the edges that opens it."""
WALK_STEP_SECONDS, WALK_SUCCESS_STEP_SECONDS = 1e-9, 2e-10
"""The measured cost of a step of the budget. A turn that succeeds ends early."""
LONGEST_STRIDE_DIVISOR = 32
"""A target lies at most the span over this below the last, or the squeezed coloring is beyond repair."""
WEIGHT_DECAY_DIVISOR = 8
"""After a failed turn each weight loses this part, so that old conflicts fade."""


def reorder(problem: Reduced) -> Iterator[float]:
    """Repeat first fit, and move the vertices that came out too high to the front (squeaky wheel optimization).

    Every so often the order is that of a good coloring read backward (iterated greedy), which cannot do worse than it.
    """
    rng = problem.bounds.new_random()
    order, n, m = np.argsort(-problem.weights, kind="stable"), problem.n, len(problem.edges)
    current = problem.best

    def colored_in(order: np.ndarray) -> np.ndarray:
        colors = np.zeros(n, np.int64)
        first_fit.first_fit(problem.graph, order, colors)
        problem.offer(colors)
        return colors

    while True:
        colors = colored_in(order)
        late = colors[order] >= min(problem.bounds.upper, colors.max() * LATE_COLORS)
        order = order[np.argsort(np.arange(n) - late * rng.random(n) * n * LONGEST_ADVANCE, kind="stable")]
        start = current if current.max() <= problem.bounds.upper else problem.best
        current = colored_in(np.lexsort((rng.random(n), -start)))
        yield FIRST_FIT_SECONDS + FIRST_FIT_EDGE_SECONDS * m + FIRST_FIT_VERTEX_SECONDS * n


def walk(problem: Reduced) -> Iterator[float]:
    """Squeeze the best coloring into a smaller span, and repair it by weighted local search."""
    n, m, bounds = problem.n, len(problem.edges), problem.bounds
    if bounds.upper > WIDEST_WALK:
        return
    edge_of = graph_of(n, np.column_stack([problem.edges[:, :2], np.arange(m)])).distance
    state = Walk(
        colors=problem.best,
        edge_of=edge_of,
        weight=np.ones(m, np.int64),
        broken=np.zeros(n, np.int64),
        listed=np.zeros(n, np.uint8),
        suspects=np.zeros(n + 1, np.int64),
        cost=np.zeros(bounds.upper + 2, np.int64),
        random=random_state(int(bounds.new_random().integers(2**31))),
    )
    budget, span, stride = WALK_BUDGET + WALK_EDGE_BUDGET * m, 0, 1
    while True:
        if not 0 < span < bounds.upper:
            span = max(bounds.lower, bounds.upper - stride)
            state.colors[:], state.weight[:] = np.minimum(problem.best, span), 1
        if repair(problem.graph, state, span, budget, problem.run.stop_flag):
            problem.offer(state.colors)
            stride = min(2 * stride, 1 + span // LONGEST_STRIDE_DIVISOR)
            yield budget * WALK_SUCCESS_STEP_SECONDS
        else:
            span, stride = (span, 1) if span == bounds.upper - 1 else (0, max(1, stride // 2))
            state.weight[:] -= state.weight // WEIGHT_DECAY_DIVISOR
            yield budget * WALK_STEP_SECONDS
