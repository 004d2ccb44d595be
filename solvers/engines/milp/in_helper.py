"""Run a MILP engine in a helper process, which can be killed when the run must end, and never loads PuLP."""

from __future__ import annotations

import math
import tempfile
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from cdgp.run.run import Run
from cdgp.solvers.engines.milp.mps import Outcome, assign, snapped, write_mps
from cdgp.solvers.engines.milp.parameters import Parameters, parameters_in
from cdgp.solvers.engines.milp.progress import Progress, note
from cdgp.workers import helpers

if TYPE_CHECKING:
    import pulp

TOLERANCE = 1e-7
"""The defaults are 1e-6 and more. Times a big-M of 200,000, that would hide a fifth of a color on each edge."""
_SECONDS_TO_WIND_UP = 1.0
# A bound is rounded up only where it clears a whole number by more than the tolerances can add.
_RELATIVE_SLACK, _ABSOLUTE_SLACK = 1e-6, 1e-3

Values = Mapping[int, float]
"""The nonzero values of a solution, by column."""


class Task(NamedTuple):
    model: Path
    """An MPS file, in a folder that the engine may use."""
    seconds: float
    seed: int
    threads: int
    parameters: Parameters


class Engine(NamedTuple):
    library: str
    load: helpers.Loader
    solve: Callable[[Task, Callable[[Any], None]], None]
    """Sends the values of each better solution, its `Progress`, and in the end an `Outcome`."""
    watch: Callable[[Task], Callable[[], Iterable[Values]]] | None = None
    """For an engine that writes its solutions to a file: returns a function that reads the new ones."""


def warm_up(engine: Engine) -> None:
    helpers.prepare(engine.load)


def solve(model: pulp.LpProblem, engine: Engine, run: Run, on_solution: Callable[[], None]) -> Outcome:
    """Solve the model. Each solution is given to the model's variables before `on_solution` is called."""
    with tempfile.TemporaryDirectory(prefix="cdgp-") as folder:
        names = write_mps(model, path := Path(folder, "model.mps"))
        run.check()
        task, outcome = Task(path, run.remaining, run.seed, run.threads, parameters_in(run.options)), Outcome(False)
        written: Callable[[], Iterable[Values]] = list if engine.watch is None else engine.watch(task)

        def hand_over(*sent: Values) -> None:
            for values in (*written(), *sent):
                assign(model, names, values)
                on_solution()

        for news in helpers.stream(engine.load, partial(engine.solve, task), run, _SECONDS_TO_WIND_UP, hand_over):
            if isinstance(news, Outcome):
                outcome = news
            elif isinstance(news, Progress):
                note(news, run)
            else:
                hand_over(news)
    return outcome


def by_column(values: Iterable[tuple[str, float]]) -> Values:
    """Return the nonzero values by column, given those of the variables by the names that `write_mps` gave them."""
    return {int(name[1:]): snapped(value) for name, value in values if value}


def rounded_bound(dual_bound: float) -> int | None:
    is_usable = math.isfinite(dual_bound) and dual_bound > 0
    return math.ceil(dual_bound * (1 - _RELATIVE_SLACK) - _ABSOLUTE_SLACK) if is_usable else None
