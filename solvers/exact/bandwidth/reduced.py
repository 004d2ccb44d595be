"""Graph reduction by peeling, and the state that all strategies share about the graph that remains."""

import numpy as np
from numpy.typing import NDArray

from cdgp.graphs.adjacency import Graph, distances_among, graph_of, weights_of
from cdgp.problem.instance import IntArray, induced_edges
from cdgp.run.run import Run
from cdgp.solvers.exact.bandwidth import first_fit
from cdgp.solvers.exact.shared.bounds import Bounds

WEIGHT_AS_ACTIVITY = 1e-4
"""Beside a activity of at most 1, so that weight only breaks ties."""
OBSTACLE_CANDIDATES, OBSTACLE_SAMPLES, OBSTACLE_SECONDS = 16, 64, 1e-3
"""Vertices and colorings looked at to choose the next vertex of a core, and what that costs."""
BLOCKED_FLOOR, INVOLVED_FLOOR = 0.05, 0.3
"""Added to two shares in that choice, so that a zero in one does not erase the other."""

# Lets a core leave its component when nothing else is left.
_FAINTEST_PULL = 1e-6


class Reduced:
    """The graph that is left after peeling at the lower bound.

    If its optimum is above that bound, it is the true one.
    """

    def __init__(self, whole: Graph, edges: IntArray, bounds: Bounds, run: Run) -> None:
        self.run, self.bounds, self._whole = run, bounds, whole
        self._peeled = first_fit.peel(whole, bounds.lower)[::-1].copy()
        self.vertices = np.setdiff1d(np.arange(whole.n), self._peeled, assume_unique=True)
        self.n = len(self.vertices)
        self.edges = induced_edges(edges, whole.n, self.vertices) if len(self._peeled) else edges
        self.graph = graph_of(self.n, self.edges) if len(self._peeled) else whole
        self.weights = weights_of(self.graph)
        self.activity = np.zeros(self.n)
        """How much each vertex has lately taken part in conflicts."""

    @property
    def best(self) -> IntArray:
        return self.bounds.colors[self.vertices]

    def offer(self, colors: IntArray) -> None:
        if self.n == 0 or colors.max() - colors.min() + 1 < self.bounds.upper:
            extended = np.zeros(self._whole.n, np.int64)
            extended[self.vertices] = colors - colors.min(initial=2**62) + 1
            first_fit.first_fit(self._whole, self._peeled, extended)
            self.bounds.offer(extended)

    def prove(self, bound: int, core: IntArray | None = None) -> None:
        self.bounds.prove(bound, "core", np.sort(self.vertices if core is None else self.vertices[core]))

    def neighbors(self, v: int) -> tuple[IntArray, IntArray]:
        slots = slice(self.graph.start[v], self.graph.start[v + 1])
        return self.graph.neighbor[slots], self.graph.distance[slots]

    def distances(self, core: IntArray) -> IntArray:
        """Return the distance matrix of these vertices, in their order."""
        return distances_among(self.graph, core)

    def matrix(self, core: IntArray) -> tuple[IntArray, IntArray]:
        """Return the core with its heaviest vertices first, and its distance matrix."""
        matrix = self.distances(core)
        order = np.argsort(-(matrix.astype(float) ** 2).sum(axis=1), kind="stable")
        return core[order], matrix[np.ix_(order, order)]

    def pull(self, core: IntArray) -> NDArray[np.float64]:
        """Return each vertex's *pull*, the sum of its squared distances into the core. It is -1 inside the core."""
        pull = np.zeros(self.n)
        for v in core.tolist():
            others, distances = self.neighbors(v)
            pull[others] += distances.astype(float) ** 2
        pull[core] = -1
        return pull

    def obstacle(self, core: IntArray, colorings: IntArray, span: int, conflicts: IntArray) -> int:
        """Return a vertex with heavy edges into the core, for which the core's colorings often leave no color."""
        pull = self.pull(core)
        near = np.argsort(-pull, kind="stable")[: min(OBSTACLE_CANDIDATES, self.n - len(core))]
        distances = self.distances(np.concatenate([core, near]))[len(core) :, None, : len(core)]
        # The smallest free color, if there is one, is 1 or lies just far enough above a neighbor.
        candidates = np.concatenate([np.ones((len(near), len(colorings), 1), np.int64), colorings + distances], axis=2)
        clash = (np.abs(candidates[..., None] - colorings[:, None, :]) < distances[:, :, None, :]).any(axis=3)
        blocked = (clash | (candidates > span)).all(axis=2).mean(axis=1)
        involved = conflicts[near] / max(1, conflicts[near].max())
        score = (blocked + BLOCKED_FLOOR) * (involved + INVOLVED_FLOOR) * pull[near]
        return int(near[score.argmax()])

    def pick_core(self, activity: NDArray[np.float64], size: int, first: int | None = None) -> IntArray:
        """Choose a core of vertices that were in many conflicts and have heavy edges to each other."""
        activity = activity / (activity.max() or 1) + WEIGHT_AS_ACTIVITY * self.weights / self.weights.max()
        pull, core = np.full(self.n, _FAINTEST_PULL), [int(activity.argmax()) if first is None else first]
        while len(core) < min(size, self.n):
            others, distances = self.neighbors(core[-1])
            pull[others] += distances.astype(float) ** 2
            score = activity * pull
            score[core] = -1
            core.append(int(score.argmax()))
        return np.array(core)
