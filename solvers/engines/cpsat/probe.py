"""CP-SAT in short, repeatable turns, for a solver that has bounds of its own."""

from typing import NamedTuple

from ortools.sat.python import cp_model

from cdgp.models.cp.edge_directions import edge_directions
from cdgp.problem.instance import Instance
from cdgp.run.run import Run


class Answer(NamedTuple):
    colors: list[int] | None
    bound: int | None
    """Only if the search finished."""
    deterministic_seconds: float


class Probe:
    def __init__(self, instance: Instance, run: Run) -> None:
        self._instance, self._run = instance, run
        self._solver = solver = cp_model.CpSolver()
        solver.parameters.num_workers = 1
        solver.parameters.linearization_level = 0
        solver.parameters.catch_sigint_signal = False
        solver.parameters.random_seed = run.seed
        run.on_stop(solver.stop_search)

    def beat(self, lower: int, upper: int, deterministic_seconds: float) -> Answer:
        """Minimize the span below `upper`, counting any span under `lower` as `lower`."""
        if not all(self._instance.palette(v, upper - 1) for v in range(self._instance.n)):
            return Answer(None, upper, 0.0)
        model, solver = cp_model.CpModel(), self._solver
        colors = edge_directions(model, self._instance, upper - 1)
        span = model.new_int_var(lower, upper - 1, "span")
        for color in colors:
            model.add(span >= color)
        model.minimize(span)
        solver.parameters.max_deterministic_time = deterministic_seconds
        solver.parameters.max_time_in_seconds = self._run.remaining
        status = solver.solve(model)
        found = list(map(solver.value, colors)) if status in (cp_model.OPTIMAL, cp_model.FEASIBLE) else None
        bound = upper if status == cp_model.INFEASIBLE else solver.value(span) if status == cp_model.OPTIMAL else None
        return Answer(found, bound, solver.deterministic_time)
