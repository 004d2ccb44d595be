"""Run the CBC program on a PuLP model.

PuLP's own `solve` calls a time-out optimal, hides the bound, and cannot stop a CBC that overruns.
"""

from __future__ import annotations

import math
import re
import shutil
import signal
import subprocess
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cdgp.run.run import Run
from cdgp.solvers.engines.milp.mps import Outcome, assign, snapped, write_mps
from cdgp.solvers.engines.milp.parameters import Parameters, parameters_in, rejected
from cdgp.solvers.engines.milp.progress import Progress, note
from cdgp.system.processes import GuardedProcess

if TYPE_CHECKING:
    import pulp

_SECONDS_TO_WIND_UP = 1.0
_NUMBER = r"(-?[0-9.]+(?:e[+-]?[0-9]+)?)"
_RELAXATION = re.compile(rf"Continuous objective value is {_NUMBER} - {_NUMBER}?")
_INCUMBENT = re.compile(rf"Cbc00(?:04|12|16|24)I Integer solution of {_NUMBER} .*\({_NUMBER} seconds\)")
_PROGRESS = re.compile(rf"Cbc0010I .*best possible {_NUMBER} \({_NUMBER} seconds\)")
_ROOT = re.compile(rf"Cbc0013I At root node, .* to {_NUMBER} in")
_NODES = re.compile(r"(?:Cbc0010I After|Enumerated nodes:) +([0-9]+)")
_COMPLAINT = re.compile(r"No match for|Possible options for|is illegal for|valid range is|(Short|Multiple) match")
_TIMESTAMP = re.compile(rf"\({_NUMBER} seconds\)\s*$", re.MULTILINE)


def executable() -> str:
    """Return the path of CBC. PuLP 3 bundles it, and with PuLP 4 it comes from the `cbcbox` package."""
    import pulp

    bundled = getattr(getattr(pulp, "PULP_CBC_CMD", None), "pulp_cbc_path", None)
    path = shutil.which(bundled or "") or shutil.which(pulp.COIN_CMD(msg=False).path)
    if path is None:
        raise RuntimeError("CBC was not found; install `pulp[cbc]`")
    return str(path)


def solve(model: pulp.LpProblem, run: Run) -> Outcome:
    """Solve, and give the model's variables their values if there is a solution."""
    with GuardedProcess() as guarded:
        folder = guarded.scratch
        names = write_mps(model, folder / "model.mps")
        began = run.elapsed
        code, log, cut_short = _run(guarded, ["-solution", "solution.txt"], run)
        _note_search(log, run)
        bounds = [(began + seconds, bound) for seconds, bound in _logged_bounds(log)]
        if cut_short and (code != 0 or not (folder / "solution.txt").exists()):
            return Outcome(False, bound=logged_bound(log), logged_bounds=bounds)
        if code != 0 or not (folder / "solution.txt").exists():
            # CBC 2.10 crashes while writing the solution of a model that its bound tightening has refuted.
            second_code, second_log, cut_short = _run(guarded, [], run)
            if cut_short or (second_code == 0 and "Problem is infeasible - tightenPrimalBounds" in second_log):
                return Outcome(not cut_short, infeasible=not cut_short)
            raise RuntimeError(f"CBC ended with code {code}: {log.strip()[-200:]}")
        outcome, values = read_solution(folder / "solution.txt", log, cut_short)
    assign(model, names, values)
    spans = [(began + float(seconds), round(float(objective))) for objective, seconds in _INCUMBENT.findall(log)]
    return outcome._replace(logged_spans=spans, logged_bounds=bounds)


def _note_search(log: str, run: Run) -> None:
    """Without preprocessing, CBC's first bound is that of the formulation's own linear relaxation."""
    relaxed = [float(bound) for bound, _ in _RELAXATION.findall(log)][:1]
    at_root = [*relaxed, *map(float, _ROOT.findall(log)[:1])]
    note(Progress(log, max(map(int, _NODES.findall(log)), default=0), max(at_root, default=None)), run)
    if relaxed:
        run.stats["lp_bound"] = relaxed[0]


def _arguments(name: str, value: Any) -> list[str]:
    return [f"-{name}", ("on" if value else "off") if isinstance(value, bool) else str(value)]


