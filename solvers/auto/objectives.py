"""`auto` on all but the plain span. Our own portfolio for the question takes turns with an outside engine."""

import contextlib
from collections.abc import Callable

from cdgp.errors import Refusal
from cdgp.graphs.first_plan import first_plan
from cdgp.models.common.assignment_model import assignment_size
from cdgp.problem.expansion import by_label
from cdgp.problem.instance import Instance
from cdgp.problem.objectives import COST, ORDER, highest_color
from cdgp.run.result import Progress, Stop
from cdgp.run.run import Run, RunStopped, findings_of, report_plan
from cdgp.run.solver import Solver
from cdgp.solvers.auto.by_span import ENGINE_SHARE, SEARCH_SHARE, UNLIKELY_ENGINE_SHARE, find_any_plan, try_for_no_cost
from cdgp.solvers.auto.changes import widen_around_changes
from cdgp.solvers.engines.cpsat.backend import CpSat
from cdgp.solvers.engines.sat.backend import Sat
from cdgp.solvers.engines.toulbar2.backend import Prover, table_size
from cdgp.solvers.exact.cost.strategies import cost_strategies
from cdgp.solvers.exact.forbidden.strategies import forbidden_strategies
from cdgp.solvers.exact.network.bounds import NO_PLAN, ValueBounds
from cdgp.solvers.exact.network.network import EmptyDomain, Network, TooLarge
from cdgp.solvers.exact.order.strategies import order_strategies
from cdgp.solvers.exact.shared.scheduler import Strategy, take_turns, turns, within
from cdgp.system.stopwatch import setting_up

OPENING_SECONDS, OPENING_SECONDS_PER_COLOR = 0.1, 0.001
"""Nominal. Most easy instances are settled by then, and any other has a plan unless that is hard to find."""
BRIEF_SECONDS, BRIEF_SHARE = 3.0, 0.1
"""The most for an early attempt at a proof, which toulbar2 often has at once."""
SMALL_MODEL, MODEL_SIZE_PER_SECOND = 3000, 1000
"""In constraints. CP-SAT settles most models up to the first, and gets nowhere on one that is large for its time."""
SMALL_TABLES = 2_000_000
"""Up to so many costs, an engine often has a proof at once, above all on a tiny or a tree-like network."""


def solve_any(instance: Instance, run: Run) -> None:
    bounds = ValueBounds(instance, run)
    network = _network_of(bounds)
    if bounds.closed:
        return
    if instance.objective == COST:
        _minimize_cost(bounds, network)
        return
    strategies = (order_strategies if instance.objective == ORDER else forbidden_strategies)(bounds, network)
    _open(strategies, bounds)
    find_any_plan(bounds)
    has_copies = _colors_needed(instance) > instance.n
    if not bounds.closed and table_size(instance, highest_color(instance, run.plan)) <= SMALL_TABLES:
        _search(strategies, bounds, _brief(run) * run.remaining / 2)
        prove_with([Sat() if has_copies else Prover()], bounds, 2 * _brief(run))
    # Cores need a network, and treat each color of a cell apart, where the engine's model counts them.
    _search(strategies, bounds, run.remaining * (SEARCH_SHARE if network is None or has_copies else 1))
    refusal = prove_with([Sat()], bounds, ENGINE_SHARE if network is None else SEARCH_SHARE)
    _search(strategies, bounds, run.remaining)
    _end(bounds, refusal)


def _network_of(bounds: ValueBounds) -> Network | None:
    """Return the network within a range that holds an optimum. Where that is open, a greedy plan narrows it."""
    instance, run = bounds.instance, bounds.run
    is_narrow = instance.max_color is not None or None not in (instance.allowed or [None])
    if not is_narrow and (greedy := first_plan(instance, run.check)) is not None:
        bounds.offer_plan(greedy)
    try:
        return None if bounds.closed else Network(instance, highest_color(instance, run.plan), run.check)
    except EmptyDomain:
        bounds.prove_value(NO_PLAN, "core", range(instance.n))
    except TooLarge:
        if is_narrow and (greedy := first_plan(instance, run.check)) is not None:
            bounds.offer_plan(greedy)
    return None


def _minimize_cost(bounds: ValueBounds, network: Network | None) -> None:
    instance, run = bounds.instance, bounds.run
    strategies, has_converged = cost_strategies(bounds, network)
    if instance._counts_changes:
        strategies.append(Strategy(widen_around_changes(bounds), 1.0).after(OPENING_SECONDS))
    _open(strategies, bounds)
    find_any_plan(bounds)
    if bounds.closed:
        return
    try_for_no_cost(bounds, _brief(run))
    has_tables = instance.demands is None and instance.allowed is not None
    engines: list[Solver] = [Prover(), CpSat()] if has_tables else [CpSat()]
    size = assignment_size(instance, highest_color(instance))
    if has_tables and size > SMALL_MODEL:
        _search(strategies, bounds, _brief(run) * run.remaining / 2, has_converged)
    if has_tables or table_size(instance, highest_color(instance)) <= SMALL_TABLES:
        prove_with([Prover()], bounds, _brief(run))
    if size <= SMALL_MODEL:
        prove_with([CpSat()], bounds, _brief(run))
    _search(strategies, bounds, SEARCH_SHARE * run.remaining, has_converged)
    try_for_no_cost(bounds, UNLIKELY_ENGINE_SHARE)
    is_promising = has_converged() or size <= SMALL_MODEL
    is_worth_trying = is_promising or has_tables or size <= MODEL_SIZE_PER_SECOND * run.remaining
    share = ENGINE_SHARE if is_promising else UNLIKELY_ENGINE_SHARE
    refusal = prove_with(engines, bounds, share) if is_worth_trying else None
    _search(strategies, bounds, run.remaining)
    _end(bounds, refusal or prove_with(engines, bounds, 1))


def _brief(run: Run) -> float:
    """Return the share of the remaining time that a brief attempt gets."""
    return BRIEF_SECONDS / max(run.remaining, BRIEF_SECONDS / BRIEF_SHARE)


def _open(strategies: list[Strategy], bounds: ValueBounds) -> None:
    """Take the first turns, which are counted and not timed, so that a seed repeats a short run."""
    seconds = min(OPENING_SECONDS, OPENING_SECONDS_PER_COLOR * _colors_needed(bounds.instance))
    for _ in within(seconds + bounds.report_seconds, turns(strategies, bounds)):
        bounds.run.check()


def _colors_needed(instance: Instance) -> int:
    return instance.n if instance.demands is None else sum(instance.demands)


def _search(
    strategies: list[Strategy], bounds: ValueBounds, seconds: float, is_done: Callable[[], bool] = lambda: False
) -> None:
    if not (bounds.closed or bounds.run.should_stop()):
        take_turns(strategies, bounds, bounds.run.nested(bounds.instance, time_limit=seconds), is_done=is_done)


def _end(bounds: ValueBounds, refusal: Refusal | None) -> None:
    """Say why the run ends early, if nothing is left to try."""
    if refusal is not None and not (bounds.closed or bounds.run.should_stop()):
        cause = str(refusal).removesuffix(", or use auto").removesuffix("; use auto")
        bounds.run.stop(Stop.REFUSED if bounds.upper == NO_PLAN else Stop.EXHAUSTED, cause)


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
