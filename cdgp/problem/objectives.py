"""What is minimized. An objective owns its value, the range of colors that holds an optimum, and its symmetries."""

from __future__ import annotations

from typing import TYPE_CHECKING

from cdgp.errors import InputError, quoted
from cdgp.problem.costs import Plan, payments_of
from cdgp.problem.relations import reach_of

if TYPE_CHECKING:
    from cdgp.problem.instance import Instance


class Objective(str):
    """What is minimized. It equals its name, so that it can be compared and stored as text."""

    allows_reflection = False
    """Whether a model may keep one vertex in the lower half of its colors, if no list of colors stands against it."""

    def value(self, instance: Instance, plan: Plan) -> int:
        """Return the value of a valid plan.

        Parameters
        ----------
        instance : Instance
            The instance.
        plan : sequence
            A list of colors for each vertex, by number. It is not verified.

        Returns
        -------
        int
        """
        raise NotImplementedError

    def highest_color(self, instance: Instance, known_value: int | None) -> int:
        """Return a color that some optimal plan does not exceed.

        Parameters
        ----------
        instance : Instance
            The instance.
        known_value : int or None
            The value of any valid plan, which may narrow the range.

        Returns
        -------
        int
        """
        return _with_closed_gaps(instance, sum(instance.demands or (1,) * instance.n))


class Span(Objective):
    """The largest color."""

    allows_reflection = True

    def value(self, instance: Instance, plan: Plan) -> int:
        return max((max(own, default=0) for own in plan), default=0)

    def highest_color(self, instance: Instance, known_value: int | None) -> int:
        return known_value or super().highest_color(instance, None)


class Order(Objective):
    """The number of distinct colors."""

    def value(self, instance: Instance, plan: Plan) -> int:
        return len({color for own in plan for color in own})

    def highest_color(self, instance: Instance, known_value: int | None) -> int:
        return _with_closed_gaps(instance, known_value) if known_value else super().highest_color(instance, None)


class Cost(Objective):
    """The summed weights of broken edges, of colors that were to be kept, and of unserved demands."""

    def value(self, instance: Instance, plan: Plan) -> int:
        return sum(payment.weight for payment in payments_of(instance, plan))


SPAN, ORDER, COST = Span("span"), Order("order"), Cost("cost")
OBJECTIVES: dict[str, Objective] = {own: own for own in (SPAN, ORDER, COST)}


def objective_named(name: object) -> Objective:
    if not isinstance(name, str) or name not in OBJECTIVES:
        raise InputError(f"unknown objective {quoted(name)}; choose {', '.join(OBJECTIVES)}")
    return OBJECTIVES[name]


def highest_color(instance: Instance, *plans: Plan | None) -> int:
    """Return a color that some optimal plan does not exceed, given any valid plans that are known."""
    values = (instance.objective.value(instance, plan) for plan in plans if plan is not None)
    return instance.objective.highest_color(instance, min(values, default=None))


def _with_closed_gaps(instance: Instance, distinct_colors: int) -> int:
    """Return the highest color that a plan with so many distinct colors needs, under any objective.

    Above all colors that a list names, a gap between two colors in use can be narrowed to the reach of the relations.
    That breaks nothing, joins no two colors, and moves no color that is to be kept.
    """
    allowed = instance.allowed or (None,) * instance.n
    named = (*allowed, *(instance.fixed or ()), *(instance.blocked or ()))
    kept = (color for own in instance.keep or () for color, _ in own)
    listed = max((*(own[-1] for own in named if own), *kept), default=0)
    reaches = (
        1,
        instance.max_distance,
        *(instance.separations or ()),
        *(reach_of(own.relation) for own in instance.listings),
    )
    if None not in allowed:
        top = max((own[-1] for own in allowed if own), default=1)
    else:
        top = listed + distinct_colors * max(reaches) if listed else 1 + max(0, distinct_colors - 1) * max(reaches)
    return min(top, instance.max_color or top)
