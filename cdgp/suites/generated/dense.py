"""Geometric graphs as dense as GEOM's families a and b, but larger."""

from collections.abc import Callable
from functools import partial

from cdgp.graphs.generate import draw_geometric
from cdgp.graphs.portable_random import PortableGenerator
from cdgp.problem.instance import Instance

_SIZES = range(105, 151, 5)
_FIRST_SEEDS = {"a": 101, "b": 201}
"""Tuning uses seeds below 100."""
_RADIUS, _MAX_DISTANCE = 0.3, 9


def members() -> dict[str, Callable[[], Instance]]:
    return {
        f"dense{n}{series}": partial(_instance, n, first + step)
        for step, n in enumerate(_SIZES)
        for series, first in _FIRST_SEEDS.items()
    }


def _instance(n: int, seed: int) -> Instance:
    return Instance(tuple(range(1, n + 1)), draw_geometric(PortableGenerator([seed, n]), n, _RADIUS, _MAX_DISTANCE))
