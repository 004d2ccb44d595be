"""What the solver for the span tells about another question: whether what is hard fits, and whether all does."""

import contextlib
from dataclasses import replace

from cdgp.errors import Refusal
from cdgp.problem.expansion import by_label
from cdgp.problem.instance import Instance
from cdgp.problem.objectives import SPAN
from cdgp.run.result import Progress
from cdgp.run.run import Findings, RunStopped, findings_of
from cdgp.solvers.auto import solve_span
from cdgp.solvers.exact.network.bounds import NO_PLAN, ValueBounds

SEARCH_SHARE, ENGINE_SHARE, UNLIKELY_ENGINE_SHARE = 0.5, 0.95, 0.2
"""For local search before the long attempt; and for that attempt, depending on whether a proof seems within reach."""


def find_any_plan(bounds: ValueBounds) -> None:
    """If there is no plan yet, find one that keeps what is hard, or say why none does."""
    instance, run = bounds.instance, bounds.run
    if bounds.upper < NO_PLAN or bounds.closed or "demands" in instance.relax:
        return
    hard = replace(instance._hard_part, objective=SPAN, start=None)
    if hard.asks_plain_span and (found := _fit(bounds, hard, SEARCH_SHARE, explains=True)).infeasible:
        run.report_infeasible(found.evidence)
        run.stats["bound_by"] = "auto"
        if found.conflict is not None:
            run.report_conflict(found.conflict)
        bounds.follow()


def try_for_no_cost(bounds: ValueBounds, share: float) -> None:
    """Find a plan that pays nothing, which in a tight band is far beyond annealing, or show that there is none."""
    instance = bounds.instance
    if bounds.lower > 0 or bounds.closed or instance.keep or bounds.run.should_stop():
        return
    whole = replace(instance, objective=SPAN, relax=(), start=None)
    if whole.asks_plain_span and (found := _fit(bounds, whole, share, explains=False)).infeasible:
        weights = [own.weight for own in instance.constraints() if own.weight is not None]
        weights += (instance.demand_weights or [1]) if "demands" in instance.relax else []
        bounds.prove_value(min(weights, default=NO_PLAN), *(found.evidence or ("core", range(instance.n))))


def _fit(bounds: ValueBounds, hard: Instance, share: float, *, explains: bool) -> Findings:
    """Solve for the span until the first plan, which is passed on."""
    run = bounds.run

    def take(point: Progress, colors: list[int] | None) -> None:
        if colors is not None:
            run.report_coloring(list(by_label(hard, colors).values()))
            inner.stop()

    inner = run.nested(hard, take, share * run.remaining)
    with contextlib.suppress(RunStopped, Refusal):
        solve_span(hard, inner, explains=explains)
    run.stats.update({key: value for key, value in inner.stats.items() if key == "with_cpsat"})
    bounds.follow()
    return findings_of(inner)
