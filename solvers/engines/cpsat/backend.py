"""Constraint programming on OR-Tools CP-SAT: the base class for formulations, and the built-in ones."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cdgp.problem.instance import Instance, Problem
from cdgp.run.result import Stop
from cdgp.run.run import Run
from cdgp.solvers.engines.base import ModelSolver, note_model_size
from cdgp.solvers.engines.cpsat.options import LIMITS, STEERING, set_parameters, unvetted

if TYPE_CHECKING:
    from ortools.sat.python.cp_model import CpModel, LinearExprT

# CP-SAT gives no reason for stopping, and it gives up before its time limit by as much as its longest step.
# A stop after this share of the limit is a time-out: the first where an option sets another limit.
_LATE_BESIDE_A_LIMIT, _LATE = 0.9, 0.5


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
    def formulate(self, model: CpModel, instance: Instance, max_color: int) -> Sequence[LinearExprT]:
        """Add the variables and constraints of a formulation to the model.

        The span is minimized for you, unless you set an objective that equals it.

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
        from ortools.sat.python.cp_model import CpModel

        class WatchedModel(CpModel):
            def add(self, constraint: Any) -> Any:
                check()
                return super().add(constraint)

        model = WatchedModel()
        colors = self._checked_colors(self.formulate(model, instance, max_color), instance)
        if instance.problem is not Problem.EQ and not model.has_objective():
            span = model.new_int_var(1, max_color, "span")
            for color in colors:
                model.add(span >= color)
            model.minimize(span)
        return model, colors

    def _search(self, instance: Instance, max_color: int, run: Run) -> None:
        model, colors = self._build(instance, max_color, run.check)
        note_model_size(run, len(model.proto.variables), len(model.proto.constraints))
        doubtful = unvetted(parameters := self._own_options(run.options))
        is_finished = _solve(model, colors, max_color, run, parameters, trusted=not doubtful)
        if not doubtful or (instance.problem is Problem.EQ and run.span is not None):
            return
        caveat = f"under {', '.join(doubtful)}, CP-SAT's own bounds are not trusted"
        if is_finished:
            # Ask the vetted search for something better. If there is nothing, that is the proof.
            began, max_color = run.elapsed, max_color if run.span is None else run.span - 1
            for color in colors:
                model.add(color <= max_color)
            _solve(model, colors, max_color, run, {}, trusted=True)
            run.stats["confirming_seconds"] = run.elapsed - began
            caveat += ", so a search with its default parameters followed"
        run.stats["caveat"] = caveat

    def _write(self, instance: Instance, max_color: int, path: Path) -> None:
        model, _ = self._build(instance, max_color, lambda: None)
        if not model.export_to_file(str(path)):
            raise OSError("CP-SAT could not write the model")


class CpSat(CpSatSolver):
    """OR-Tools CP-SAT, with a Boolean for the direction of each edge."""

    name = "cpsat"
    supports = ("relations", "allowed", "blocked", "fixed", "max_color")

    def warm_up(self, instance: Instance) -> None:
        import cdgp.models.cp.edge_directions  # noqa: F401

    def formulate(self, model: CpModel, instance: Instance, max_color: int) -> Sequence[LinearExprT]:
        from cdgp.models.cp.edge_directions import edge_directions

        return edge_directions(model, instance, max_color)


class Cliques(CpSatSolver):
    """OR-Tools CP-SAT, with the edges' directions and a no-overlap constraint on heavy cliques."""

    name = "cpsat-cliques"
    supports = ("relations", "allowed", "blocked", "fixed", "max_color")

    def warm_up(self, instance: Instance) -> None:
        import cdgp.models.cp.clique_intervals  # noqa: F401

    def formulate(self, model: CpModel, instance: Instance, max_color: int) -> Sequence[LinearExprT]:
        from cdgp.models.cp.clique_intervals import clique_intervals

        return clique_intervals(model, instance, max_color)


def _solve(
    model: CpModel, colors: Sequence[LinearExprT], max_color: int, run: Run, options: Mapping[str, Any], trusted: bool
) -> bool:
    """Report the colorings within `max_color`, and the proofs if they are trusted. Returns whether CP-SAT finished."""
    from ortools.sat.python import cp_model

    class Reporter(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            run.report_coloring([self.value(color) for color in colors])

    def report_bound(bound: float) -> None:
        # While it proves infeasibility, CP-SAT lets the bound run past every color.
        if trusted and math.isfinite(bound) and 1 <= bound <= max_color:
            run.report_bound(math.ceil(bound - 1e-6))

    solver, allowed, known_span = cp_model.CpSolver(), run.remaining, run.span
    set_parameters(solver.parameters, options)
    solver.parameters.max_time_in_seconds = allowed
    solver.parameters.num_workers = run.threads
    solver.parameters.random_seed = run.seed
    solver.parameters.catch_sigint_signal = False
    solver.best_bound_callback = report_bound
    run.on_stop(solver.stop_search)
    status = solver.solve(model, Reporter())
    if status == cp_model.MODEL_INVALID:
        raise RuntimeError(f"CP-SAT rejects the model: {model.validate() or solver.solution_info()}")
    for name, count in (("conflicts", solver.num_conflicts), ("branches", solver.num_branches)):
        run.stats[name] = run.stats.get(name, 0) + count
    run.stats["workers"] = run.threads
    if status == cp_model.INFEASIBLE:
        if trusted and known_span == max_color + 1:
            run.report_bound(max_color + 1)
        elif trusted:
            run.report_infeasible()
        return True
    if status != cp_model.UNKNOWN:
        run.report_coloring([solver.value(color) for color in colors])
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
