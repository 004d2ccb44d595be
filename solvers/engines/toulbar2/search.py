"""The searches of toulbar2, in a helper process, since it keeps global state and cannot be interrupted.

A short hybrid best-first search settles the easy networks. Variable neighborhood search along a tree decomposition
then finds a good solution, and a last hybrid best-first search with that bound tries for the proof.
"""

import math
import os
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from cdgp.models.common.cost_network import FORBIDDEN, CostNetwork

Phases = tuple[tuple[bool, float], ...]
"""Whether each phase searches neighborhoods, and its share of the time that remains."""
_MOST_SECONDS_IN_NEIGHBORHOODS = 60
_FROM_A_SHORT_SEARCH, _FROM_RANDOM_VALUES = 4, -1
"""toulbar2's codes for the first solution of the neighborhood search. A search pays only with good bounds."""
_MIN_FILL = "-3"
"""The code of the elimination order from which the tree decomposition is built."""


class Task(NamedTuple):
    network: CostNetwork
    above: int
    """Only solutions that cost less are of interest."""
    seconds: float
    seed: int
    phases: Phases
    log: Path
    """It gets a line of values for each better solution. toulbar2's own file of solutions is always one behind."""


def load() -> None:
    import pytoulbar2  # noqa: F401


def minimize(task: Task, send: Callable[[Any], None]) -> None:
    """Send solutions as lists of value numbers, counters, and bounds. A bound of `above` says that there is none."""
    with task.log.open("ab") as log:
        os.dup2(log.fileno(), sys.stdout.fileno())
    end, above, has_vac = time.monotonic() + task.seconds, task.above, True
    for is_local, share in task.phases:
        # Its limit is in whole seconds of CPU time.
        seconds = max(1, math.floor(share * (end - time.monotonic())))
        seconds = min(seconds, _MOST_SECONDS_IN_NEIGHBORHOODS) if is_local else seconds
        # Neighborhoods need a first solution, which is hard to find below a good bound.
        problem = _problem(task.network, task.above if is_local else above, is_local, has_vac, task.seed)
        if problem is None:
            send(above)
            return
        try:
            found = problem.Solve(showSolutions=1, timeLimit=seconds)
        except problem.SolverOut:
            # The time ran out while it was still preprocessing.
            continue
        finally:
            problem.CFN.timerStop()
            # Where weights differ by many powers of ten, virtual arc consistency can use up a whole phase.
            has_vac &= problem.GetNbNodes() > 0
        send({"nodes": problem.GetNbNodes(), "backtracks": problem.GetNbBacktracks()})
        if found:
            send(list(found[0]))
            above = min(above, round(found[1]))
        if not (is_local or problem.Option.limited):
            send(above)
            return
        if not is_local:
            # A search that was cut short never closes the gap.
            send(min(above - 1, math.floor(problem.GetDDualBound())))


def _problem(network: CostNetwork, above: int, is_local: bool, has_vac: bool, seed: int) -> Any:
    """Return the network in toulbar2, or None if stating it already shows that it has no solution."""
    import pytoulbar2

    start = _FROM_A_SHORT_SEARCH if has_vac else _FROM_RANDOM_VALUES
    problem = pytoulbar2.CFN(above, vac=int(has_vac), vns=start if is_local else None, seed=seed)
    if is_local and has_vac:
        problem.Option.setVarOrder(_MIN_FILL)
    try:
        for i, costs in enumerate(network.unary):
            problem.AddVariable(f"x{i}", range(len(costs)))
        for scope, table in [*(((i,), costs) for i, costs in enumerate(network.unary)), *network.binary.items()]:
            problem.AddFunction(list(scope), np.minimum(table, min(above, FORBIDDEN)).ravel().tolist())
    except problem.Contradiction:
        return None
    return problem
