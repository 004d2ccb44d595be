"""Formulations that take demands as they are, with a variable for each cell and color."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from numbers import Integral
from typing import Any

from cdgp.errors import PluginError, quoted
from cdgp.problem.instance import Instance


def as_cells(instance: Instance) -> Instance:
    """Return the instance as such a formulation gets it. Each cell needs different colors, and at least one apart.

    A cell with a separation of 0 can repeat one color, so it needs only that one, or its fixed ones.
    """
    if instance.problem.is_equality:
        return instance
    demands, separations = instance.demands or (1,) * instance.n, instance.separations or (1,) * instance.n
    cells = zip(demands, separations, instance.fixed or ((),) * instance.n, strict=True)
    needed = tuple(demand if apart else min(demand, max(1, len(fixed))) for demand, apart, fixed in cells)
    return replace(instance, demands=needed, separations=tuple(max(1, own) for own in separations), start=None)


def checked_cells(solver: str, cells: Sequence[Any]) -> list[dict[int, Any]]:
    for own in cells:
        if not isinstance(own, Mapping) or not all(isinstance(color, Integral) and int(color) > 0 for color in own):
            raise PluginError(
                f"{solver} takes demands, so formulate must return a dict from colors to variables for each cell, "
                f"not {quoted(own)}"
            )
    return [{int(color): variable for color, variable in own.items()} for own in cells]


def colors_in_use(cells: Sequence[Mapping[int, Any]]) -> Iterator[Any]:
    """Yield expressions whose largest is the span."""
    return (color * variable for own in cells for color, variable in own.items())


def plan_in(instance: Instance, cells: Sequence[Mapping[int, Any]], holds: Callable[[Any], object]) -> list[list[int]]:
    """Read a solution. A cell with more colors than it needs keeps its fixed ones, and then its lowest."""
    plan = []
    for v, (own, demand) in enumerate(zip(cells, instance.demands or (1,) * instance.n, strict=True)):
        fixed = instance.fixed[v] if instance.fixed else ()
        colors = sorted((c for c, variable in own.items() if holds(variable)), key=lambda c: (c not in fixed, c))
        may_repeat = instance.separations is not None and instance.separations[v] == 0
        plan.append(sorted((colors + colors[:1] * demand * may_repeat)[:demand]))
    return plan
