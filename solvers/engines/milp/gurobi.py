"""Gurobi on an MPS file, through its makers' package `gurobipy`."""

import time
from collections.abc import Callable
from typing import Any

from cdgp.solvers.engines.licenses import license_limits_as_refusals
from cdgp.solvers.engines.milp.in_helper import TOLERANCE, Engine, Task, by_column, rounded_bound
from cdgp.solvers.engines.milp.mps import Outcome
from cdgp.solvers.engines.milp.parameters import rejected
from cdgp.solvers.engines.milp.progress import Progress, Tracker

_LARGEST_SEED = 2_000_000_000


def _load() -> None:
    import gurobipy  # noqa: F401


def _solve(task: Task, send: Callable[[Any], None]) -> None:
    import gurobipy
    from gurobipy import GRB

    began = time.monotonic()
    with (
        license_limits_as_refusals(),
        gurobipy.Env(params={"OutputFlag": 0}) as environment,
        gurobipy.read(str(task.model), environment) as model,
    ):
        variables, tracker = model.getVars(), Tracker(send)
        names = model.getAttr("VarName", variables)

        def on_event(_: Any, where: int) -> None:
            if where == GRB.Callback.MIPSOL:
                send(by_column(zip(names, model.cbGetSolution(variables), strict=True)))
            elif where == GRB.Callback.MESSAGE:
                send(Progress(model.cbGet(GRB.Callback.MSG_STRING)))
            elif where == GRB.Callback.MIP:
                tracker.see(int(model.cbGet(GRB.Callback.MIP_NODCNT)), model.cbGet(GRB.Callback.MIP_OBJBND))

        for name, value in task.parameters.items():
            # Gurobi would pass over an unknown name, and move a value into its range.
            info = model.getParamInfo(name)
            if info is None or isinstance(value, str) or not info[3] <= value <= info[4] or info[1](value) != value:
                raise rejected("gurobi", name, value)
            model.setParam(name, info[1](value))
        model.Params.LogToConsole, model.Params.OutputFlag = 0, 1
        # By default a search is optimal within a gap of 0.01%.
        model.Params.MIPGap = model.Params.MIPGapAbs = 0
        model.Params.IntFeasTol = model.Params.FeasibilityTol = TOLERANCE
        model.Params.Threads, model.Params.Seed = task.threads, task.seed % _LARGEST_SEED
        model.Params.TimeLimit = max(0, task.seconds - (time.monotonic() - began))
        model.optimize(on_event)
        send(Progress("", int(model.NodeCount), getattr(model, "ObjBoundC", None) if model.NodeCount <= 1 else None))
        if model.SolCount:
            send(by_column(zip(names, model.getAttr("X", variables), strict=True)))
        # The objective is a bounded variable, so the model cannot be unbounded.
        if model.Status in (GRB.INFEASIBLE, GRB.INF_OR_UNBD):
            send(Outcome(True, infeasible=True))
        elif model.Status in (GRB.OPTIMAL, GRB.TIME_LIMIT):
            send(Outcome(model.Status == GRB.OPTIMAL, bound=rounded_bound(getattr(model, "ObjBound", 0))))
        else:
            raise RuntimeError(f"Gurobi ended with the status {model.Status}")


GUROBI = Engine("gurobipy", _load, _solve)
