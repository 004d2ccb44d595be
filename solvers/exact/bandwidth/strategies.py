"""The algorithm portfolio for bandwidth coloring: which strategies run on a graph, and with what share of the time."""

from functools import partial
from typing import NamedTuple

import numpy as np

from cdgp.graphs.adjacency import Graph, weights_of
from cdgp.limits import MAX_DOLL_VERTICES
from cdgp.problem.instance import IntArray
from cdgp.run.run import Run
from cdgp.solvers.exact.bandwidth import cdcl_strategies, cliques, core_growth, first_fit, local_search
from cdgp.solvers.exact.bandwidth.cliques import CLIQUE_BUDGET
from cdgp.solvers.exact.bandwidth.dolls.strategy import russian_dolls
from cdgp.solvers.exact.bandwidth.guided import Guided
from cdgp.solvers.exact.bandwidth.reduced import Reduced
from cdgp.solvers.exact.cdcl.colors import driver
from cdgp.solvers.exact.cdcl.colors.driver import MOST_LITERALS
from cdgp.solvers.exact.options import options
from cdgp.solvers.exact.shared.bounds import Bounds
from cdgp.solvers.exact.shared.scheduler import Steps, Strategy, fading
from cdgp.solvers.exact.shared.subtrees import Subtrees

GUIDED_SHARE, DISTANCE_PER_SLOWDOWN = 1.0, 200
"""Its tables are by color, so a step costs once more what it counts for each such length of the longest distance."""
FIRST_STEP_LITERAL_SECONDS = 2e-7
"""Measured, for each vertex and color."""
REORDER_SHARE = 0.02
"""Repeated first fit pays only with long distances, which slow every search by color."""
WALK_SHARE, WALK_SHARE_UNIFORM = 0.03, 0.3
"""Local search on colors is strong in classical coloring, and weak where distances differ."""
LARGE_GRAPH, NARROW_GAP = 200, 1
"""In vertices, and in longest distances. On a smaller graph, the guided search alone closes such a gap sooner."""
WHOLE_GRAPH_SHARE, WHOLE_GRAPH_HEAD_START = 5.0, 4e-4
"""On a small graph the search over orders nearly always finishes first, and mostly before another need be compiled."""
LONE_CORE_SHARE, LONE_CORE_SHARE_UNIFORM = 0.1, 0.01
"""Where clause learning does not fit, this is the only proof. With equal distances orders tell little apart."""
ACTIVE_CORE_SHARE = 0.1
"""It raises the bound of runs that stay open, which the guided search does not."""
FADING_GRACE, MOST_SLOWDOWN = 0.2, 8
"""How long the bounds may stand still before the small strategies cost much more, and the most that they cost."""
DOLLS_SHARES, DOLLS_HEAD_START = ((0.92, 6.0), (0.8, 1.0)), 0.01
"""By the least density. The Russian doll search tries equal colors in every order, so missing edges slow it down."""
DOLLS_GRACE = 0.5
"""Its share fades once the lower bound has stood still for this long, and for as long as it took to reach."""
LARGE_CLIQUE, CLIQUE_DOLLS_SHARE = 28, 0.5
"""Vertices. The search over orders settles a smaller clique."""


class Shares(NamedTuple):
    """The shares of time for CDCL on the whole graph: two searches over edge directions, and one over colors."""

    bisection: float
    descent: float
    by_color: float
    head_start: float
    """Of the other strategies, before the one by color."""
    directing_head_start: float
    """Before the other two, so that most runs need not compile them."""


