"""The backend `minizinc`: our model or the user's, run by the program `minizinc`."""

import copy
import math
import re
from collections.abc import Collection, Iterable, Mapping
from importlib import resources
from pathlib import Path
from typing import Any, Self

import numpy as np

from cdgp.errors import InputError, PluginError, quoted
from cdgp.models.common.boolean_model import BooleanModel
from cdgp.models.common.symmetry import symmetry_of
from cdgp.models.cp.objectives import minizinc_items
from cdgp.problem.expansion import copy_counts
from cdgp.problem.features import KINDS, RESTRICTIONS
from cdgp.problem.instance import Instance, Problem
from cdgp.run.independence import engine_in_minizinc
from cdgp.run.result import Stop
from cdgp.run.run import Run, report_plan
from cdgp.solvers.engines.base import ModelSolver, Question, check_option_names, wants_log
from cdgp.solvers.engines.command.program import Program
from cdgp.solvers.engines.minizinc import installation
from cdgp.system.processes import GuardedProcess, ending_of

OUR_MODEL = Path(str(resources.files("cdgp.models.cp") / "directions.mzn"))
_DEFAULT_ENGINE = "gecode"
_SECONDS_TO_GIVE_UP = 2.0
"""MiniZinc's own time limit lies so far past ours. It only matters if we are killed before we can stop the solver."""
_LONGEST_LINE = 2**28
_COUNTERS = ("nodes", "failures", "propagations", "restarts")
_COMMENT, _SOLVE_ITEM = re.compile(r"%[^\n]*|/\*.*?\*/", re.DOTALL), re.compile(r"\bsolve\b")
_SOLVE = "solve :: int_search(color, dom_w_deg, indomain_split) :: restart_geometric(1.2, 200) minimize {};\n"
PARAMETERS = ("n", "m", "max_color", "u", "v", "d", "exact", "ascending", "palette", "lower_half")


