"""Channel numbers: where every permitted color is first + i * step, the instance is one about the numbers i + 1."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from cdgp.certificates.budget import Budget
from cdgp.certificates.file import require
from cdgp.limits import MAX_DISTANCE
from cdgp.problem.color_lists import Colors
from cdgp.problem.instance import Instance

_BYTES_PER_COLOR = 100


class Raster(NamedTuple):
    first: int
    step: int

    def channel(self, color: int) -> int:
        """Return the number of the last channel up to this color, or 0 if there is none."""
        return max(0, (color - self.first) // self.step + 1)


def claimed_raster(member: Any) -> Raster:
    is_pair = type(member) is list and len(member) == 2 and all(type(number) is int for number in member)
    require(is_pair and 1 <= min(member) <= max(member) <= MAX_DISTANCE, "`raster` is no first color and step")
    return Raster(*member)


def own_lists(instance: Instance, v: int) -> tuple[Colors | None, Colors, Colors]:
    """Return a vertex's allowed, blocked and fixed colors. One whose colors are all fixed is allowed no others."""
    fixed, allowed = instance.fixed[v] if instance.fixed else (), instance.allowed[v] if instance.allowed else None
    if len(fixed) == (1 if instance.demands is None else instance.demands[v]):
        allowed = fixed if allowed is None else tuple(sorted(set(fixed).intersection(allowed)))
    return allowed, instance.blocked[v] if instance.blocked else (), fixed


def highest_color(instance: Instance, vertices: Iterable[int], budget: Budget) -> int | None:
    """Return the highest color that one of these vertices may take, or None if there is no highest."""
    highest, seen = 0, dict[tuple[int, int], object]()
    for v in vertices:
        allowed, blocked, _ = own_lists(instance, v)
        if allowed is None:
            return None
        if (id(allowed), id(blocked)) not in seen:
            budget.tick()
            seen[id(allowed), id(blocked)] = allowed
            highest = max(highest, max(set(allowed).difference(blocked), default=0))
    return highest


def in_channels(instance: Instance, vertices: Iterable[int], raster: Raster, budget: Budget) -> Instance:
    """Return the subgraph on these vertices in channel numbers, or raise Flaw if they do not keep to the raster.

    Two channels are at least d apart exactly when their numbers are at least d / step apart, rounded up.
    """
    part = instance.subgraph(instance.labels[v] for v in vertices)
    require((part.edges[part.is_exact, 2] % raster.step == 0).all(), "an exact distance is no multiple of the step")
    renumbered, lists = _renumbering(raster, budget), list[tuple[Colors | None, Colors, Colors]]()
    for v in range(part.n):
        budget.tick()
        allowed, blocked, fixed = own_lists(part, v)
        if allowed is None:
            is_barred_below = raster.first == 1 or blocked[raster.first - 2 : raster.first - 1] == (raster.first - 1,)
            require(raster.step == 1 and is_barred_below, "a vertex may take colors outside the raster")
            lists.append((None, renumbered(blocked, blocked[: raster.first - 1]), renumbered(fixed, ())))
        else:
            lists.append((renumbered(allowed, blocked), (), renumbered(fixed, ())))
    allowed_lists, blocked_lists, fixed_lists = zip(*lists, strict=True)
    return replace(
        part,
        edges=np.column_stack([part.edges[:, :2], -(-part.edges[:, 2] // raster.step)]),
        separations=part.separations and tuple(-(-own // raster.step) for own in part.separations),
        allowed=allowed_lists,
        blocked=blocked_lists,
        fixed=fixed_lists,
        max_color=None,
    )


def _renumbering(raster: Raster, budget: Budget) -> Callable[[Colors, Colors], Colors]:
    """Return a function that gives the channels of a list less another. Equal lists are worked out only once."""
    total = 0

    @cache
    def renumbered(colors: Colors, without: Colors) -> Colors:
        nonlocal total
        budget.reserve("the lists in channel numbers", _BYTES_PER_COLOR * (total := total + len(colors)))
        above = np.setdiff1d(np.array(colors, np.int64), np.array(without, np.int64)) - raster.first
        require(((above >= 0) & (above % raster.step == 0)).all(), "a vertex may take colors outside the raster")
        return tuple((above // raster.step + 1).tolist())

    return renumbered
