"""Mixed-integer programs in PuLP, solved by CBC."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cdgp.instance import Instance, Problem
from cdgp.result import Stop
from cdgp.run import Run
from cdgp.solvers.engines import cbc
from cdgp.solvers.engines.modelling import ModelSolver

if TYPE_CHECKING:
    import pulp


class MilpSolver(ModelSolver):
    """Base class for a PuLP formulation: write `formulate`."""

    libraries = ("pulp",)
    largest_model = 500_000
    # Beyond this, a coefficient times CBC's tolerances comes near a whole color.
    largest_color = 100_000
    export_suffixes = (".lp", ".mps")

    @abstractmethod
    def formulate(self, model: pulp.LpProblem, instance: Instance, max_color: int) -> Sequence[Any]:
        """Add variables and constraints for colors in 1..max_color; return each vertex's color.

        The span is minimized for you, unless you set an objective that equals it.
        """

    def warm_up(self, instance: Instance) -> None:
        import cdgp.models.linear  # noqa: F401

    def _build(
        self, instance: Instance, max_color: int, check: Callable[[], None]
    ) -> tuple[pulp.LpProblem, Sequence[Any]]:
        import pulp

        class WatchedProblem(pulp.LpProblem):  # type: ignore[misc]
            def addConstraint(self, constraint: Any, name: str | None = None) -> Any:
                check()
                return super().addConstraint(constraint, name)

        model = WatchedProblem("cdgp", pulp.LpMinimize)
        colors = self.formulate(model, instance, max_color)
        # The span is a variable even beside the user's objective: an MPS file drops a constant term.
        span = model.add_variable("cdgp_span", 1, max_color, "Integer")
        for term in colors if model.objective is None else [model.objective]:
            model.addConstraint(span >= term)
        model.setObjective((0 if instance.problem is Problem.EQ else 1) * span + 0)
        return model, colors

    def _search(self, instance: Instance, max_color: int, run: Run) -> None:
        import pulp

        model, colors = self._build(instance, max_color, run.check)
        outcome = cbc.solve(model, run)
        if outcome.has_solution:
            run.report_coloring([round(pulp.value(color)) for color in colors])
        if outcome.infeasible:
            run.report_infeasible()
        elif outcome.bound is not None and (outcome.finished or outcome.bound < (run.span or max_color)):
            # A search that was cut short never closes the gap.
            run.report_bound(outcome.bound)
        if not outcome.finished:
            run.stop(Stop.TIME_LIMIT)

    def _write(self, instance: Instance, max_color: int, path: Path) -> None:
        model, _ = self._build(instance, max_color, lambda: None)
        (model.writeLP if path.suffix.lower() == ".lp" else model.writeMPS)(str(path))


class BigM(MilpSolver):
    """PuLP and CBC, with a big-M disjunction for each edge."""

    name = "milp"

    def formulate(self, model: pulp.LpProblem, instance: Instance, max_color: int) -> Sequence[Any]:
        from cdgp.models.linear import big_m

        return big_m(model, instance, max_color)


class Order(MilpSolver):
    """PuLP and CBC, with a variable for each "x(v) <= c"."""

    name = "milp-order"

    def size(self, instance: Instance, max_color: int) -> int:
        return (instance.n + instance.m) * max_color

    def formulate(self, model: pulp.LpProblem, instance: Instance, max_color: int) -> Sequence[Any]:
        from cdgp.models.linear import partial_order

        return partial_order(model, instance, max_color)
