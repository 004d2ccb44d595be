"""Any program as a backend. It gets a DIMACS file, or JSON if need be, and prints its colorings and claims."""

import copy
import math
import os
import re
import shlex
import shutil
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, ClassVar, Self

from cdgp.errors import InputError, PluginError, quoted
from cdgp.problem.features import FEATURES
from cdgp.problem.instance import Instance, Problem
from cdgp.problem.objectives import objective_named
from cdgp.run.independence import engine_names
from cdgp.run.run import Run
from cdgp.run.solver import Solver, name_of
from cdgp.solvers.engines.command.program import Output, Program
from cdgp.solvers.engines.command.solution_file import SolutionFile
from cdgp.system.processes import GuardedProcess, ending_of

_PLACEHOLDER = re.compile(r"\{(\w+)\}")
_PLACEHOLDERS = ("instance", "time_limit", "seed", "threads", "problem", "objective", "scratch", "solution")
_LISTS = ("problems", "exact_for", "objectives", "supports", "depends_on", "engines")
_NUMBER = re.compile(r"[+-]?[0-9]{1,30}(\.[0-9]*)?([eE][+-]?[0-9]{1,2})?")
# SAT solvers end with 10 or 20 when all is well.
_GOOD_EXIT_CODES = (0, 10, 20)
# Room for a color of 19 digits and its padding.
_CHARACTERS_PER_VERTEX, _LONGEST_OTHER_LINE = 32, 2**16
# Bounds are passed on no more often, so that a program which counts upward cannot fill the history.
_SECONDS_BETWEEN_BOUNDS, _SHARE_BETWEEN_BOUNDS = 0.001, 0.01
_EXPECTED = (
    "Expected `v C1 C2 ... Cn` for a coloring, `b K` for a lower bound, `s INFEASIBLE` or `s UNKNOWN`, "
    "or a coloring in the file {solution}"
)


class CommandSolver(Solver):
    """A program that prints `v C1 C2 ... Cn` for each coloring, `b K` for a lower bound and `s INFEASIBLE`."""

    command: ClassVar[Sequence[str]] = ()
    """The program and its arguments, unless the option `run` gives them."""
    exact_for = ()
    """Nothing is known of a program, until the option or a subclass says so."""
    _arguments: Sequence[str] = ()
    _folder: str | None = None

    def parse_line(self, line: str) -> str | None:
        """Translate a line of the program's output. Override it for a program that cannot be changed.

        Each run has its own copy of this object, so attributes can gather what is spread over several lines.

        Parameters
        ----------
        line : str
            A line of standard output, without its line end.

        Returns
        -------
        str or None
            ``v C1 C2 ... Cn``, ``b K``, ``s INFEASIBLE`` or ``s UNKNOWN``. Anything else goes to the log.
        """
        return line

    def warm_up(self, instance: Instance) -> None:
        from cdgp.io import dimacs, json_instance  # noqa: F401

    def check_options(self, options: Mapping[str, Any]) -> None:
        if others := options.keys() - {"run", "cwd", *_LISTS}:
            raise InputError(f"unknown option {quoted(min(others))}; a command takes run, cwd, {', '.join(_LISTS)}")
        self._for_options(options)

    def _for_options(self, options: Mapping[str, Any]) -> Self:
        configured = copy.deepcopy(self)
        arguments, folder = _words(options.get("run", self.command), "run"), options.get("cwd")
        if not arguments:
            raise InputError('a command needs the option `run`, such as ["./mine", "{instance}"]')
        for name in _PLACEHOLDER.findall(" ".join(arguments)):
            if name not in _PLACEHOLDERS:
                raise InputError(f"unknown placeholder {{{name}}}; there are {{{'}, {'.join(_PLACEHOLDERS)}}}")
        if folder is not None and not os.path.isdir(str(folder)):
            raise InputError("no such folder to run the command in", str(folder))
        here = Path(folder or "").absolute()
        program = shutil.which(here / arguments[0] if os.sep in arguments[0] else arguments[0])
        if program is None:
            hint = f"; for the one in this folder, write ./{arguments[0]}" if shutil.which(here / arguments[0]) else ""
            raise InputError(f"no such program, or it is not executable{hint}", arguments[0])
        lists = {name: _words(options[name], name) for name in _LISTS if name in options}
        engines = lists.pop("engines", None) or self.engines
        declared = [here / name for name in lists.pop("depends_on", ())]
        if unknown := set(lists.get("supports", ())).difference(FEATURES):
            raise InputError(f"unknown feature {quoted(min(unknown))}; there are {', '.join(FEATURES)}")
        for name in lists.get("objectives", ()):
            objective_named(name)
        vars(configured).update({name: tuple(lists.pop(name)) for name in ("supports", "objectives") if name in lists})
        # A script is as much the program as its interpreter is.
        scripts = [here / argument for argument in arguments[1:] if os.path.isfile(here / argument)]
        vars(configured).update({name: tuple(map(Problem, values)) for name, values in lists.items()})
        configured.depends_on = (*self.depends_on, os.fspath(program), *scripts, *declared)
        # A later argument may as well be the program's log.
        configured._may_write = [file for file in scripts[1:] if file not in declared]
        configured._arguments, configured._folder = [os.fspath(program), *arguments[1:]], folder
        own_engine = " ".join(Path(str(file)).name for file in (program, *scripts))
        configured.engines = [own_engine, *engine_names(engines, own_engine)]
        return configured

    def solve(self, instance: Instance, run: Run) -> None:
        from cdgp.io import dimacs, json_instance

        with GuardedProcess() as guarded:
            is_plain = instance.asks_plain_span and not instance.features
            name, write = ("instance.col", dimacs.write_text) if is_plain else ("instance.json", json_instance.write)
            numbered = replace(instance, labels=tuple(range(1, instance.n + 1)))
            (file := guarded.scratch / name).write_bytes(write(numbered))
            (folder := guarded.scratch / "scratch").mkdir()
            listener = _Listener(self, run)
            solution = SolutionFile(guarded.scratch / "solution.txt", numbered, run, listener.hear_lines)
            limit = f"{run.time_limit:f}".rstrip("0").rstrip(".")
            given = file, limit, run.seed, run.threads, instance.problem, instance.objective, folder, solution.path
            values = dict(zip(_PLACEHOLDERS, given, strict=True))
            command = [_PLACEHOLDER.sub(lambda match: str(values[match[1]]), word) for word in self._arguments]
            program = Program(guarded, command, self._folder, _LONGEST_OTHER_LINE + _CHARACTERS_PER_VERTEX * instance.n)
            for output in program.output(run):
                listener.hear(output)
                solution.poll()
            if program.exit_code in _GOOD_EXIT_CODES:
                solution.read_last()
            else:
                solution.poll()
            listener.pass_bound_on()
        name = Path(command[0]).name
        last = f"; its last line was {quoted(listener.last_line)}" if listener.last_line else ""
        if program.exit_code not in (None, *_GOOD_EXIT_CODES):
            raise PluginError(f"{name} {ending_of(program.exit_code or 0)}{last}")
        if not listener.has_understood and run.span is None:
            complaint = f"{name} printed {'no line that cdgp understands' if last else 'nothing'}{last}. {_EXPECTED}"
            if program.exit_code is not None:
                raise PluginError(complaint)
            run.log(complaint)


