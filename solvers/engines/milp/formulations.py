"""The built-in MILP backends. Each loads its formulation, and with it PuLP, only when it runs."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from cdgp.models.common.cell_windows import windows_size
from cdgp.models.common.color_range import clashing_pairs, clause_count
from cdgp.problem.instance import Instance, Problem
from cdgp.solvers.engines.milp.backend import MilpSolver

if TYPE_CHECKING:
    import pulp

_TERMS_PER_CONSTRAINT = 10
"""So many terms of a wide constraint take the time and memory of one usual constraint."""


class BigM(MilpSolver):
    """A MILP with a big-M disjunction for each edge."""

    name = "milp"
    objectives = ("span", "order", "cost")
    supports = ("relations", "allowed", "blocked", "fixed", "max_color", "forbidden", "unserved")
    _uses_assignment_model = True

    def warm_up(self, instance: Instance) -> None:
        super().warm_up(instance)
        import cdgp.models.milp.big_m  # noqa: F401

    def formulate(self, model: pulp.LpProblem, instance: Instance, max_color: int) -> Sequence[Any]:
        from cdgp.models.milp.big_m import big_m

        return big_m(model, instance, max_color)


class Order(MilpSolver):
    """A MILP with a variable for each "x(v) <= c"."""

    name = "milp-order"
    objectives = ("span", "order", "cost")
    supports = ("relations", "allowed", "blocked", "fixed", "max_color")

    def warm_up(self, instance: Instance) -> None:
        super().warm_up(instance)
        import cdgp.models.milp.partial_order  # noqa: F401

    def size(self, instance: Instance, max_color: int) -> int:
        return clause_count(instance, max_color)

    def formulate(self, model: pulp.LpProblem, instance: Instance, max_color: int) -> Sequence[Any]:
        from cdgp.models.milp.partial_order import partial_order

        return partial_order(model, instance, max_color)


class Hybrid(MilpSolver):
    """A MILP with variables for both "x(v) <= c" and "x(v) = c"."""

    name = "milp-hybrid"
    objectives = ("span", "order", "cost")
    supports = ("relations", "allowed", "blocked", "fixed", "max_color")

    def warm_up(self, instance: Instance) -> None:
        super().warm_up(instance)
        import cdgp.models.milp.hybrid  # noqa: F401

    def size(self, instance: Instance, max_color: int) -> int:
        return clause_count(instance, max_color) + clause_count(instance, max_color, 0)

    def formulate(self, model: pulp.LpProblem, instance: Instance, max_color: int) -> Sequence[Any]:
        from cdgp.models.milp.hybrid import hybrid

        return hybrid(model, instance, max_color)


class Assignment(MilpSolver):
    """A MILP with a variable for each "x(v) = c"."""

    name = "milp-assignment"
    objectives = ("span", "order", "cost")
    supports = ("relations", "allowed", "blocked", "fixed", "max_color")

    def warm_up(self, instance: Instance) -> None:
        super().warm_up(instance)
        import cdgp.models.milp.assignment  # noqa: F401

    def size(self, instance: Instance, max_color: int) -> int:
        return max(clause_count(instance, max_color), clashing_pairs(instance, max_color) // _TERMS_PER_CONSTRAINT)

    def formulate(self, model: pulp.LpProblem, instance: Instance, max_color: int) -> Sequence[Any]:
        from cdgp.models.milp.assignment import assignment

        return assignment(model, instance, max_color)


class MilpCells(MilpSolver):
    """A MILP with a variable for each cell and color, and windows of colors over cliques."""

    name = "milp-cells"
    problems = exact_for = (Problem.MINGEQ,)
    takes_demands = True
    supports = ("allowed", "blocked", "fixed", "max_color")

    def warm_up(self, instance: Instance) -> None:
        super().warm_up(instance)
        import cdgp.models.milp.cell_assignment  # noqa: F401

    def size(self, instance: Instance, max_color: int) -> int:
        return windows_size(instance, max_color)

    def formulate(self, model: pulp.LpProblem, instance: Instance, max_color: int) -> Sequence[Any]:
        from cdgp.models.milp.cell_assignment import cell_assignment

        return cell_assignment(model, instance, max_color)
