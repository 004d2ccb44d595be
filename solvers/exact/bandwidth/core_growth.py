"""Lower bounds by subgraph relaxation: solve a core of vertices exactly, add a vertex, and repeat.

The optimum of a core is a lower bound for the graph. Once the core is the whole graph, the search is complete.
"""

from collections.abc import Generator, Iterator

import numpy as np

from cdgp.native.arrays import LANES
from cdgp.problem.instance import IntArray
from cdgp.solvers.exact.bandwidth import first_fit
from cdgp.solvers.exact.bandwidth.orders import LARGEST_CORE, OrderSearch
from cdgp.solvers.exact.bandwidth.reduced import Reduced
from cdgp.solvers.exact.shared.outcomes import COLORED, UNDECIDED

FIRST_CLUSTER, FIRST_ACTIVE_CORE = 12, 14
"""Vertices. Cores of these sizes are solved within milliseconds."""
CLUSTERS = 3
"""That are looked at for a first core. The one around the heaviest vertex is often not the tightest."""
FIRST_STRIDE_DIVISOR = 100
"""The first probe lies the bound over this above it, so that large distances take no more probes than small."""
ACTIVITY_STEP_SECONDS, EXTENSION_SECONDS, EXTENSION_EDGE_SECONDS = 1e-3, 3e-4, 3e-8
"""Measured costs of choosing a core, and of coloring the rest around one."""


def heaviest_cluster(problem: Reduced) -> IntArray:
    """Return the heaviest of a few clusters from different parts of the graph."""
    clusters: list[IntArray] = []
    free = np.ones(problem.n, bool)
    while free.any() and len(clusters) < CLUSTERS:
        first = int((problem.weights * free).argmax())
        clusters.append(problem.pick_core(np.ones(problem.n), FIRST_CLUSTER, first))
        free[clusters[-1]] = False
    return max(clusters, key=lambda core: problem.distances(core).sum())


def solve_active_cores(problem: Reduced, memory: int) -> Iterator[float]:
    """Solve ever larger cores of the vertices that cause the most conflicts in the search for colorings."""
    size = FIRST_ACTIVE_CORE
    while size <= min(problem.n, LANES):
        lower = problem.bounds.lower
        if problem.activity.any():
            yield from _solve_core(problem, problem.pick_core(problem.activity, size), memory)
            size += problem.bounds.lower == lower
        yield ACTIVITY_STEP_SECONDS


def grow_core(problem: Reduced, core: IntArray, memory: int) -> Iterator[float]:
    """While the core fits in the lower bound, add a vertex that its coloring leaves no room for."""
    while len(core) <= LARGEST_CORE:
        core, colors = yield from _solve_core(problem, core, memory)
        if colors is None or (blocked := _extend(problem, core, colors)) is None:
            return
        core = np.append(core, blocked)
        yield EXTENSION_SECONDS + EXTENSION_EDGE_SECONDS * len(problem.edges)


def _solve_core(
    problem: Reduced, vertices: IntArray, memory: int
) -> Generator[float, None, tuple[IntArray, IntArray | None]]:
    """Raise the lower bound until the core has a coloring within it.

    Returns the reordered core and that coloring. The coloring is None if the bounds have met.
    """
    bounds = problem.bounds
    core, matrix = problem.matrix(vertices)
    # The whole graph is searched downward, since each of its colorings is an upper bound.
    stride = bounds.upper if len(core) == problem.n else 1 + bounds.lower // FIRST_STRIDE_DIVISOR
    while not bounds.closed:
        span, colors = min(bounds.lower + stride, bounds.upper) - 1, None
        search = OrderSearch(matrix, span, problem.run.stop_flag, memory)
        while span >= bounds.lower:
            outcome = search.advance()
            if outcome == COLORED:
                colors = search.samples()[0]
                if len(core) == problem.n:
                    problem.offer(colors[np.argsort(core)])
                span = int(colors.max()) - 1
                search.narrow(span)
            elif outcome != UNDECIDED:
                problem.prove(span + 1, core)
            elif span >= bounds.upper:
                span = bounds.upper - 1
                search.narrow(span)
            yield search.spent()
        if colors is not None and colors.max() <= bounds.lower:
            return core, colors
        stride *= 2
    return core, None


def _extend(problem: Reduced, core: IntArray, core_colors: IntArray) -> int | None:
    """Color the vertices outside the core by first fit. Returns one that did not fit and has heavy edges into it."""
    pull, colors = problem.pull(core), np.zeros(problem.n, np.int64)
    colors[core] = core_colors
    order = np.lexsort((-problem.weights, -pull))
    order = order[colors[order] == 0]
    first_fit.first_fit(problem.graph, order, colors)
    problem.offer(colors)
    late = order[colors[order] > problem.bounds.lower]
    return int(late[0]) if len(late) else None