LONG_DISTANCE, FEW_EDGES, FEW_EDGES_PER_VERTEX = 20, 500, 4
"""From the first on, directions beat tables by color. With so few edges, the tight part is seldom a small core."""
WITH_LONG_DISTANCES = Shares(0.5, 0.5, 0.2, 4e-4, 4e-4)
WITH_FEW_EDGES = Shares(0.3, 0.2, 1.5, 0.02, 0.2)
WITH_MANY_EDGES = Shares(0.005, 0.005, 0.04, 4.0, 4.0)
"""Only as insurance: such graphs are mostly settled by their cores."""
ACTIVE_CORE_MEMORY = 64 * 2**20
"""In bytes. These cores get little time in which to fill more."""
CLIQUE_THRESHOLDS = 10
"""Distances tried as the shortest edge allowed. Short edges weaken a spanning tree."""
DISTANCES_SAMPLED = 10_000
"""Enough to find those thresholds without sorting a large graph's edges."""
SMALL_GRAPH = 22
"""Vertices. Up to here the table of tails covers the whole graph, which is then its own core."""
MOST_DIRECTED_EDGES = 300_000
"""Past this, each span takes seconds."""


def prepare(graph: Graph, edges: IntArray, bounds: Bounds, run: Run) -> list[Strategy]:
    """Find the cheap bounds, and return the strategies.

    `bounds` must already hold the bound from the longest edge.
    """
    side = first_fit.two_sides(graph)
    if (side[edges[:, 0]] != side[edges[:, 1]]).all():
        # The two ends of the span serve a bipartite graph, and its longest edge needs no less.
        bounds.offer(1 + side * (bounds.lower - 1))
        return []
    by_weight, colors = np.argsort(-weights_of(graph), kind="stable"), np.zeros(graph.n, np.int64)
    first_fit.first_fit(graph, by_weight, colors)
    bounds.offer(colors)
    clique = _clique_bounds(graph, by_weight, bounds, run)
    if bounds.closed or run.should_stop():
        return []
    problem = Reduced(graph, edges, bounds, run)
    if problem.n == 0:
        problem.offer(np.zeros(0, np.int64))
        return []
    clique = np.flatnonzero(np.isin(problem.vertices, clique))
    return _strategies(problem, clique) + _on_the_whole(problem) + _on_a_near_clique(problem, clique)


