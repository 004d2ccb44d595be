"""Descent on the objective's value with an engine of CPMpy, in a helper process.

No engine gets a time limit, and none that can stop within a gap gets an objective. CPMpy infers some engines' "optimal"
and "unsatisfiable" from the time that they took; without a limit, "unsatisfiable" is a proof. The helper is killed at
the end of the run, by when it has sent every coloring.
"""

import contextlib
import random
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from cdgp.solvers.engines.descent import Descent
from cdgp.solvers.engines.licenses import license_limits_as_refusals

CP_EXTRA = 'pip install ".[cp]" in your clone of cdgp'


class Engine(NamedTuple):
    """What we know of an engine beside its name. The parameters for the seed and threads go to `solve`."""

    library: str | None = None
    module: str | None = None
    install: str | None = None
    seed: str | None = None
    threads: str | None = None
    is_seeded_at_creation: bool = False


ENGINES = {
    "ortools": Engine("ortools", "ortools", "pip install ortools", "random_seed", "num_workers"),
    "pumpkin": Engine("pumpkin-solver", "pumpkin_solver", CP_EXTRA, "seed", is_seeded_at_creation=True),
    "choco": Engine("pychoco", "pychoco", CP_EXTRA),
    "exact": Engine("exact", "exact", CP_EXTRA, "seed", is_seeded_at_creation=True),
    "z3": Engine("z3-solver", "z3", CP_EXTRA, "random_seed"),
    "gurobi": Engine("gurobipy", "gurobipy", "pip install gurobipy", "Seed", "Threads"),
    "pysat": Engine("python-sat", "pysat", "pip install python-sat"),
    "rc2": Engine("python-sat", "pysat", "pip install python-sat"),
}
_LARGEST_SEED = 2_000_000_000


class Task(NamedTuple):
    model: Path
    color_names: Sequence[str]
    value_name: str
    is_span: bool
    engine: str
    seed: int
    threads: int
    wants_one: bool
    """Whether any coloring settles the question."""


@dataclass(frozen=True)
class Loader:
    """Imports CPMpy and one engine. Each engine has helpers of its own, since their native libraries can clash."""

    engine: str

    def __call__(self) -> None:
        import cpmpy

        # The first model makes CPMpy import what it needs for this engine.
        with contextlib.suppress(Exception):
            cpmpy.SolverLookup.get(self.engine, cpmpy.Model(cpmpy.intvar(1, 2) > 1))


def descend(task: Task, send: Callable[[Any], None]) -> None:
    """Send each better coloring or lower bound, and None once there is no better coloring."""
    import cpmpy
    from cpmpy.transformations.get_variables import get_variables_model

    model = cpmpy.Model.from_file(task.model)
    by_name = {variable.name: variable for variable in get_variables_model(model)}
    colors, value = [by_name[name] for name in task.color_names], by_name[task.value_name]
    engine = ENGINES.get(task.engine.partition(":")[0], Engine())
    if engine.seed is None and task.seed:
        random.Random(task.seed).shuffle(model.constraints)
    seed = {} if engine.seed is None else {engine.seed: task.seed % _LARGEST_SEED + 1}
    parameters = {} if engine.threads is None else {engine.threads: task.threads}
    parameters |= {} if engine.is_seeded_at_creation else seed
    new_solver = partial(cpmpy.SolverLookup.get, task.engine, model, **seed if engine.is_seeded_at_creation else {})
    with license_limits_as_refusals():
        own_search = {"choco": _on_choco, "rc2": _on_rc2}.get(task.engine)
        steps = (
            own_search(new_solver(), colors, value)
            if own_search
            else _descent(new_solver, colors, value, task.is_span, parameters)
        )
        for news in steps:
            send(news)
            if task.wants_one:
                return
    send(None)


def _descent(
    new_solver: Callable[[], Any], colors: Sequence[Any], value: Any, is_span: bool, parameters: Mapping[str, int]
) -> Iterator[list[int] | int]:
    descent, solver = Descent(int(value.lb), int(value.ub)), None
    while not descent.is_over:
        solver = solver or new_solver()
        solver.add(value <= descent.target)
        if _is_satisfiable(solver, parameters):
            yield (coloring := [int(color.value()) for color in colors])
            descent.found(max(coloring) if is_span else int(value.value()))
        else:
            descent.refuted()
            solver = None
            if not descent.is_over:
                yield descent.lower


def _is_satisfiable(solver: Any, parameters: Mapping[str, int]) -> bool:
    from cpmpy.solvers.solver_interface import ExitStatus

    if solver.solve(**parameters):
        return True
    if (status := solver.status().exitstatus) is not ExitStatus.UNSATISFIABLE:
        raise RuntimeError(f"the engine ended with the status {status.name}")
    return False


def _on_rc2(solver: Any, colors: Sequence[Any], value: Any) -> Iterator[list[int]]:
    """RC2 is a MaxSAT solver: it needs an objective, and its only solution is an optimal one."""
    solver.minimize(value)
    if _is_satisfiable(solver, {}):
        yield [int(color.value()) for color in colors]


def _on_choco(solver: Any, colors: Sequence[Any], value: Any) -> Iterator[list[int]]:
    """Use Choco's own branch and bound, since a second `solve` through CPMpy would go on with the first search."""
    variables = [solver.solver_var(color) for color in colors]
    solver.native_model.set_objective(solver.solver_var(value), maximize=False)
    search = solver.native_model.get_solver()
    while search.solve():
        yield [variable.get_value() for variable in variables]
