"""`auto` on all but the plain span: tabu search for a plan, an exact engine for the proof, and tabu search again."""

import contextlib
from collections.abc import Iterator
from itertools import islice

from cdgp.errors import Refusal
from cdgp.problem.expansion import by_label
from cdgp.problem.instance import Instance, Problem
from cdgp.problem.objectives import COST
from cdgp.run.result import Progress, Stop
from cdgp.run.run import Run, RunStopped, findings_of, report_plan
from cdgp.run.solver import Solver
from cdgp.solvers.auto import tuning
from cdgp.solvers.engines.cpsat.backend import CpSat
from cdgp.solvers.engines.sat.backend import Sat
from cdgp.solvers.engines.toulbar2.backend import Toulbar2
from cdgp.solvers.heuristics.weighted_tabu import weighted_tabu
from cdgp.system.stopwatch import setting_up


def solve_any(instance: Instance, run: Run) -> None:
    rounds, refusals = _unless_refused(weighted_tabu(instance, run)), []
    best, stalled = run.value, 0
    for _ in rounds:
        best, stalled = run.value, stalled + 1 if run.value == best else 0
        if (
            _is_settled(instance, run)
            or stalled >= tuning.STALLED_ROUNDS
            or run.elapsed > tuning.TABU_SHARE * run.time_limit
        ):
            break
    for engine in _engines(instance):
        if _is_settled(instance, run):
            return
        try:
            _prove_with(engine, instance, run)
            break
        except Refusal as refusal:
            refusals.append(refusal)
    while not _is_settled(instance, run) and list(islice(rounds, 1)):
        pass
    if run.value is None and len(refusals) == len(_engines(instance)):
        raise Refusal(str(refusals[-1]).removesuffix(", or use auto").removesuffix("; use auto"))


def _unless_refused(rounds: Iterator[None]) -> Iterator[None]:
    with contextlib.suppress(Refusal):
        yield from rounds


def _engines(instance: Instance) -> list[Solver]:
    """Return the engines in the order in which they are tried, if one refuses."""
    if instance.objective != COST:
        return [Sat()]
    return [Toulbar2(), CpSat()] if instance.demands is None and instance.allowed is not None else [CpSat()]


def _is_settled(instance: Instance, run: Run) -> bool:
    is_enough = run.value is not None and (instance.problem is Problem.EQ or run.value == (run.lower_bound or 0))
    return is_enough or run.claims.infeasible


def _prove_with(engine: Solver, instance: Instance, run: Run) -> None:
    def pass_on(point: Progress, colors: list[int] | None) -> None:
        if colors is not None:
            run.report_coloring(list(by_label(instance, colors).values()))
        if point.lower_bound is not None:
            run.report_bound(point.lower_bound)

    with setting_up():
        engine.warm_up(instance)
    inner = run.nested(instance, pass_on, tuning.ENGINE_SHARE * run.remaining)
    if (plan := run.plan) is not None:
        report_plan(inner, plan)
    with contextlib.suppress(RunStopped):
        engine.solve(instance, inner)
    if (found := findings_of(inner)).stop is Stop.INVALID_COLORING:
        raise RuntimeError(f"{engine.name} gave an invalid coloring: {found.message}")
    run.stats["bound_by"] = engine.name
    if found.infeasible:
        run.report_infeasible()
