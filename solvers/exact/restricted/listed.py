"""An instance with lists of colors as the strategies on cells see it: its fixed colors have become holes."""

from collections.abc import Iterable

import numpy as np

from cdgp.limits import MAX_TOTAL_DEMAND
from cdgp.problem.color_lists import Intervals, complement
from cdgp.problem.instance import Instance, IntArray
from cdgp.solvers.exact.demands.bounds import PlanBounds
from cdgp.solvers.exact.demands.holes import holes_from
from cdgp.solvers.exact.restricted.bounds import RestrictedBounds

MOST_HOLES = 5_000_000
"""Of all cells together, at some 100 bytes each while they are listed."""


class ListedBounds(PlanBounds):
    """The bounds of a restricted run, for the placements that are not fixed. It passes on all that it is told.

    Until there is a plan, `colors` is the best *draft*: it keeps the distances, but ends above the highest color.
    """

    def __init__(self, outer: RestrictedBounds, rest: Instance) -> None:
        self.outer, self._has_draft = outer, False
        self.tightest: IntArray | None = None
        """The cells with a price in the core that has least room."""
        self._fixed = outer.instance.fixed or ((),) * rest.n
        super().__init__(rest, outer.run, unit=1)
        self.cells.holes = holes_from(holes_of(outer.instance, self.cells.vertices.tolist(), outer.top))
        self._number_the_copies()
        outer.on_improvement = self._follow
        self._follow()

    def _number_the_copies(self) -> None:
        """Match the copies of the whole instance with the placements. A cell's first copies have its fixed colors."""
        owner, cells = self.outer.owner, self.cells
        rank = np.arange(len(owner)) - np.searchsorted(owner, owner) - np.array(list(map(len, self._fixed)))[owner]
        self._is_free = (rank >= 0) & np.isin(owner, cells.vertices)
        cell = np.searchsorted(cells.vertices, owner[self._is_free])
        # A cell with no separation repeats one color.
        self._placement = cells.first[cell] + np.minimum(rank[self._is_free], cells.demand[cell] - 1)
        self._fixed_colors = fixed_plan(self.outer.instance)

    def of_placements(self, by_copy: IntArray) -> IntArray:
        """Return the colors of the placements in a coloring of all copies."""
        colors = np.empty(self.cells.total, np.int64)
        colors[self._placement] = by_copy[self._is_free]
        return colors

    def _follow(self) -> None:
        with self._lock:
            if self.outer.has_coloring:
                self.colors, self._has_draft = self.of_placements(self.outer.colors), True
            self.lower, self.upper = self.outer.lower, self.outer.upper

    def offer(self, colors: IntArray) -> None:
        if colors.max() < self.outer.upper:
            by_copy = self._fixed_colors.copy()
            by_copy[self._is_free] = colors[self._placement]
            self.outer.offer(by_copy)
            return
        with self._lock:
            if not self._has_draft or colors.max() < self.colors.max():
                self.colors, self._has_draft = colors.copy(), True

    def prove(self, bound: int, kind: str, vertices: Iterable[int]) -> None:
        cells = np.unique(self.cells.owner[list(vertices)])
        self.outer.prove(
            bound, kind, self.with_fixed_neighbors(cells) if kind == "core" else self.cells.vertices[cells]
        )

    def bottleneck(self) -> IntArray:
        return super().bottleneck() if self.tightest is None else self.tightest

    def with_fixed_neighbors(self, cells: IntArray) -> IntArray:
        """Return these cells as vertices of the instance, followed by those whose fixed colors make their holes."""
        vertices, edges = self.cells.vertices[cells], self.outer.instance.edges
        near = np.setdiff1d(edges[np.isin(edges[:, :2], vertices).any(axis=1), :2], vertices)
        return np.append(vertices, np.array([v for v in near.tolist() if self._fixed[v]], np.int64))


def listed_bounds(outer: RestrictedBounds) -> ListedBounds | None:
    """Return the view of the cells, unless the instance has exact edges, is too large, or has only fixed colors."""
    instance = outer.instance
    if instance.is_exact.any() or instance.n > MAX_TOTAL_DEMAND or _hole_count(instance) > MOST_HOLES:
        return None
    if not any((rest := without_fixed_colors(instance)).demands or ()):
        outer.offer(fixed_plan(instance))
        return None
    return ListedBounds(outer, rest)


def without_fixed_colors(instance: Instance) -> Instance:
    """Return the plain network with the demands that the fixed colors leave."""
    demands, separations = instance.demands or (1,) * instance.n, instance.separations or (1,) * instance.n
    fixed = instance.fixed or ((),) * instance.n
    # With no separation, a cell repeats a fixed color if it has one.
    left = tuple(0 if own and not d else k - len(own) for k, d, own in zip(demands, separations, fixed, strict=True))
    return Instance(instance.labels, instance.edges, demands=left, separations=separations)


def fixed_plan(instance: Instance) -> IntArray:
    """Return a color for each copy: the fixed ones, and then for the rest the cell's first fixed one, or 0."""
    needs = zip(instance.fixed or ((),) * instance.n, instance.demands or (1,) * instance.n, strict=True)
    return np.array([color for own, k in needs for color in own + (own[:1] or (0,)) * (k - len(own))], np.int64)


def _hole_count(instance: Instance) -> int:
    """Estimate the holes. Vertices with the same lists share theirs, unless a fixed color is near."""
    lists = [own or () for by_vertex in (instance.allowed, instance.blocked) for own in by_vertex or ()]
    if not instance.fixed:
        return sum({id(own): len(own) for own in lists}.values())
    return sum(map(len, lists)) + int(np.array(list(map(len, instance.fixed)))[instance.edges[:, :2]].sum())


def holes_of(instance: Instance, vertices: list[int], top: int) -> list[Intervals]:
    """Return, for each of these vertices, the colors up to the top that its lists or some fixed color rule out."""
    fixed, near_fixed = instance.fixed or ((),) * instance.n, dict[int, Intervals]()
    has_fixed = np.array(list(map(bool, fixed)))
    loops = [(v, v, separation) for v, separation in enumerate(instance.separations or ()) if fixed[v]]
    for a, b, distance in instance.edges[has_fixed[instance.edges[:, :2]].any(axis=1)].tolist() + loops:
        for v, other in {(a, b), (b, a)} if distance else ():
            near_fixed.setdefault(v, []).extend((color - distance + 1, color + distance - 1) for color in fixed[other])
    by_lists, holes = dict[tuple[int, int], Intervals](), []
    for v in vertices:
        key = id(instance.allowed and instance.allowed[v]), id(instance.blocked and instance.blocked[v])
        if key not in by_lists:
            by_lists[key] = complement(instance.palette(v, top), top)
        # The complement of the complement joins the intervals that touch.
        own = by_lists[key]
        holes.append(complement(complement(sorted(own + near_fixed[v]), top), top) if near_fixed.get(v) else own)
    return holes
