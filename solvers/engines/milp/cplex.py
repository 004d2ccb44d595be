"""CPLEX on an MPS file, through its makers' package `cplex`."""

import time
from collections.abc import Callable
from functools import reduce
from typing import Any

from cdgp.solvers.engines.licenses import license_limits_as_refusals
from cdgp.solvers.engines.milp.in_helper import TOLERANCE, Engine, Task, by_column, rounded_bound
from cdgp.solvers.engines.milp.mps import Outcome
from cdgp.solvers.engines.milp.parameters import rejected
from cdgp.solvers.engines.milp.progress import Progress, Tracker

_LARGEST_SEED = 2_000_000_000
_NO_INCUMBENT = 1e20
"""CPLEX reports an objective far above this until it has a solution."""


def _load() -> None:
    import cplex  # noqa: F401


class _Reporter:
    """A generic callback on the search's progress, which unlike one on candidates leaves the presolve as it is."""

    def __init__(self, names: list[str], send: Callable[[Any], None]) -> None:
        self._names, self._send, self._best = names, send, _NO_INCUMBENT
        self._tracker = Tracker(send)

    def invoke(self, context: Any) -> None:
        self._tracker.see(
            context.get_long_info(context.info.node_count), context.get_double_info(context.info.best_bound)
        )
        if (objective := context.get_double_info(context.info.best_solution)) < self._best:
            self._best = objective
            self._send(by_column(zip(self._names, context.get_incumbent(), strict=True)))


class _Log:
    """A stream for CPLEX, which writes parts of lines."""

    def __init__(self, send: Callable[[Any], None]) -> None:
        self._send, self._rest = send, ""

    def write(self, text: str) -> None:
        lines, _, self._rest = (self._rest + text).rpartition("\n")
        self._send(Progress(lines))

    def flush(self) -> None:
        pass


def _set(parameters: Any, name: str, value: Any) -> None:
    import cplex

    try:
        reduce(getattr, name.lower().split("."), parameters).set(value)
    except (AttributeError, TypeError, cplex.exceptions.CplexError):
        raise rejected("cplex", name, value) from None


def _solve(task: Task, send: Callable[[Any], None]) -> None:
    import cplex

    began = time.monotonic()
    with license_limits_as_refusals(), cplex.Cplex() as model:
        for set_stream in model.set_log_stream, model.set_results_stream, model.set_warning_stream:
            set_stream(_Log(send))
        model.set_error_stream(None)
        model.read(str(task.model))
        names, parameters, solution = model.variables.get_names(), model.parameters, model.solution
        for name, value in task.parameters.items():
            _set(parameters, name, value)
        # By default a search is optimal within a gap of 0.01%.
        parameters.mip.tolerances.mipgap.set(0)
        parameters.mip.tolerances.absmipgap.set(0)
        parameters.mip.tolerances.integrality.set(TOLERANCE)
        parameters.simplex.tolerances.feasibility.set(TOLERANCE)
        parameters.threads.set(task.threads)
        parameters.randomseed.set(task.seed % _LARGEST_SEED)
        parameters.timelimit.set(max(0, task.seconds - (time.monotonic() - began)))
        model.set_callback(_Reporter(names, send), cplex.callbacks.Context.id.global_progress)
        model.solve()
        status, known = solution.get_status(), solution.status
        nodes = solution.progress.get_num_nodes_processed()
        send(Progress("", nodes, solution.MIP.get_best_objective() if nodes == 0 else None))
        is_finished = status in (known.MIP_optimal, known.optimal_tolerance)
        if is_finished or status == known.MIP_time_limit_feasible:
            send(by_column(zip(names, solution.get_values(), strict=True)))
        # The objective is a bounded variable, so the model cannot be unbounded.
        if status in (known.MIP_infeasible, known.MIP_infeasible_or_unbounded):
            send(Outcome(True, infeasible=True))
        elif is_finished or status in (known.MIP_time_limit_feasible, known.MIP_time_limit_infeasible):
            send(Outcome(is_finished, bound=rounded_bound(solution.MIP.get_best_objective())))
        else:
            raise RuntimeError(f"CPLEX ended with: {solution.get_status_string()}")


CPLEX = Engine("cplex", _load, _solve)