class MiniZinc(ModelSolver):
    """The edges' directions, or a model of your own, in MiniZinc on Gecode or another of its solvers."""

    name = "minizinc"
    objectives = ("span", "order", "cost")
    supports = ("relations", "allowed", "blocked", "fixed", "max_color")
    engines: Collection[str] = ("minizinc",)
    largest_model = 500_000
    # Some of MiniZinc's solvers have a Boolean for each color, and others a big-M with its tolerances.
    largest_color = 100_000
    export_suffixes = (".mzn", ".dzn")
    _model = OUR_MODEL
    _has_objective = False
    _parameters: Collection[str] = PARAMETERS
    _engine: installation.Engine | None = None

    def _check_engine_options(self, options: Mapping[str, Any]) -> None:
        check_option_names(self, options, ["model", "engine", "cwd"])
        self._for_options(options)

    def _for_options(self, options: Mapping[str, Any]) -> Self:
        configured = copy.copy(self)
        if "model" in options:
            configured._model = Path(str(options.get("cwd", "")), Path(str(options["model"])).expanduser()).absolute()
            if configured._model.suffix != ".mzn" or not configured._model.is_file():
                raise InputError("no such model; it must be a file whose name ends in .mzn", str(options["model"]))
        configured.depends_on = (configured._model,)
        if (program := installation.executable()) is None or self._missing():
            return configured
        configured._engine = engine = installation.engine_named(program, str(options.get("engine", _DEFAULT_ENGINE)))
        configured.engines = ("minizinc", engine_in_minizinc(engine.id))
        configured.depends_on = (configured._model, program)
        if "model" in options:
            configured._take(interface := installation.interface(program, engine, configured._model))
            configured.depends_on = (*installation.files_of(configured._model, interface), program)
        return configured

    def _take(self, interface: Mapping[str, Any]) -> None:
        """Limit the backend to what the user's model can tell apart by its parameters."""
        self._parameters, file = tuple(interface["input"]), str(self._model)
        if unknown := [name for name in self._parameters if name not in PARAMETERS]:
            raise InputError(f"cdgp has no value for {quoted(unknown[0])}; it offers {', '.join(PARAMETERS)}", file)
        if absent := [name for name in ("u", "v", "d") if name not in self._parameters]:
            raise InputError(f"the model must take the edges as u, v and d, and lacks `{absent[0]}`", file)
        if interface["output"].get("color", {}).get("dim") != 1:
            raise InputError("the model must declare `array[1..n] of var int: color`, and give it no value", file)
        self._has_objective = interface["method"] == "min"
        if not self._has_objective and _SOLVE_ITEM.search(_COMMENT.sub("", self._model.read_text(errors="replace"))):
            raise InputError(
                "the model must minimize the span, as in `solve minimize max(color)`, or have no solve item", file
            )
        needs = {"relations": "exact", "max_color": "max_color"} | dict.fromkeys(KINDS, "palette")
        problems = tuple(Problem) if "exact" in self._parameters else (Problem.MINGEQ,)
        supports = tuple(feature for feature in RESTRICTIONS if needs[feature] in self._parameters)
        objectives = ("span",) if self._has_objective else MiniZinc.objectives
        vars(self).update(problems=problems, supports=supports, objectives=objectives)

    def _missing(self) -> str | None:
        return installation.why_unusable()

    def _added_items(self, boolean: BooleanModel | None) -> str:
        """Return the objective, for a model that has none."""
        if boolean is not None:
            return "\n".join([*minizinc_items(boolean), _SOLVE.format("cdgp_value")])
        return "" if self._has_objective else _SOLVE.format("span" if self._model == OUR_MODEL else "max(color)")

    def _answer(self, question: Question, run: Run) -> None:
        assert question.hard_part is not None
        self._search(question.hard_part, question.max_color, run, question.boolean)

    def _search(self, instance: Instance, max_color: int, run: Run, boolean: BooleanModel | None = None) -> None:
        program, engine = installation.executable() or "minizinc", self._engine
        assert engine is not None
        run.stats["engine"] = f"{engine.name} {engine.version} in MiniZinc {installation.version(program)}"
        with GuardedProcess() as guarded:
            (data := guarded.scratch / "data.dzn").write_text(data_file(instance, max_color, self._parameters))
            (added := guarded.scratch / "objective.mzn").write_text(self._added_items(boolean))
            command = [program, "--solver", engine.id, "--json-stream", "--output-mode", "json", "--output-objective"]
            command += ["--solver-statistics"] if "-s" in engine.flags else []
            command += ["--intermediate"] if {"-a", "-i"} & set(engine.flags) else []
            command += ["--time-limit", str(min(2**31 - 1, math.ceil(1000 * (run.remaining + _SECONDS_TO_GIVE_UP))))]
            command += ["-r", str(run.seed)] if "-r" in engine.flags else []
            command += ["-p", str(run.threads)] if "-p" in engine.flags else []
            command += ["--relGap", "0"] if engine.takes_gap else []
            listener = _Listener(instance, run, boolean)
            running = Program(guarded, [*command, str(self._model), str(added), str(data)], None, _LONGEST_LINE)
            for output in running.output(run):
                for line in output.lines:
                    listener.hear(line)
                if instance.problem is Problem.EQ and run.span is not None:
                    return
        if running.exit_code:
            raise PluginError(f"minizinc {ending_of(running.exit_code)}: {listener.last_line}")

    def _write_question(self, question: Question, path: Path) -> None:
        if path.suffix.lower() == ".dzn":
            raise InputError("a .dzn file cannot hold this objective; export to .mzn")
        assert question.hard_part is not None
        self._write(question.hard_part, question.max_color, path, question.boolean)

    def _write(self, instance: Instance, max_color: int, path: Path, boolean: BooleanModel | None = None) -> None:
        """Write the data alone to a .dzn file, or the model with its data to a .mzn file."""
        if self._model != OUR_MODEL and (missing := self._missing()):
            raise PluginError(missing)
        data = data_file(instance, max_color, self._parameters).encode()
        whole = b"\n".join([self._model.read_bytes(), self._added_items(boolean).encode(), data])
        path.write_bytes(data if path.suffix.lower() == ".dzn" else whole)


