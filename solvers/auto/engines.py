"""An outside engine as one turn of `auto`. It starts from the best plan, and the result names it for its bound."""

import contextlib

from cdgp.errors import Refusal
from cdgp.problem.expansion import by_label
from cdgp.run.result import Progress, Stop
from cdgp.run.run import RunStopped, findings_of, report_plan
from cdgp.run.solver import Solver
from cdgp.solvers.exact.network.bounds import ValueBounds
from cdgp.system.stopwatch import setting_up


def prove_with(engines: list[Solver], bounds: ValueBounds, share: float) -> Refusal | None:
    """Give this share of the remaining time to the first engine that takes the instance, or return the last refusal."""
    refusal = None
    for engine in engines if not (bounds.closed or bounds.run.should_stop()) else ():
        try:
            _run_engine(engine, bounds, share)
        except Refusal as error:
            refusal = error
        else:
            return None
    return refusal


def _run_engine(engine: Solver, bounds: ValueBounds, share: float) -> None:
    instance, run = bounds.instance, bounds.run

    def pass_on(point: Progress, colors: list[int] | None) -> None:
        if colors is not None and point.value != run.value:
            run.report_coloring(list(by_label(instance, colors).values()))
        if (point.lower_bound or 0) > (run.lower_bound or 0):
            run.report_bound(point.lower_bound or 0)
            run.stats["bound_by"] = engine.name

    with setting_up():
        engine.warm_up(instance)
    inner = run.nested(instance, pass_on, share * run.remaining)
    if (plan := run.plan) is not None:
        report_plan(inner, plan)
    with contextlib.suppress(RunStopped):
        engine.solve(instance, inner)
    if (found := findings_of(inner)).stop is Stop.INVALID_COLORING:
        raise RuntimeError(f"{engine.name} gave an invalid coloring: {found.message}")
    if found.infeasible:
        run.report_infeasible()
        run.stats["bound_by"] = engine.name
    bounds.follow()
