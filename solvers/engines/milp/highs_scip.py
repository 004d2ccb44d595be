"""HiGHS and SCIP on a PuLP model, in the builds that OR-Tools ships.

They run in a helper process that never loads PuLP. HiGHS cannot be interrupted there, and PuLP imports
`highspy` wherever it is installed, some versions of which clash with OR-Tools' own HiGHS.
"""

import datetime
import os
import re
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any

from cdgp.solvers.engines.milp.in_helper import TOLERANCE, Engine, Task, Values, by_column, rounded_bound
from cdgp.solvers.engines.milp.mps import Outcome, snapped
from cdgp.solvers.engines.milp.parameters import rejected
from cdgp.solvers.engines.milp.progress import Progress

# For a callback, OR-Tools also subscribes to an event that its SCIP refuses. The solutions arrive all the same.
_FALSE_ALARM = re.compile(rb".*ERROR: SCIPcatchEvent does not support variable or row change.*\n.*Error <-9>.*\n")
_SOLUTION_HEADER = re.compile(rb"Objective .*\n# Columns -?([0-9]+)\n")
_ROWS = {
    "highs": re.compile(r" [ A-Za-z] +(?P<nodes>[0-9]+) +[0-9]+ +[0-9]+ +[0-9.]+% +(?P<bound>\S+) "),
    "scip": re.compile(r".[ 0-9.]+[smh]\| *(?P<nodes>[0-9]+) \|.*\| *(?P<bound>\S+) *(\|[^|]*){3}$"),
}
"""A line of each engine's table of progress."""
_TABLES: dict[str, dict[type, list[str]]] = {
    "highs": {
        bool: ["bool_options"],
        int: ["int_options", "double_options"],
        float: ["double_options"],
        str: ["string_options"],
    },
    "scip": {
        bool: ["bool_params"],
        int: ["int_params", "long_params", "real_params"],
        float: ["real_params"],
        str: ["char_params", "string_params"],
    },
}
# SCIP adds offsets to its seed, in 32 bits.
_LARGEST_SEED = 2_000_000_000


def _load() -> None:
    import ortools.math_opt.io.python.mps_converter
    import ortools.math_opt.python.mathopt  # noqa: F401


def _incumbents_path(task: Task) -> Path:
    return task.model.with_name("incumbents.txt")


class _IncumbentFile:
    """The file to which HiGHS appends each better solution as it finds it.

    OR-Tools gives HiGHS no callback for that.
    """

    def __init__(self, path: Path) -> None:
        self.path, self._offset = path, 0
        path.touch()

    def new_solutions(self) -> Iterator[Values]:
        """Yield the nonzero values by column of each solution that has been written in full since the last call."""
        with self.path.open("rb") as file:
            file.seek(self._offset)
            while header := _SOLUTION_HEADER.fullmatch(file.readline() + file.readline()):
                lines = [file.readline() for _ in range(int(header[1]))]
                if not all(line.endswith(b"\n") for line in lines):
                    return
                self._offset = file.tell()
                yield {int(name[1:]): snapped(float(value)) for name, value, _ in map(bytes.split, lines)}