def check_parameters(parameters: Parameters) -> None:
    """CBC only remarks on a parameter that it cannot use, and goes on."""
    for name, value in parameters.items():
        command = [executable(), *_arguments(name, value), "-quit"]
        said = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True, check=False).stdout
        if _COMPLAINT.search(said):
            raise rejected("cbc", name, value)


def _run(guarded: GuardedProcess, last_arguments: list[str], run: Run) -> tuple[int, str, bool]:
    """Run CBC, and return its exit code, its log and whether it was cut short.

    A CBC that was cut short may still call its search optimal or infeasible.
    """
    run.check()
    allowed, began = run.remaining, run.elapsed
    seed = str(run.seed % (2**31 - 2) + 1)
    command = [executable(), "model.mps", "-timeMode", "elapsed", "-seconds", f"{allowed:.3f}"]
    # Preprocessing is where CBC's false infeasibilities and fractional solutions were reported.
    command += ["-preprocess", "off", "-integerTolerance", "1e-7", "-ratioGap", "0", "-allowableGap", "0"]
    command += ["-randomSeed", seed, "-randomCbcSeed", seed]
    command += ["-threads", str(run.threads)] if run.threads > 1 else []
    command += [word for parameter in parameters_in(run.options).items() for word in _arguments(*parameter)]
    command += ["-solve", *last_arguments]
    with (path := guarded.scratch / "log.txt").open("wb") as file:
        process = guarded.start(command, own_group=False, cwd=path.parent, stdout=file, stderr=subprocess.STDOUT)
        _wait(process, run)
    log = path.read_text(errors="replace")
    cut_short = run.should_stop() or run.elapsed - began >= allowed - 0.002 or "on maximum time" in log
    return process.returncode, log, cut_short


def _wait(process: subprocess.Popen[bytes], run: Run) -> None:
    """Wait for CBC, and send it SIGINT when the run ends.

    It then writes its incumbent, if it is in a phase that listens.
    """
    asked_at = None
    while True:
        try:
            process.wait(0.02)
            return
        except subprocess.TimeoutExpired:
            if asked_at is None and run.should_stop():
                asked_at = run.elapsed
                if run.remaining > 0:
                    process.send_signal(signal.SIGINT)
            elif asked_at is not None and run.elapsed > asked_at + _SECONDS_TO_WIND_UP:
                process.kill()


def logged_bound(log: str) -> int | None:
    return max((bound for _, bound in _logged_bounds(log)), default=None)


def _logged_bounds(log: str) -> list[tuple[float, int]]:
    """Return the times and the values of the bounds that CBC logged well before it stopped.

    Its closing "Lower bound" cannot be used: a time-out can cut an LP short, and CBC then takes that LP's meaningless
    objective for a bound.
    """
    end = max(map(float, _TIMESTAMP.findall(log)), default=0)
    progress = [(float(seconds), float(bound)) for bound, seconds in _PROGRESS.findall(log)]
    bounds = [(seconds, bound) for seconds, bound in progress if seconds < 0.98 * end - 0.1]
    bounds += [(float(seconds or end), float(bound)) for bound, seconds in _RELAXATION.findall(log)]
    # The log rounds to six digits, so step down before rounding up.
    return [(seconds, math.ceil(bound * (1 - 1e-5) - 1e-3)) for seconds, bound in bounds if 0 < bound < 1e9]


def read_solution(path: Path, log: str, cut_short: bool) -> tuple[Outcome, dict[int, int | float]]:
    """Read CBC's solution file, and return the outcome and the nonzero values by column."""
    verdict, *lines = path.read_text().splitlines() or [""]
    rows = [line.replace("**", "").split() for line in lines]
    values: dict[int, int | float] = {int(row[1][1:]): snapped(float(row[2])) for row in rows if row[1][0] == "X"}
    if verdict.startswith(("Infeasible", "Integer infeasible")):
        return Outcome(not cut_short, infeasible=not cut_short), {}
    if verdict.startswith("Optimal") and not cut_short:
        return Outcome(True, has_solution=True, bound=round(float(verdict.split()[-1]))), values
    if not verdict.startswith(("Optimal", "Stopped")) and not cut_short:
        raise RuntimeError(f"CBC says: {verdict}")
    has_solution = "Objective value:" in log and "no integer solution" not in verdict
    return Outcome(False, has_solution=has_solution, bound=logged_bound(log)), values