class _Listener:
    def __init__(self, solver: CommandSolver, run: Run) -> None:
        self._solver, self._run = solver, run
        self._bound, self._next_bound_at = 0, 0.0
        self.last_line, self.has_understood = "", False

    def hear_lines(self, lines: list[str]) -> None:
        self.hear(Output(lines))

    def hear(self, output: Output) -> None:
        unheard = output.lines if output.is_standard_error else [line for line in output.lines if not self._heeds(line)]
        if unheard:
            self._run.log("\n".join(unheard))
            self.last_line = next((line for line in reversed(unheard) if line.strip()), self.last_line)
        if self._run.elapsed >= self._next_bound_at:
            self.pass_bound_on()

    def pass_bound_on(self) -> None:
        if self._bound > (self._run.lower_bound or 0):
            self._run.report_bound(self._bound)
            self._next_bound_at = self._run.elapsed * (1 + _SHARE_BETWEEN_BOUNDS) + _SECONDS_BETWEEN_BOUNDS

    def _heeds(self, line: str) -> bool:
        parsed = self._solver.parse_line(line)
        if not isinstance(parsed, str | None):
            raise PluginError(f"{name_of(self._solver)}.parse_line must return text or None, not {quoted(parsed)}")
        is_heeded = False
        for kind, *fields in filter(None, map(str.split, (parsed or "").splitlines())):
            if kind == "s" and fields == ["INFEASIBLE"]:
                self._run.report_infeasible()
            elif kind == "s" and fields == ["UNKNOWN"]:
                pass
            elif kind not in ("v", "b") or not fields or not all(map(_NUMBER.fullmatch, fields)):
                continue
            elif kind == "v":
                self._run.report_coloring(map(_number, fields))
            elif len(fields) == 1:
                # A bound of 13.0000001 from a linear program means 13.
                self._bound = max(self._bound, math.ceil(round(_number(fields[0]), 4)))
            else:
                continue
            is_heeded = self.has_understood = True
        return is_heeded


def _number(text: str) -> Any:
    """Read a number, taking 5.0 as 5. A fraction is kept, so that the verifier can name it."""
    value = int(text) if text.lstrip("+-").isdigit() else float(text)
    return int(value) if value == int(value) else value


def _words(given: object, option: str) -> list[str]:
    """Return a command's words. Text is split as a shell would split it, but nothing in it is expanded."""
    try:
        words = shlex.split(given) if isinstance(given, str) else given
    except ValueError as error:
        raise InputError(f"`{option}` cannot be split into words: {error}") from None
    if not isinstance(words, list | tuple) or not all(isinstance(w, str | int | float | os.PathLike) for w in words):
        raise InputError(f"`{option}` must be a list of words, not {quoted(given)}")
    return list(map(str, words))
