"""MinGEQ: cheap bounds first, then several strategies that take turns until the bounds meet."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from cdgp.instance import Instance, IntArray
from cdgp.run import Run
from cdgp.solvers.exact.bandwidth import cliques, colorings, cores, heuristics, learning, orders, tuning
from cdgp.solvers.exact.bandwidth.graph import Graph, graph_of, weights_of
from cdgp.solvers.exact.bandwidth.guided import Guided
from cdgp.solvers.exact.bandwidth.reduced import Reduced
from cdgp.solvers.exact.scaling import Scaled

Steps = Iterator[float]
"""A strategy. It yields the nominal seconds of each step: counted work, so that one seed gives one run."""


@dataclass
class _Strategy:
    steps: Steps
    share: float
    spent: float = 0.0


def lane_types(instance: Instance) -> Sequence[str]:
    """Each up to the one that first fit could need."""
    degree = int(np.bincount(instance.edges[:, :2].ravel()).max(initial=0))
    widest = orders.lane_type(1 + 2 * degree * instance.max_distance)
    return orders.LANE_TYPES[: orders.LANE_TYPES.index(widest) + 1]


def warm_up(instance: Instance) -> None:
    for dtype in lane_types(instance):
        orders.kernels(dtype)


def solve_bandwidth(instance: Instance, run: Run, outside: Sequence[Callable[[Reduced], Steps]] = ()) -> None:
    """`outside` adds strategies that call other people's solvers."""
    bounds = Scaled(instance, run)
    edges = bounds.edges[bounds.edges[:, 2] > 0]
    graph = graph_of(instance.n, edges)
    side = heuristics.two_sides(graph)
    if (side[edges[:, 0]] != side[edges[:, 1]]).all():
        # The two ends of the span serve a bipartite graph, and its longest edge needs no less.
        bounds.offer(1 + side * (bounds.lower - 1))
        return
    by_weight, colors = np.argsort(-weights_of(graph), kind="stable"), np.zeros(instance.n, np.int64)
    heuristics.first_fit(graph, by_weight, colors)
    bounds.offer(colors)
    clique = _clique_bounds(graph, by_weight, bounds, run)
    if bounds.closed or run.should_stop():
        return
    problem = Reduced(graph, edges, bounds, run)
    if problem.n == 0:
        problem.offer(np.zeros(0, np.int64))
        return
    first, second = _strategies(problem, np.flatnonzero(np.isin(problem.vertices, clique)))
    second += [_Strategy(strategy(problem), tuning.OUTSIDE_SHARE) for strategy in outside]
    if run.threads == 1:
        _take_turns(first + second, bounds, run)
        return
    # The kernels release the GIL, so the two threads run side by side.
    with ThreadPoolExecutor(1) as pool:
        other = pool.submit(_take_turns, second, bounds, run)
        _take_turns(first, bounds, run)
        other.result()


def _clique_bounds(graph: Graph, seeds: IntArray, bounds: Scaled, run: Run) -> IntArray:
    """Try cliques of all edges and of the longer ones only. Returns the first kind."""
    lengths = np.unique(graph.distance[:: 1 + len(graph.distance) // tuning.DISTANCES_SAMPLED])
    thresholds = [1, *lengths[1 :: 1 + len(lengths) // tuning.CLIQUE_THRESHOLDS].tolist()]
    budget = tuning.CLIQUE_BUDGET // len(thresholds)
    found = [cliques.best_clique(graph, seeds, threshold, budget, run.stop_flag) for threshold in thresholds]
    for bound, clique in found:
        bounds.prove(bound, "clique", np.sort(clique))
    return found[0][1]


def _strategies(problem: Reduced, clique: IntArray) -> tuple[list[_Strategy], list[_Strategy]]:
    """Those that work down from the best span, and those that work up from the lower bound."""
    uniform = problem.edges[:, 2].max() == 1
    downward = [
        _Strategy(colorings.reorder(problem), tuning.REORDER_SHARE),
        _Strategy(colorings.walk(problem), tuning.WALK_SHARE_UNIFORM if uniform else tuning.WALK_SHARE),
        _Strategy(Guided(problem, clique).steps(), tuning.GUIDED_SHARE),
    ]
    if problem.n <= tuning.SMALL_GRAPH:
        whole = cores.grow_core(problem, np.arange(problem.n), tuning.LONE_CORE_MEMORY)
        return downward, [_Strategy(whole, tuning.WHOLE_GRAPH_SHARE)]
    if uniform or not learning.fits(problem.n, problem.bounds.lower):
        lone = cores.grow_core(problem, cores.starting_cores(problem, 1)[0], tuning.LONE_CORE_MEMORY)
        return downward, [_Strategy(lone, tuning.LONE_CORE_SHARE_UNIFORM if uniform else tuning.LONE_CORE_SHARE)]
    upward = [
        _Strategy(cores.grow_core(problem, core, tuning.SIDE_CORE_MEMORY), tuning.SIDE_CORE_SHARE)
        for core in cores.starting_cores(problem, tuning.SIDE_CORES)
    ]
    blamed = _Strategy(cores.follow_blame(problem, tuning.BLAMED_CORE_MEMORY), tuning.BLAMED_CORE_SHARE)
    return downward, [*upward, blamed]


def _take_turns(strategies: list[_Strategy], bounds: Scaled, run: Run) -> None:
    """Each gets its share of nominal time. One that improves a bound is forgiven part of what it spent."""
    try:
        while not bounds.closed and not run.should_stop():
            if not strategies:
                return
            strategy = min(strategies, key=lambda s: s.spent / s.share)
            before = bounds.lower, bounds.upper
            if (seconds := next(strategy.steps, None)) is None:
                strategies.remove(strategy)
            elif (bounds.lower, bounds.upper) == before:
                strategy.spent += seconds
            else:
                strategy.spent *= tuning.KEPT_AFTER_SUCCESS
    finally:
        if strategies:
            # Solved, stopped or failed: the other thread has nothing left to do either.
            run.stop()