class _Listener:
    """Turns MiniZinc's messages into reports."""

    def __init__(self, instance: Instance, run: Run, boolean: BooleanModel | None) -> None:
        self._boolean = boolean
        self._run, self._wants_optimum = run, instance.problem is not Problem.EQ
        self._value: int | None = None
        self._objective: object = None
        self.last_line = ""

    def hear(self, line: str) -> None:
        message = installation.message_in(line) or {"type": None}
        if message["type"] == "solution":
            values = message["output"]["json"]
            self._objective = values.get("_objective")
            if self._boolean is None:
                self._run.report_coloring(values["color"])
                self._value = max(values["color"])
            else:
                report_plan(self._run, self._boolean.by_cell(values["color"]))
                self._value = values["_objective"]
        elif message["type"] == "statistics":
            self._run.stats.update({name: own for name, own in message["statistics"].items() if name in _COUNTERS})
            if wants_log(self._run):
                self._run.log(line)
        elif message["type"] == "error":
            line_number = (message.get("location") or {}).get("firstLine")
            place = f" in line {line_number}" if line_number else ""
            raise PluginError(f"MiniZinc reports{place}: {installation.error_text(message)}")
        elif message["type"] == "status":
            self._conclude(message["status"])
        elif message["type"] == "warning":
            # Debian's Gecode causes this one dozens of times in every run.
            if "overrides a global constraint file" not in (text := installation.error_text(message)):
                self._run.log(f"warning: {text}")
        elif line.strip():
            self._run.log(line)
            self.last_line = line.strip()

    def _conclude(self, status: str) -> None:
        # Whatever a solver says after it was told to stop is no proof.
        if self._run.should_stop():
            return
        # No value is negative, so no model is unbounded.
        if status in ("UNSATISFIABLE", "UNSAT_OR_UNBOUNDED"):
            self._run.report_infeasible()
        elif status == "OPTIMAL_SOLUTION" and self._value is not None:
            if self._wants_optimum and self._objective not in (None, self._value):
                raise PluginError(f"the model's objective must be the span, but is {self._objective} for {self._value}")
            self._run.report_bound(self._value)
        elif status == "UNKNOWN":
            self._run.stop(Stop.EXHAUSTED, "the solver gave up")
        else:
            raise PluginError(f"MiniZinc ended with the status {status}: {self.last_line}")


def data_file(instance: Instance, max_color: int, wanted: Collection[str]) -> str:
    """Return the text of a .dzn file that assigns these parameters. Vertices and edges are numbered from 1."""
    u, v, d = instance.edges.T
    cell = np.repeat(np.arange(len(counts := copy_counts(instance))), counts)
    heavy = symmetry_of(instance).lower_half
    palettes = (instance.palette(w, max_color) for w in range(instance.n))
    values = {
        "n": instance.n,
        "m": instance.m,
        "max_color": max_color,
        "u": _array((u + 1).tolist()),
        "v": _array((v + 1).tolist()),
        "d": _array(d.tolist()),
        "exact": _array(instance.is_exact.tolist()),
        "ascending": _array((cell[u] == cell[v]).tolist()),
        "palette": _array(map(_set, palettes)),
        "lower_half": 0 if heavy is None else heavy + 1,
    }
    return "".join(f"{name} = {values[name]};\n" for name in PARAMETERS if name in wanted)


def _array(values: Iterable[object]) -> str:
    return f"[{', '.join(map(str, values)).lower()}]"


def _set(intervals: list[tuple[int, int]]) -> str:
    singles = ", ".join(str(low) for low, high in intervals if low == high)
    ranges = [f"({low}..{high})" for low, high in intervals if low < high]
    return " union ".join([*ranges, f"{{{singles}}}"] if singles or not ranges else ranges)
