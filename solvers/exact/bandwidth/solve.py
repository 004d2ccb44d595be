"""MinGEQ: cheap bounds first, then several strategies that take turns until the bounds meet."""

from collections.abc import Callable, Sequence

import numpy as np

from cdgp.instance import Instance, IntArray
from cdgp.run import Run
from cdgp.solvers.exact.bandwidth import cliques, colorings, cores, heuristics, learning, tuning
from cdgp.solvers.exact.bandwidth.graph import Graph, graph_of, weights_of
from cdgp.solvers.exact.bandwidth.guided import Guided
from cdgp.solvers.exact.bandwidth.reduced import Reduced
from cdgp.solvers.exact.scaling import Bounds, Scaled
from cdgp.solvers.exact.turns import Steps, Strategy, take_turns, turns

Outside = Sequence[Callable[[Reduced], Steps]]
"""Strategies that call other people's solvers."""


def solve_bandwidth(instance: Instance, run: Run, outside: Outside = ()) -> None:
    bounds = Scaled(instance, run)
    edges = bounds.edges[bounds.edges[:, 2] > 0]
    take_turns(*prepare(graph_of(instance.n, edges), edges, bounds, run, outside), bounds, run)


def bandwidth_steps(instance: Instance, run: Run) -> Steps:
    """The whole search, as one strategy of another."""
    bounds = Scaled(instance, run)
    edges = bounds.edges[bounds.edges[:, 2] > 0]
    first, second = prepare(graph_of(instance.n, edges), edges, bounds, run, ())
    return turns(first + second, bounds)


def prepare(
    graph: Graph, edges: IntArray, bounds: Bounds, run: Run, outside: Outside
) -> tuple[list[Strategy], list[Strategy]]:
    """Find the cheap bounds, and return the strategies for each of two threads. `bounds` has the longest edge."""
    side = heuristics.two_sides(graph)
    if (side[edges[:, 0]] != side[edges[:, 1]]).all():
        # The two ends of the span serve a bipartite graph, and its longest edge needs no less.
        bounds.offer(1 + side * (bounds.lower - 1))
        return [], []
    by_weight, colors = np.argsort(-weights_of(graph), kind="stable"), np.zeros(graph.n, np.int64)
    heuristics.first_fit(graph, by_weight, colors)
    bounds.offer(colors)
    clique = _clique_bounds(graph, by_weight, bounds, run)
    if bounds.closed or run.should_stop():
        return [], []
    problem = Reduced(graph, edges, bounds, run)
    if problem.n == 0:
        problem.offer(np.zeros(0, np.int64))
        return [], []
    first, second = _strategies(problem, np.flatnonzero(np.isin(problem.vertices, clique)))
    return first, second + [Strategy(strategy(problem), tuning.OUTSIDE_SHARE) for strategy in outside]


def _clique_bounds(graph: Graph, seeds: IntArray, bounds: Bounds, run: Run) -> IntArray:
    """Try cliques of all edges and of the longer ones only. Returns the first kind."""
    lengths = np.unique(graph.distance[:: 1 + len(graph.distance) // tuning.DISTANCES_SAMPLED])
    thresholds = [1, *lengths[1 :: 1 + len(lengths) // tuning.CLIQUE_THRESHOLDS].tolist()]
    budget = tuning.CLIQUE_BUDGET // len(thresholds)
    found = [cliques.best_clique(graph, seeds, threshold, budget, run.stop_flag) for threshold in thresholds]
    for bound, clique in found:
        bounds.prove(bound, "clique", np.sort(clique))
    return found[0][1]


def _strategies(problem: Reduced, clique: IntArray) -> tuple[list[Strategy], list[Strategy]]:
    """Those that work down from the best span, and those that work up from the lower bound."""
    uniform = problem.edges[:, 2].max() == 1
    downward = [
        Strategy(colorings.reorder(problem), tuning.REORDER_SHARE),
        Strategy(colorings.walk(problem), tuning.WALK_SHARE_UNIFORM if uniform else tuning.WALK_SHARE),
        Strategy(Guided(problem, clique).steps(), tuning.GUIDED_SHARE),
    ]
    if problem.n <= tuning.SMALL_GRAPH:
        whole = cores.grow_core(problem, np.arange(problem.n), tuning.LONE_CORE_MEMORY)
        downward = [strategy.after(tuning.WHOLE_GRAPH_HEAD_START) for strategy in downward]
        return downward, [Strategy(whole, tuning.WHOLE_GRAPH_SHARE)]
    if uniform or not learning.fits(problem.n, problem.bounds.lower):
        lone = cores.grow_core(problem, cores.starting_cores(problem, 1)[0], tuning.LONE_CORE_MEMORY)
        return downward, [Strategy(lone, tuning.LONE_CORE_SHARE_UNIFORM if uniform else tuning.LONE_CORE_SHARE)]
    upward = [
        Strategy(cores.grow_core(problem, core, tuning.SIDE_CORE_MEMORY), tuning.SIDE_CORE_SHARE)
        for core in cores.starting_cores(problem, tuning.SIDE_CORES)
    ]
    blamed = Strategy(cores.follow_blame(problem, tuning.BLAMED_CORE_MEMORY), tuning.BLAMED_CORE_SHARE)
    return downward, [*upward, blamed]
