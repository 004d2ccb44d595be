"""The search for the other objectives: a descent for span and order, and RC2 for cost. It runs in a helper process."""

from collections.abc import Callable, Iterator
from itertools import accumulate
from pathlib import Path
from typing import Any

import numpy as np

from cdgp.errors import Refusal
from cdgp.models.common.boolean_model import BooleanModel
from cdgp.models.sat.objectives import hard_clauses
from cdgp.problem.objectives import COST, SPAN, Objective
from cdgp.solvers.engines.sat.search import ModelSize, Parameters, new_solver
from cdgp.system.collector import collector_paused

Send = Callable[[Any], None]


def minimize(
    boolean: BooleanModel,
    objective: Objective,
    known: int | None,
    engine: str,
    seed: int,
    parameters: Parameters,
    send: Send,
) -> None:
    """Send the model's size, and then plans and lower bounds. If it returns, no plan is better than the best known."""
    with collector_paused():
        clauses = list(hard_clauses(boolean))
        if seed:
            clauses = [clauses[place] for place in np.random.default_rng(seed).permutation(len(clauses)).tolist()]
    send(ModelSize(boolean.variables, len(clauses)))
    if objective == COST and parameters:
        raise Refusal("RC2 sets up its own solver, so it takes none of CaDiCaL's parameters")
    if objective == COST:
        _by_cores(boolean, clauses, engine, send)
        return
    with new_solver(engine, seed, parameters) as solver:
        solver.append_formula(clauses)
        for plan in _descend(solver, boolean, objective, known):
            send(plan)


def _plan(boolean: BooleanModel, model: list[int]) -> list[list[int]]:
    return boolean.plan(set(model).__contains__)


def _descend(solver: Any, boolean: BooleanModel, objective: Objective, known: int | None) -> Iterator[list[list[int]]]:
    from pysat.card import ITotalizer

    paid, reaches = [literal for literal, _ in boolean.costs], None
    if objective == SPAN:
        reaches = list(zip(accumulate(step for _, step in boolean.costs), paid, strict=True))
    while True:
        if known is not None:
            if reaches is None:
                with ITotalizer(paid, ubound=known, top_id=boolean.variables) as counter:
                    solver.append_formula(counter.cnf.clauses)
                    reaches = list(enumerate(counter.rhs, 1))
            solver.append_formula([[-literal] for value, literal in reaches if value >= known])
        if not solver.solve():
            return
        yield (plan := _plan(boolean, solver.get_model()))
        used = {color for own in plan for color in own}
        known = max(used) if objective == SPAN else len(used)


def _by_cores(boolean: BooleanModel, clauses: list[list[int]], engine: str, send: Send) -> None:
    from pysat.examples.rc2 import RC2Stratified
    from pysat.formula import WCNF
    from pysat.solvers import SolverNames

    class Reporting(RC2Stratified):  # type: ignore[misc]
        def process_core(self) -> None:
            super().process_core()
            send(self.cost + boolean.offset)

        def compute_(self) -> Any:
            if is_satisfiable := super().compute_():
                send(_plan(boolean, self.oracle.get_model()))
            return is_satisfiable

    formula = WCNF()
    formula.hard, formula.nv = clauses, boolean.variables
    for literal, weight in boolean.costs:
        if weight:
            formula.append([-literal], weight=weight)
    with Reporting(formula, solver=getattr(SolverNames, engine)[0], adapt=True, exhaust=True, minz=True) as rc2:
        # RC2 would otherwise have no plan until it has a proof.
        if rc2.oracle.solve():
            send(_plan(boolean, rc2.oracle.get_model()))
            if formula.soft:
                send(_plan(boolean, rc2.compute()))


def write_wcnf(boolean: BooleanModel, path: Path) -> None:
    """Write the format of the MaxSAT Evaluations since 2022, in which a hard clause starts with h."""
    with path.open("w") as file:
        file.write(f"c the value of a plan is the cost of its model plus {boolean.offset}\n")
        file.write("c each line below has a vertex from 1, a color, and the variable that gives it that color\n")
        for slot in boolean.slots:
            file.writelines(f"c {slot.cell + 1} {c} {own}\n" for c, own in zip(slot.colors, slot.has, strict=True))
        file.writelines(f"h {' '.join(map(str, clause))} 0\n" for clause in hard_clauses(boolean))
        file.writelines(f"{weight} {-literal} 0\n" for literal, weight in boolean.costs if weight)