def _clique_bounds(graph: Graph, seeds: IntArray, bounds: Bounds, run: Run) -> IntArray:
    """Raise the lower bound by cliques of all edges, and of the longer edges only.

    Returns the best of the first kind.
    """
    lengths = np.unique(graph.distance[:: 1 + len(graph.distance) // DISTANCES_SAMPLED])
    thresholds = [1, *lengths[1 :: 1 + len(lengths) // CLIQUE_THRESHOLDS].tolist()]
    budget = CLIQUE_BUDGET // len(thresholds)
    found = [cliques.best_clique(graph, seeds, threshold, budget, run.stop_flag) for threshold in thresholds]
    for bound, clique in found:
        bounds.prove(bound, "clique", np.sort(clique))
    return found[0][1]


def _strategies(problem: Reduced, clique: IntArray) -> list[Strategy]:
    """Return the strategies that work down from the best span, and then those that work up from the lower bound."""
    longest = int(problem.edges[:, 2].max())
    uniform, guided_share = longest == 1, GUIDED_SHARE / (1 + longest // DISTANCE_PER_SLOWDOWN)

    def short_lived(name: str, steps: Steps, share: float) -> Strategy:
        """Wrap a strategy that pays off early or not at all, so that its share fades while neither bound moves."""
        return Strategy(fading(steps, problem.bounds.gap, FADING_GRACE * share, MOST_SLOWDOWN), share, name=name)

    def guided(afresh: bool) -> Steps:
        return Guided(problem, clique).steps(afresh)

    downward = []
    if longest >= LONG_DISTANCE:
        downward.append(short_lived("squeaky_wheel", local_search.reorder(problem), REORDER_SHARE))
    if uniform:
        downward.append(Strategy.replicated(partial(local_search.walk, problem), WALK_SHARE_UNIFORM, "breakout"))
    else:
        downward.append(short_lived("breakout", _walk_while_it_pays(problem, longest), WALK_SHARE))
    downward.append(
        Strategy(
            guided(afresh=False),
            guided_share,
            _table_seconds(problem),
            replica=partial(guided, afresh=True),
            name="guided",
        )
    )
    memory = options().core_memory * 2**20
    if problem.n <= SMALL_GRAPH:
        whole = core_growth.grow_core(problem, np.arange(problem.n), memory)
        downward = [strategy.after(WHOLE_GRAPH_HEAD_START) for strategy in downward]
        return [*downward, Strategy(whole, WHOLE_GRAPH_SHARE, name="growing_cores")]
    if uniform or not driver.can_encode(problem.n, problem.bounds.lower):
        lone = core_growth.grow_core(problem, core_growth.heaviest_cluster(problem), memory)
        share = LONE_CORE_SHARE_UNIFORM if uniform else LONE_CORE_SHARE
        return [*downward, Strategy(lone, share, name="growing_cores")]
    active = core_growth.solve_active_cores(problem, ACTIVE_CORE_MEMORY)
    return [*downward, short_lived("conflict_cores", active, ACTIVE_CORE_SHARE)]


def _walk_while_it_pays(problem: Reduced, longest: int) -> Steps:
    """Run breakout local search on a large graph, and on a small one for as long as the gap is wide."""
    steps = local_search.walk(problem)
    while problem.n >= LARGE_GRAPH or problem.bounds.gap() > NARROW_GAP * longest:
        if (seconds := next(steps, None)) is None:
            return
        yield seconds


def _on_a_near_clique(problem: Reduced, clique: IntArray) -> list[Strategy]:
    """Return the Russian doll search on the whole graph, if that is nearly complete, or else on a large clique."""
    density, core = 2 * len(problem.edges) / (problem.n * (problem.n - 1)), np.arange(problem.n)
    share = next((share for least, share in DOLLS_SHARES if density >= least), None)
    if share is None and len(clique) >= LARGE_CLIQUE:
        core, share = clique, CLIQUE_DOLLS_SHARE
    if share is None or not SMALL_GRAPH < len(core) <= MAX_DOLL_VERTICES or problem.edges[:, 2].max() == 1:
        return []
    dolls = russian_dolls(problem, core, subtrees := Subtrees())
    steps = fading(dolls, lambda: problem.bounds.lower, DOLLS_GRACE, MOST_SLOWDOWN)
    return [Strategy(steps, share, subtrees=subtrees, name="dolls").after(DOLLS_HEAD_START)]


def _table_seconds(problem: Reduced) -> float:
    """Estimate the first step of the guided search. With long distances, other strategies may finish before it does."""
    is_long = int(problem.edges[:, 2].max()) >= LONG_DISTANCE
    return is_long * FIRST_STEP_LITERAL_SECONDS * min(problem.n * problem.bounds.upper, MOST_LITERALS)


def _on_the_whole(problem: Reduced) -> list[Strategy]:
    """Return the complete CDCL searches on the whole graph.

    With uniform distances, the guided search is already one.
    """
    longest, m = problem.edges[:, 2].max(), len(problem.edges)
    if longest == 1 or m > MOST_DIRECTED_EDGES:
        return []
    if longest >= LONG_DISTANCE:
        shares = WITH_LONG_DISTANCES
    elif m <= max(FEW_EDGES, FEW_EDGES_PER_VERTEX * problem.n):
        shares = WITH_FEW_EDGES
    else:
        shares = WITH_MANY_EDGES
    by_color = Strategy(
        cdcl_strategies.descend_by_colors(problem),
        shares.by_color / (1 + longest // DISTANCE_PER_SLOWDOWN),
        name="cdcl",
    )
    strategies = [
        Strategy(cdcl_strategies.bisect_by_directions(problem), shares.bisection, name="bisection").after(
            shares.directing_head_start
        ),
        Strategy(cdcl_strategies.descend_by_directions(problem), shares.descent, name="descent").after(
            shares.directing_head_start
        ),
    ]
    if driver.can_encode(problem.n, problem.bounds.lower):
        strategies.append(by_color.after(shares.head_start + _table_seconds(problem)))
    return strategies
