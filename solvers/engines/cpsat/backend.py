"""Constraint programming on OR-Tools CP-SAT: the base class for formulations, and the built-in ones."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cdgp.models.common.cell_windows import windows_size
from cdgp.models.cp.cell_assignment import cell_assignment
from cdgp.models.cp.objectives import add_to_cpsat
from cdgp.problem.instance import Instance, Problem
from cdgp.run.result import Stop
from cdgp.run.run import Run, report_plan
from cdgp.solvers.engines.base import ModelSolver, Question, note_model_size, wants_log
from cdgp.solvers.engines.cpsat.options import LIMITS, STEERING, set_parameters, unvetted

if TYPE_CHECKING:
    from ortools.sat.python.cp_model import CpModel, LinearExprT

# CP-SAT gives no reason for stopping, and it gives up before its time limit by as much as its longest step.
# A stop after this share of the limit is a time-out: the first where an option sets another limit.
_LATE_BESIDE_A_LIMIT, _LATE = 0.9, 0.5
_NOISE = 1e-13
"""CP-SAT scales its objective in floats, so a bound of 1 may arrive as 0.9999999999999998, or just above."""
Report = Callable[[Any], None]
"""Reports the coloring in a solution of CP-SAT."""


class CpSatSolver(ModelSolver):
    """The base class for a CP-SAT formulation, which only has to write `formulate`.

    The backend's options are CP-SAT's parameters.

    Examples
    --------
    >>> from cdgp.solvers import CpSatSolver
    >>> class Directions(CpSatSolver):
    ...     problems = ("mingeq",)
    ...
    ...     def formulate(self, model, instance, max_color):
    ...         x = [model.new_int_var(1, max_color, f"x{v}") for v in range(instance.n)]
    ...         for u, v, d in instance.edge_list():
    ...             above = model.new_bool_var("")
    ...             model.add(x[u] - x[v] >= d).only_enforce_if(above)
    ...             model.add(x[v] - x[u] >= d).only_enforce_if(~above)
    ...         return x
    >>> cdgp.solve(cdgp.Instance.from_edges([("a", "b", 3), ("b", "c", 2)]), Directions).span
    4
    """

    libraries = ("ortools",)
    engines = ("cpsat",)
    largest_model = 2_000_000
    largest_color = 2**30
    export_suffixes = (".pb", ".pbtxt")

    @abstractmethod
    def formulate(self, model: CpModel, instance: Instance, max_color: int) -> Sequence[Any]:
        """Add the variables and constraints of a formulation to the model.

        The span is minimized for you, unless you set an objective that equals it.

        A class that lists more `objectives` gets only the hard constraints here, and the objective is added.

        If the class sets `takes_demands`, the instance has its demands, and this returns for each cell a dict from
        color to the Boolean that says the cell has it.

        Parameters
        ----------
        model : ortools.sat.python.cp_model.CpModel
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
        import ortools.sat.python.cp_model  # noqa: F401

    def _check_engine_options(self, options: Mapping[str, Any]) -> None:
        if options:
            from ortools.sat.python.cp_model import CpSolver

            set_parameters(CpSolver().parameters, options)

    def _build(
        self, instance: Instance, max_color: int, check: Callable[[], None]
    ) -> tuple[CpModel, Sequence[LinearExprT]]:
        model = _watched_model(check)
        colors = self._formulated(model, instance, max_color)
        if instance.problem is not Problem.EQ and not model.has_objective():
            span = model.new_int_var(1, max_color, "span")
            for color in self._terms(colors):
                model.add(span >= color)
            model.minimize(span)
        return model, colors

    def _build_question(self, question: Question, check: Callable[[], None]) -> tuple[CpModel, list[Any], Any]:
        model, hard = _watched_model(check), question.hard_part
        colors = [] if hard is None else self._checked_colors(self.formulate(model, hard, question.max_color), hard)
        literal, value = add_to_cpsat(model, question.boolean, colors, check)
        model.minimize(value)
        return model, literal, value

    def _search(self, instance: Instance, max_color: int, run: Run) -> None:
        model, colors = self._build(instance, max_color, run.check)

        def report(solution: Any) -> None:
            self._report(instance, colors, solution.value, run)

        self._minimize(model, self._terms(colors), max_color, report, run, instance.problem is Problem.EQ)

    def _answer(self, question: Question, run: Run) -> None:
        model, literal, value = self._build_question(question, run.check)
        if run.value is not None:
            model.add(value <= run.value)
        if (plan := run.plan) is not None and question.hard_part is None:
            for slot in question.boolean.slots:
                for color, own in zip(slot.colors, slot.has, strict=True):
                    model.add_hint(literal[own], color in plan[slot.cell])

        def report(solution: Any) -> None:
            report_plan(run, question.boolean.plan(lambda own: solution.boolean_value(literal[own])))

        highest = question.boolean.highest_value if run.value is None else run.value
        self._minimize(model, [value], highest, report, run, False)

    def _minimize(
        self, model: CpModel, terms: Sequence[LinearExprT], highest: int, report: Report, run: Run, wants_one: bool
    ) -> None:
        """The value is the largest of `terms`, and an optimal one is `highest` at most."""
        note_model_size(run, len(model.proto.variables), len(model.proto.constraints))
        doubtful = unvetted(parameters := self._own_options(run.options))
        is_finished = _solve(model, report, highest, run, parameters, trusted=not doubtful)
        if not doubtful or (wants_one and run.value is not None):
            return
        caveat = f"under {', '.join(doubtful)}, CP-SAT's own bounds are not trusted"
        if is_finished:
            # Ask the vetted search for something better. If there is nothing, that is the proof.
            began, highest = run.elapsed, highest if run.value is None else run.value - 1
            for term in terms:
                model.add(term <= highest)
            _solve(model, report, highest, run, {}, trusted=True)
            run.stats["confirming_seconds"] = run.elapsed - began
            caveat += ", so a search with its default parameters followed"
        run.stats["caveat"] = caveat

    def _write_question(self, question: Question, path: Path) -> None:
        _write_model(self._build_question(question, lambda: None)[0], path)

    def _write(self, instance: Instance, max_color: int, path: Path) -> None:
        _write_model(self._build(instance, max_color, lambda: None)[0], path)


