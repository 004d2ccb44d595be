"""Linear programs on GLOP. They only ever choose prices, and integers decide what those prove."""

from collections.abc import Iterable
from functools import cache
from typing import Any

from cdgp.system.stopwatch import setting_up


@cache
def _linear_solver() -> Any:
    with setting_up():
        from ortools.linear_solver.pywraplp import Solver
    return Solver


def new_program() -> Any:
    """Return an empty linear program, to which columns can be added from round to round."""
    program = _linear_solver().CreateSolver("GLOP")
    # Presolve would keep the next round from starting at this round's basis.
    program.SetSolverSpecificParametersAsString("use_preprocessing: false")
    return program


def add_column(program: Any, rows: Iterable[Any], entries: Iterable[int]) -> Any:
    """Add a variable of 0 or more with these entries in these rows, and return it."""
    variable = program.NumVar(0, program.infinity(), "")
    for row, entry in zip(rows, entries, strict=True):
        if entry:
            row.SetCoefficient(variable, float(entry))
    return variable
