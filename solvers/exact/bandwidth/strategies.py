"""The algorithm portfolio for bandwidth coloring: which strategies run on a graph, and with what share of the time."""

from functools import partial

import numpy as np

from cdgp.graphs.adjacency import Graph
from cdgp.limits import MAX_DOLL_VERTICES
from cdgp.problem.instance import IntArray
from cdgp.run.run import Run
from cdgp.solvers.exact.bandwidth import cdcl_strategies, cliques, core_growth, first_fit, local_search, tuning
from cdgp.solvers.exact.bandwidth.dolls.strategy import russian_dolls
from cdgp.solvers.exact.bandwidth.guided import Guided
from cdgp.solvers.exact.bandwidth.reduced import Reduced
from cdgp.solvers.exact.cdcl.colors import driver
from cdgp.solvers.exact.cdcl.tuning import MOST_LITERALS
from cdgp.solvers.exact.options import options
from cdgp.solvers.exact.shared.bounds import Bounds
from cdgp.solvers.exact.shared.graph import weights_of
from cdgp.solvers.exact.shared.scheduler import Steps, Strategy, fading
from cdgp.solvers.exact.shared.subtrees import Subtrees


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
    lengths = np.unique(graph.distance[:: 1 + len(graph.distance) // tuning.DISTANCES_SAMPLED])
    thresholds = [1, *lengths[1 :: 1 + len(lengths) // tuning.CLIQUE_THRESHOLDS].tolist()]
    budget = tuning.CLIQUE_BUDGET // len(thresholds)
    found = [cliques.best_clique(graph, seeds, threshold, budget, run.stop_flag) for threshold in thresholds]
    for bound, clique in found:
        bounds.prove(bound, "clique", np.sort(clique))
    return found[0][1]


def _strategies(problem: Reduced, clique: IntArray) -> list[Strategy]:
    """Return the strategies that work down from the best span, and then those that work up from the lower bound."""
    longest = int(problem.edges[:, 2].max())
    uniform, guided_share = longest == 1, tuning.GUIDED_SHARE / (1 + longest // tuning.DISTANCE_PER_SLOWDOWN)

    def short_lived(name: str, steps: Steps, share: float) -> Strategy:
        """Wrap a strategy that pays off early or not at all, so that its share fades while neither bound moves."""
        return Strategy(
            fading(steps, problem.bounds.gap, tuning.FADING_GRACE * share, tuning.MOST_SLOWDOWN), share, name=name
        )

    def guided(afresh: bool) -> Steps:
        return Guided(problem, clique).steps(afresh)

    downward = []
    if longest >= tuning.LONG_DISTANCE:
        downward.append(short_lived("squeaky_wheel", local_search.reorder(problem), tuning.REORDER_SHARE))
    if uniform:
        downward.append(Strategy.replicated(partial(local_search.walk, problem), tuning.WALK_SHARE_UNIFORM, "breakout"))
    else:
        downward.append(short_lived("breakout", _walk_while_it_pays(problem, longest), tuning.WALK_SHARE))
    downward.append(
        Strategy(
            guided(afresh=False),
            guided_share,
            _table_seconds(problem),
            replica=partial(guided, afresh=True),
            name="guided",
        )
    )
    if problem.n <= tuning.SMALL_GRAPH:
        whole = core_growth.grow_core(problem, np.arange(problem.n), options().core_memory * tuning.MIB)
        downward = [strategy.after(tuning.WHOLE_GRAPH_HEAD_START) for strategy in downward]
        return [*downward, Strategy(whole, tuning.WHOLE_GRAPH_SHARE, name="growing_cores")]
    if uniform or not driver.can_encode(problem.n, problem.bounds.lower):
        lone = core_growth.grow_core(
            problem, core_growth.starting_cores(problem, 1)[0], options().core_memory * tuning.MIB
        )
        return [
            *downward,
            Strategy(lone, tuning.LONE_CORE_SHARE_UNIFORM if uniform else tuning.LONE_CORE_SHARE, name="growing_cores"),
        ]
    upward = [
        short_lived(
            "growing_cores", core_growth.grow_core(problem, core, tuning.SIDE_CORE_MEMORY), tuning.SIDE_CORE_SHARE
        )
        for core in core_growth.starting_cores(problem, tuning.SIDE_CORES)
    ]
    blamed = short_lived(
        "conflict_cores", core_growth.follow_blame(problem, tuning.BLAMED_CORE_MEMORY), tuning.BLAMED_CORE_SHARE
    )
    return [*downward, *upward, blamed]


def _walk_while_it_pays(problem: Reduced, longest: int) -> Steps:
    """Run breakout local search on a large graph, and on a small one for as long as the gap is wide."""
    steps = local_search.walk(problem)
    while problem.n >= tuning.LARGE_GRAPH or problem.bounds.gap() > tuning.NARROW_GAP * longest:
        if (seconds := next(steps, None)) is None:
            return
        yield seconds


def _on_a_near_clique(problem: Reduced, clique: IntArray) -> list[Strategy]:
    """Return the Russian doll search on the whole graph, if that is nearly complete, or else on a large clique."""
    density, core = 2 * len(problem.edges) / (problem.n * (problem.n - 1)), np.arange(problem.n)
    share = next((share for least, share in tuning.DOLLS_SHARES if density >= least), None)
    if share is None and len(clique) >= tuning.LARGE_CLIQUE:
        core, share = clique, tuning.CLIQUE_DOLLS_SHARE
    if share is None or not tuning.SMALL_GRAPH < len(core) <= MAX_DOLL_VERTICES or problem.edges[:, 2].max() == 1:
        return []
    dolls = russian_dolls(problem, core, subtrees := Subtrees())
    steps = fading(dolls, lambda: problem.bounds.lower, tuning.DOLLS_GRACE, tuning.MOST_SLOWDOWN)
    return [Strategy(steps, share, subtrees=subtrees, name="dolls").after(tuning.DOLLS_HEAD_START)]


def _table_seconds(problem: Reduced) -> float:
    """Estimate the first step of the guided search. With long distances, other strategies may finish before it does."""
    is_long = int(problem.edges[:, 2].max()) >= tuning.LONG_DISTANCE
    return is_long * tuning.FIRST_STEP_LITERAL_SECONDS * min(problem.n * problem.bounds.upper, MOST_LITERALS)


def _on_the_whole(problem: Reduced) -> list[Strategy]:
    """Return the complete CDCL searches on the whole graph.

    With uniform distances, the guided search is already one.
    """
    longest, m = problem.edges[:, 2].max(), len(problem.edges)
    if longest == 1 or m > tuning.MOST_DIRECTED_EDGES:
        return []
    if longest >= tuning.LONG_DISTANCE:
        shares = tuning.WITH_LONG_DISTANCES
    elif m <= max(tuning.FEW_EDGES, tuning.FEW_EDGES_PER_VERTEX * problem.n):
        shares = tuning.WITH_FEW_EDGES
    else:
        shares = tuning.WITH_MANY_EDGES
    by_color = Strategy(
        cdcl_strategies.descend_by_colors(problem),
        shares.by_color / (1 + longest // tuning.DISTANCE_PER_SLOWDOWN),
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