class CpSat(CpSatSolver):
    """OR-Tools CP-SAT, with a Boolean for the direction of each edge."""

    name = "cpsat"
    objectives = ("span", "order", "cost")
    supports = ("relations", "allowed", "blocked", "fixed", "max_color", "forbidden", "unserved")
    _uses_assignment_model = True

    def warm_up(self, instance: Instance) -> None:
        import cdgp.models.cp.edge_directions  # noqa: F401

    def formulate(self, model: CpModel, instance: Instance, max_color: int) -> Sequence[LinearExprT]:
        from cdgp.models.cp.edge_directions import edge_directions

        return edge_directions(model, instance, max_color)


class Cliques(CpSatSolver):
    """OR-Tools CP-SAT, with the edges' directions and a no-overlap constraint on heavy cliques."""

    name = "cpsat-cliques"
    objectives = ("span", "order", "cost")
    supports = ("relations", "allowed", "blocked", "fixed", "max_color")

    def warm_up(self, instance: Instance) -> None:
        import cdgp.models.cp.clique_intervals  # noqa: F401

    def formulate(self, model: CpModel, instance: Instance, max_color: int) -> Sequence[LinearExprT]:
        from cdgp.models.cp.clique_intervals import clique_intervals

        return clique_intervals(model, instance, max_color)


class CpSatCells(CpSatSolver):
    """OR-Tools CP-SAT, with a Boolean for each cell and color, and windows of colors over cliques."""

    name = "cpsat-cells"
    problems = exact_for = (Problem.MINGEQ,)
    takes_demands = True
    supports = ("allowed", "blocked", "fixed", "max_color")

    def size(self, instance: Instance, max_color: int) -> int:
        return windows_size(instance, max_color)

    def formulate(self, model: CpModel, instance: Instance, max_color: int) -> Sequence[Any]:
        return cell_assignment(model, instance, max_color)


def _watched_model(check: Callable[[], None]) -> CpModel:
    from ortools.sat.python.cp_model import CpModel

    class WatchedModel(CpModel):
        def add(self, constraint: Any) -> Any:
            check()
            return super().add(constraint)

    return WatchedModel()


def _write_model(model: CpModel, path: Path) -> None:
    if not model.export_to_file(str(path)):
        raise OSError("CP-SAT could not write the model")


def _solve(model: CpModel, report: Report, highest: int, run: Run, options: Mapping[str, Any], trusted: bool) -> bool:
    """Report the solutions up to the value `highest`, and the proofs if trusted. Returns whether CP-SAT finished."""
    from ortools.sat.python import cp_model

    class Reporter(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            report(self)

    def report_bound(bound: float) -> None:
        # While it proves infeasibility, CP-SAT lets the bound run past every color.
        if trusted and math.isfinite(bound) and (whole := math.ceil(bound * (1 - _NOISE) - 1e-6)) <= highest:
            run.report_bound(whole)

    solver, allowed, known = cp_model.CpSolver(), run.remaining, run.value
    set_parameters(solver.parameters, options)
    solver.parameters.max_time_in_seconds = allowed
    solver.parameters.num_workers = run.threads
    solver.parameters.random_seed = run.seed
    solver.parameters.catch_sigint_signal = False
    solver.best_bound_callback = report_bound
    if wants_log(run):
        solver.parameters.log_search_progress, solver.parameters.log_to_stdout = True, False
        solver.log_callback = run.log
    run.on_stop(solver.stop_search)
    status = solver.solve(model, Reporter())
    if status == cp_model.MODEL_INVALID:
        raise RuntimeError(f"CP-SAT rejects the model: {model.validate() or solver.solution_info()}")
    counters = {"conflicts": solver.num_conflicts, "branches": solver.num_branches}
    counters["propagations"] = solver.response_proto.num_binary_propagations
    for name, count in counters.items():
        run.stats[name] = run.stats.get(name, 0) + count
    run.stats["workers"] = run.threads
    if status == cp_model.INFEASIBLE:
        if trusted and known == highest + 1:
            run.report_bound(known)
        elif trusted:
            run.report_infeasible()
        return True
    if status != cp_model.UNKNOWN:
        report(solver)
        report_bound(solver.best_objective_bound)
    if status == cp_model.OPTIMAL:
        return True
    causes = [name for name in options if name not in STEERING]
    late = _LATE_BESIDE_A_LIMIT if LIMITS.keys() & causes else _LATE
    if run.should_stop() or not causes or solver.wall_time >= late * allowed:
        run.stop(Stop.TIME_LIMIT)
    else:
        run.stop(Stop.EXHAUSTED, f"CP-SAT stopped early under {', '.join(causes)}")
    return False
