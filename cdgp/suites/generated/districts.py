"""Hexagonal networks, each without restrictions and under four that planners have."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import combinations, count
from typing import NamedTuple

import numpy as np

from cdgp.graphs.portable_random import PortableGenerator
from cdgp.problem.instance import Instance

_BAND_WIDTH, _CHANNELS_PER_BLOCKED_ONE = 6, 12
_PERCENT_FIXED = 15
_FIRST_KILOHERTZ, _KILOHERTZ_APART = 935_200, 200
"""The raster of the GSM 900 downlink."""


class _Shape(NamedTuple):
    rings: int
    most_demand: int
    separation: int


_SHAPES = (_Shape(2, 9, 3), _Shape(3, 12, 3), _Shape(3, 24, 5), _Shape(5, 15, 4))


class _District:
    """A network with the plan that it has grown over the years. `top` is about the span of a good plan."""

    def __init__(self, shape: _Shape) -> None:
        self.rng, self.cells = PortableGenerator(shape), _cells(shape.rings)
        hops = ((u, v, _hops(a, b)) for (u, a), (v, b) in combinations(enumerate(self.cells), 2))
        edges, n = np.array([(u, v, 3 - steps) for u, v, steps in hops if steps < 3]), len(self.cells)
        demands = self.rng.integers(shape.most_demand // 3, shape.most_demand + 1, n).tolist()
        self.network = Instance(tuple(range(1, n + 1)), edges, demands=demands, separations=(shape.separation,) * n)
        self.old_plan = self._first_fit([v for v, demand in enumerate(demands) for _ in range(demand)])
        self.top = max(map(max, self.old_plan)) * 2 // 3

    def _first_fit(self, requests: list[int]) -> list[list[int]]:
        """Serve the requests in random order, each with the lowest channel that fits."""
        distances = self.network.to_matrix().tolist()
        plan: list[list[int]] = [[] for _ in self.cells]
        barred: list[set[int]] = [set() for _ in self.cells]
        for v in (requests[place] for place in self.rng.sample(len(requests), len(requests))):
            plan[v].append(channel := next(c for c in count(1) if c not in barred[v]))
            for u, d in enumerate(distances[v]):
                barred[u].update(range(channel - d + 1, channel + d))
        return plan

    def plain(self) -> Instance:
        return self.network

    def blocked(self) -> Instance:
        """A band and some single channels belong to others."""
        band = self.top // 4 + self.rng.below(self.top // 2 - self.top // 4)
        singles = (1 + c for c in self.rng.sample(self.top - 1, self.top // _CHANNELS_PER_BLOCKED_ONE))
        channels = tuple(sorted({*range(band, band + _BAND_WIDTH), *singles}))
        return replace(self.network, blocked=(channels,) * self.network.n)

    def border(self) -> Instance:
        """The eastern cells must leave the lowest third of the channels to the neighboring country."""
        lowest = tuple(range(1, self.top // 3))
        return replace(self.network, blocked=tuple(lowest if q > 0 else () for q, _ in self.cells))

    def fixed(self) -> Instance:
        """Some channels of the old plan stay."""
        kept = ([c for c in own if c <= self.top and self.rng.below(100) < _PERCENT_FIXED] for own in self.old_plan)
        return replace(self.network, fixed=tuple(tuple(sorted(own)) for own in kept))

    def kilohertz(self) -> Instance:
        """The plain network, in frequencies on a raster."""
        raster = tuple(_FIRST_KILOHERTZ + _KILOHERTZ_APART * step for step in range(2 * self.top))
        edges = self.network.edges * (1, 1, _KILOHERTZ_APART)
        separations = tuple(_KILOHERTZ_APART * own for own in self.network.separations or ())
        return replace(self.network, edges=edges, separations=separations, allowed=(raster,) * self.network.n)


def members() -> dict[str, Callable[[], Instance]]:
    forms = _District.plain, _District.blocked, _District.border, _District.fixed, _District.kilohertz
    return {
        f"hex{len(_cells(shape.rings))}-{shape.most_demand}-{form.__name__}": partial(_instance, shape, form)
        for shape in _SHAPES
        for form in forms
    }


def _instance(shape: _Shape, form: Callable[[_District], Instance]) -> Instance:
    return form(_District(shape))


def _cells(rings: int) -> list[tuple[int, int]]:
    """Return the cells within so many rings of the center, in axial coordinates."""
    span = range(-rings, rings + 1)
    return [(q, r) for q in span for r in span if abs(q + r) <= rings]


def _hops(a: tuple[int, int], b: tuple[int, int]) -> int:
    return max(abs(a[0] - b[0]), abs(a[1] - b[1]), abs(sum(a) - sum(b)))