def _solve(engine: str, task: Task, send: Callable[[Any], None]) -> None:
    from ortools.math_opt.io.python import mps_converter
    from ortools.math_opt.python import mathopt

    began = time.monotonic()
    model = mathopt.Model.from_model_proto(mps_converter.mps_to_model_proto(task.model.read_text()))
    # Either would by default call a search optimal within a gap: HiGHS within 0.01%.
    parameters = mathopt.SolveParameters(
        time_limit=datetime.timedelta(seconds=max(0, task.seconds - (time.monotonic() - began))),
        random_seed=task.seed % _LARGEST_SEED,
        relative_gap_tolerance=0,
        absolute_gap_tolerance=0,
    )

    def send_values(values: Mapping[Any, float]) -> None:
        send(by_column((variable.name, value) for variable, value in values.items()))

    def on_incumbent(data: Any) -> Any:
        send_values(data.solution)
        return mathopt.CallbackResult()

    def on_messages(lines: list[str]) -> None:
        send(Progress("\n".join(lines)))
        for row in filter(None, map(_ROWS[engine].match, lines)):
            # HiGHS counts the root once it is done with it, and SCIP from the start.
            is_at_root = int(row["nodes"]) <= (engine == "scip") and row["bound"] != "--"
            send(Progress("", int(row["nodes"]), float(row["bound"]) if is_at_root else None))

    for name, value in task.parameters.items():
        _table_for(engine, parameters, name, value)[name] = value
    if engine == "highs":
        parameters.highs.double_options["mip_feasibility_tolerance"] = TOLERANCE
        parameters.highs.int_options["threads"] = 1
        parameters.highs.string_options["mip_improving_solution_file"] = str(_incumbents_path(task))
        parameters.highs.bool_options["mip_improving_solution_save"] = True
        parameters.highs.bool_options["mip_improving_solution_report_sparse"] = True
        result = mathopt.solve(model, mathopt.SolverType.HIGHS, params=parameters, msg_cb=on_messages)
    else:
        parameters.gscip.real_params["numerics/feastol"] = TOLERANCE
        events = mathopt.CallbackRegistration(events={mathopt.Event.MIP_SOLUTION})
        with _standard_error(partial(_FALSE_ALARM.sub, b"")):
            result = mathopt.solve(
                model,
                mathopt.SolverType.GSCIP,
                params=parameters,
                callback_reg=events,
                cb=on_incumbent,
                msg_cb=on_messages,
            )
    if result.has_primal_feasible_solution():
        send_values(result.variable_values())
    nodes, bound = result.solve_stats.node_count, result.termination.objective_bounds.dual_bound
    send(Progress("", nodes, bound if nodes <= 1 else None))
    send(outcome_of(result.termination.reason.name, bound))


def _table_for(engine: str, parameters: Any, name: str, value: Any) -> Any:
    """Return the table of the type that the engine takes this parameter in. Only a trial on an empty model tells."""
    from ortools.math_opt.python import mathopt

    member, kind = ("highs", mathopt.SolverType.HIGHS) if engine == "highs" else ("gscip", mathopt.SolverType.GSCIP)
    for table in _TABLES[engine].get(type(value), ()):
        with suppress(Exception), _standard_error(lambda _: b""):
            getattr(getattr(trial := mathopt.SolveParameters(), member), table)[name] = value
            (model := mathopt.Model()).add_binary_variable()
            mathopt.solve(model, kind, params=trial)
            return getattr(getattr(parameters, member), table)
    raise rejected(engine, name, value)


@contextmanager
def _standard_error(kept: Callable[[bytes], bytes]) -> Iterator[None]:
    """Catch what an engine writes to standard error, and pass on a part of it."""
    with tempfile.TemporaryFile() as caught, os.fdopen(os.dup(2), "wb") as stderr:
        os.dup2(caught.fileno(), 2)
        try:
            yield
        finally:
            os.dup2(stderr.fileno(), 2)
            caught.seek(0)
            stderr.write(kept(caught.read()))


def outcome_of(reason: str, dual_bound: float) -> Outcome:
    """Translate MathOpt's reason for the end of a search. IMPRECISE and the errors prove nothing."""
    # The objective is a bounded variable, so the model cannot be unbounded.
    if reason in ("INFEASIBLE", "INFEASIBLE_OR_UNBOUNDED"):
        return Outcome(True, infeasible=True)
    if reason not in ("OPTIMAL", "FEASIBLE", "NO_SOLUTION_FOUND"):
        raise RuntimeError(f"the engine ended with {reason}")
    return Outcome(reason == "OPTIMAL", bound=rounded_bound(dual_bound))


HIGHS = Engine(
    "ortools", _load, partial(_solve, "highs"), lambda task: _IncumbentFile(_incumbents_path(task)).new_solutions
)
SCIP = Engine("ortools", _load, partial(_solve, "scip"))
