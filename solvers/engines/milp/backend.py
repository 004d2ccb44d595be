"""Mixed-integer programs in PuLP, solved by CBC, HiGHS, SCIP, Gurobi or CPLEX."""

from __future__ import annotations

import copy
from abc import abstractmethod
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from cdgp.errors import InputError, Refusal, quoted
from cdgp.problem.instance import Instance, Problem
from cdgp.run.independence import engine_names
from cdgp.run.result import Stop
from cdgp.run.run import Run, Settings, backdate, report_plan
from cdgp.run.solver import name_of
from cdgp.solvers.engines.base import ModelSolver, Question, missing_module, note_model_size
from cdgp.solvers.engines.milp import cbc, cplex, gurobi, highs_scip, in_helper
from cdgp.solvers.engines.milp.parameters import check_names, parameters_in
from cdgp.system.collector import collector_paused

if TYPE_CHECKING:
    import pulp

_IN_A_HELPER = {"highs": highs_scip.HIGHS, "scip": highs_scip.SCIP, "gurobi": gurobi.GUROBI, "cplex": cplex.CPLEX}
_ENGINES = ("cbc", *_IN_A_HELPER)
_LARGEST_WEIGHT = 1_000_000
"""Times the tolerance for an integer, this stays well below 1."""


class MilpSolver(ModelSolver):
    """The base class for a mixed-integer program in PuLP, which only has to write `formulate`.

    The backend's option ``engine`` is ``cbc``, ``highs``, ``scip``, ``gurobi`` or ``cplex``. Any other option
    but ``greedy`` and ``log`` is a parameter of that engine.
    """

    libraries = ("pulp",)
    engines = ("milp", "cbc")
    largest_model = 500_000
    # Beyond this, a coefficient times an engine's tolerances comes near a whole color.
    largest_color = 100_000
    export_suffixes = (".lp", ".mps")
    _engine = "cbc"

    @abstractmethod
    def formulate(self, model: pulp.LpProblem, instance: Instance, max_color: int) -> Sequence[Any]:
        """Add the variables and constraints of a formulation to the model.

        The span is minimized for you, unless you set an objective that equals it.

        A class that lists more `objectives` gets only the hard constraints here, and the objective is added.

        If the class sets `takes_demands`, the instance has its demands, and this returns for each cell a dict from
        color to the binary variable that says the cell has it.

        Parameters
        ----------
        model : pulp.LpProblem
            An empty model.
        instance : Instance
            The instance to formulate.
        max_color : int
            If there is any coloring, an optimal one has its colors between 1 and this.

        Returns
        -------
        sequence
            A variable or a linear expression for each vertex's color, by vertex number.
        """

    def warm_up(self, instance: Instance) -> None:
        import pulp  # noqa: F401

        if self._engine != "cbc":
            in_helper.warm_up(_IN_A_HELPER[self._engine])

    def _missing(self) -> str | None:
        if self._engine not in _IN_A_HELPER:
            return None
        library = _IN_A_HELPER[self._engine].library
        return missing_module(f"the engine {self._engine}", library, f"pip install {library}")

    def _check_engine_options(self, options: Mapping[str, Any]) -> None:
        if (engine := str(options.get("engine", "cbc")).lower()) not in _ENGINES:
            raise InputError(f"unknown engine {quoted(options['engine'])}; choose {', '.join(_ENGINES)}")
        check_names(engine, parameters := parameters_in(options))
        if parameters and engine == "cbc":
            cbc.check_parameters(parameters)
        elif parameters and self._for_options(options)._missing() is None:
            model = _watched_problem(lambda: None)
            model.addConstraint((only := model.add_variable("x", 0, 1, "Integer")) >= 0)
            model.setObjective(only + 0)
            trial = Run(Instance.from_edges([]), Settings(options=options))
            in_helper.solve(model, _IN_A_HELPER[engine], trial, lambda: None)

    def _for_options(self, options: Mapping[str, Any]) -> Self:
        if (engine := str(options.get("engine", "cbc")).lower()) == "cbc" or engine not in _ENGINES:
            return self
        configured = copy.copy(self)
        engines = [engine if name == "cbc" else name for name in engine_names(self.engines, name_of(self))]
        vars(configured).update(
            _engine=engine, engines=engines, libraries=(*self.libraries, _IN_A_HELPER[engine].library)
        )
        return configured

    @collector_paused()
    def _build(
        self, instance: Instance, max_color: int, check: Callable[[], None]
    ) -> tuple[pulp.LpProblem, Sequence[Any]]:
        model = _watched_problem(check)
        colors = self._formulated(model, instance, max_color)
        # The span is a variable even beside the user's objective: an MPS file drops a constant term.
        span = model.add_variable("cdgp_span", 1, max_color, "Integer")
        for term in self._terms(colors) if model.objective is None else [model.objective]:
            model.addConstraint(span >= term)
        model.setObjective((0 if instance.problem is Problem.EQ else 1) * span + 0)
        return model, colors

    @collector_paused()
    def _build_question(self, question: Question, check: Callable[[], None]) -> tuple[pulp.LpProblem, list[Any]]:
        from cdgp.models.milp.objectives import add_to_milp

        if any(weight > _LARGEST_WEIGHT for _, weight in question.boolean.costs):
            raise Refusal(f"weights above {_LARGEST_WEIGHT:,} are beyond the precision of {name_of(self)}; use auto")
        model, hard = _watched_problem(check), question.hard_part
        colors = [] if hard is None else self._checked_colors(self.formulate(model, hard, question.max_color), hard)
        return model, add_to_milp(model, question.boolean, colors)

    def _search(self, instance: Instance, max_color: int, run: Run) -> None:
        model, colors = self._build(instance, max_color, run.check)
        self._minimize(model, max_color, partial(self._report, instance, colors, _value, run), run)

    def _answer(self, question: Question, run: Run) -> None:
        import pulp

        model, x = self._build_question(question, run.check)

        def report_solution() -> None:
            report_plan(run, question.boolean.plan(lambda own: round(pulp.value(x[own]))))

        self._minimize(model, question.boolean.highest_value, report_solution, run)

    def _minimize(self, model: pulp.LpProblem, highest: int, report_solution: Callable[[], None], run: Run) -> None:
        note_model_size(run, model.numVariables(), model.numConstraints())
        run.stats["nodes"] = 0
        outcome = (
            cbc.solve(model, run)
            if self._engine == "cbc"
            else in_helper.solve(model, _IN_A_HELPER[self._engine], run, report_solution)
        )
        if outcome.has_solution:
            report_solution()
        if outcome.infeasible:
            run.report_infeasible()
        elif outcome.bound is not None and (
            outcome.finished or outcome.bound < (highest if run.value is None else run.value)
        ):
            # A search that was cut short never closes the gap.
            run.report_bound(outcome.bound)
        if self._engine == "cbc":
            backdate(run, outcome.logged_spans, outcome.logged_bounds)
        if not outcome.finished:
            run.stop(Stop.TIME_LIMIT)

    def _write(self, instance: Instance, max_color: int, path: Path) -> None:
        _write_problem(self._build(instance, max_color, lambda: None)[0], path)

    def _write_question(self, question: Question, path: Path) -> None:
        _write_problem(self._build_question(question, lambda: None)[0], path)


def _value(expression: Any) -> int:
    """A variable that is in no constraint gets no value, and may as well be 0."""
    import pulp

    return round(float(pulp.value(expression) or 0))


def _watched_problem(check: Callable[[], None]) -> pulp.LpProblem:
    import pulp

    class WatchedProblem(pulp.LpProblem):  # type: ignore[misc]
        def addConstraint(self, constraint: Any, name: str | None = None) -> Any:
            check()
            return super().addConstraint(constraint, name)

    return WatchedProblem("cdgp", pulp.LpMinimize)


def _write_problem(model: pulp.LpProblem, path: Path) -> None:
    (model.writeLP if path.suffix.lower() == ".lp" else model.writeMPS)(str(path))
