"""Run one backend on one instance in this process, and turn what it reports into a result."""

import json
import threading
import time
import traceback
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from cdgp.errors import InputError, PluginError, Refusal
from cdgp.limits import DEFAULT_TIME_LIMIT
from cdgp.problem import expansion
from cdgp.problem.costs import payments_of
from cdgp.problem.evaluate import plan_of
from cdgp.problem.instance import Instance, Problem
from cdgp.problem.objectives import COST
from cdgp.problem.questions import terms_of
from cdgp.run.registry import Backend, SolverLike, check_namesakes, check_title, load
from cdgp.run.result import Evidence, Incumbent, Progress, Result, Status, Stop, better_values, settled_at
from cdgp.run.run import Findings, ProgressListener, Run, RunStopped, Settings, findings_of, report_start, stopwatch_of
from cdgp.run.solver import Solver, check_support, is_ours, name_of
from cdgp.system import stopwatch

_FAILURES = {Stop.CRASHED, Stop.HUNG, Stop.MEMORY_LIMIT, Stop.INVALID_COLORING, Stop.FALSE_CLAIM}


def solve(
    instance: Instance,
    solver: SolverLike = "auto",
    *,
    time_limit: float = DEFAULT_TIME_LIMIT,
    threads: int = 1,
    seed: int = 0,
    options: Mapping[str, Any] | None = None,
    max_color: int | None = None,
    target: int | None = None,
    minimize: str | None = None,
    relax: str | Iterable[str] = (),
    keep: Mapping[Any, Any] | None = None,
    forbid: Iterable[int] | str | None = None,
    start: Mapping[Any, Any] | None = None,
    on_progress: Callable[[Progress], object] | None = None,
) -> Result:
    """Solve one instance with one backend, in this process.

    At the time limit or on Ctrl-C, the best coloring and bound so far come back. A backend that fails does not raise,
    but gives a result with the status ``error``.

    Parameters
    ----------
    instance : Instance
        The instance to solve.
    solver : str, Solver or Backend, default "auto"
        The backend: a name such as ``"cpsat"`` or ``"milp[engine=highs]"``, a plug-in as ``"file.py:Name"``, or a
        `Solver` class or object.
    time_limit : float, default 60
        The limit on wall time in seconds. Imports and compilation do not count.
    threads : int, default 1
        The number of threads that the backend may use.
    seed : int, default 0
        The seed of the backend's random choices.
    options : mapping, optional
        The backend's own options. They override those in brackets.
    max_color : int, optional
        If given, only colorings within it count, and ``infeasible`` means that nothing fits.
    target : int, optional
        End the run at a coloring of this value or less.
    minimize, relax, keep, forbid, start : optional
        Another question, or a first plan, as in `Instance.posed`.
    on_progress : callable, optional
        It is called with a `Progress` whenever a bound improves, possibly from another thread.

    Returns
    -------
    Result
        The status, the best verified coloring and the best lower bound.

    Raises
    ------
    InputError
        If the backend is unknown, or a setting or an option is not valid.
    PluginError
        If the backend exists but cannot be loaded.

    Examples
    --------
    >>> instance = cdgp.Instance.from_edges([("a", "b", 3), ("b", "c", 2)], problem="mineq")
    >>> result = cdgp.solve(instance, time_limit=10)
    >>> print(result.status, result.span)
    optimal 4
    >>> print(cdgp.solve(instance, max_color=3).status)
    infeasible
    """
    if not isinstance(instance, Instance):
        raise InputError("solve takes an Instance; make one with cdgp.read or Instance.from_edges")
    instance = instance.posed(minimize, relax=relax, keep=keep, forbid=forbid, max_color=max_color, start=start)
    backend = Backend.of(solver)
    settings = Settings(time_limit, threads, seed, {**backend.options, **(options or {})}, target)
    if isinstance(backend.solver, str):
        check_namesakes(backend.solver)
    loaded = load(backend.solver)
    check_title(title := backend.title(name_of(loaded)), backend.solver, is_ours(loaded), name_of(loaded))
    loaded.check_options(loaded._own_options(settings.options))
    if not loaded._takes_cells(instance):
        expansion.check_expansion(instance)

    def listener(point: Progress, colors: list[int] | None) -> None:
        if on_progress is not None:
            on_progress(point)

    return execute(instance, loaded, title, settings, listener)


def execute(
    instance: Instance,
    solver: Solver,
    title: str,
    settings: Settings,
    listener: ProgressListener | None = None,
    on_start: Callable[[Run, float], object] | None = None,
    *,
    is_scored: bool = False,
) -> Result:
    began = time.perf_counter()
    try:
        solver = solver._for_options(settings.options)
        if missing := solver._missing():
            raise PluginError(missing)
        if instance.problem not in solver.problems:
            raise Refusal(f"{title} does not take {instance.problem}; auto does")
        check_support(solver, title, instance)
        plain = _as_posed_to(solver, title, instance)
        solver.warm_up(plain)
    except (Exception, SystemExit) as error:
        stop, message = _explain(error)
        return conclude(instance, title, Findings(stop=stop, message=message))
    setup_seconds = time.perf_counter() - began
    run = Run(plain, settings, listener, _is_scored=is_scored)
    if on_start is not None:
        on_start(run, settings.hang_limit(plain))
        stopwatch_of(run).restart()
    seconds = _watch(solver, plain, run, settings)
    clock = stopwatch_of(run)
    cpu_seconds, setup_seconds = clock.cpu_seconds, setup_seconds + clock.paused_seconds
    result = replace(conclude(instance, title, findings_of(run)), stats=_plain_data(run.stats), target=settings.target)
    return replace(result, seconds=seconds, setup_seconds=setup_seconds, cpu_seconds=cpu_seconds)


def _as_posed_to(solver: Solver, title: str, instance: Instance) -> Instance:
    """Return a copy without its name, so that a backend cannot recognize a benchmark.

    Demands become copies of their vertices, unless the backend takes them as they are.
    """
    plain = replace(
        instance, name="instance", derived_from=None, is_altered=False, folder=None, files=(), labeling=None
    )
    if instance.objective != COST:
        plain = replace(plain._hard_part, demand_weights=None) if plain.listings or plain.demand_weights else plain
    try:
        return plain if solver._takes_cells(instance) else expansion.expand(plain)
    except InputError as error:
        raise Refusal(f"the demands are too large for {title}: {error}; use auto or bpb-exact") from None


def _watch(solver: Solver, instance: Instance, run: Run, settings: Settings) -> float:
    """Search in a thread, so that this one is free to see the clock and Ctrl-C during native code."""
    found, hang_limit = findings_of(run), settings.hang_limit(instance)
    done = threading.Event()
    finished_at: list[float] = []

    def search() -> None:
        stopwatch.current.set(stopwatch_of(run))
        try:
            if instance.start is not None:
                report_start(run, instance.start, "start")
            if instance.n == 0 or (instance.demands is not None and not any(instance.demands)):
                run.report_coloring([[]] * instance.n)
            elif solver.solve(instance, run) is not None:
                raise TypeError("solve must return nothing: pass colorings to run.report_coloring")
        except RunStopped:
            pass
        except BaseException as error:
            if found.rejected is None:
                found.stop, found.message = _explain(error)
        finished_at.append(run.elapsed)
        stopwatch_of(run).sample_waits()
        done.set()

    threading.Thread(target=search, daemon=True, name="cdgp-search").start()
    while not done.is_set():
        try:
            if done.wait(0.02 if run.stop_flag[0] else min(run.remaining, 0.2)):
                break
            if run.should_stop():
                run.stop()
            stopwatch_of(run).sample_waits()
            if run.elapsed > hang_limit and not done.wait(0.05):
                found.stop, found.message = Stop.HUNG, hang_message(settings, hang_limit)
                return run.elapsed
        except KeyboardInterrupt:
            if found.stop is Stop.INTERRUPTED:
                raise
            run.stop(Stop.INTERRUPTED)
    return finished_at[0]


def hang_message(settings: Settings, hang_limit: float) -> str:
    return f"still running {hang_limit - settings.time_limit:.1f} s past its time limit"


def _explain(error: BaseException) -> tuple[Stop, str]:
    if isinstance(error, Refusal):
        return Stop.REFUSED, str(error)
    if isinstance(error, PluginError):
        return Stop.CRASHED, str(error)
    place = traceback.extract_tb(error.__traceback__)[-1]
    stop = Stop.MEMORY_LIMIT if isinstance(error, MemoryError) else Stop.CRASHED
    return stop, f"{type(error).__name__}: {error} ({Path(place.filename).name}, line {place.lineno})"


def conclude(instance: Instance, title: str, found: Findings) -> Result:
    """Make the result. Its status follows from the findings alone, so no backend sets its own."""
    stop, message = found.stop or Stop.EXHAUSTED, found.message
    if stop is Stop.REFUSED and found.value in found.starts:
        # An engine may refuse only once it sees the model. It has then earned nothing, not even the greedy start.
        found = Findings(stop=stop, message=message, log=found.log)
    bound = 0 if found.value == 0 and instance.problem is not Problem.EQ else found.lower_bound
    if found.value is not None and stop is not Stop.INVALID_COLORING:
        if found.infeasible:
            stop, message = (
                Stop.FALSE_CLAIM,
                f"claims infeasibility beside its own coloring of {instance.objective} {found.value}",
            )
        elif bound is not None and bound > found.value:
            stop, message = (
                Stop.FALSE_CLAIM,
                f"claims a lower bound of {bound} above its own {instance.objective} {found.value}",
            )
    if stop in _FAILURES:
        status, bound = Status.ERROR, None
    elif found.infeasible:
        status, stop, bound = Status.INFEASIBLE, Stop.PROVEN, None
        message = (
            message if instance.max_color is None else f"nothing fits within the largest color {instance.max_color}"
        )
    elif found.value is None:
        status = Status.UNKNOWN
    elif instance.problem is Problem.EQ:
        status, stop = Status.FEASIBLE, Stop.PROVEN
    elif bound == found.value:
        status, stop = Status.OPTIMAL, Stop.PROVEN
    else:
        status = Status.FEASIBLE
    proven_at = found.infeasible_at if found.infeasible else settled_at(found.history, instance.problem)
    evidence = rejected = None
    if status is Status.INFEASIBLE and found.conflict is not None:
        evidence = found.conflict
    elif found.evidence is not None and status is not Status.ERROR:
        kind, vertices = found.evidence
        cells = vertices if found.has_demands else expansion.owners(instance)[vertices].tolist()
        evidence = Evidence(
            kind, tuple(instance.labels[v] for v in dict.fromkeys(cells)), None if found.infeasible else found.prices
        )
        evidence = _with_band(instance, evidence, cells, bound)
    if found.rejected is not None:
        labels = instance.labels if found.has_demands else expansion.copy_labels(instance)
        rejected = dict(zip(labels, _plain_data(found.rejected), strict=False))
    colors = None if found.colors is None else expansion.by_label(instance, found.colors)
    is_paid_for = colors is not None and instance.objective == COST
    return Result(
        status,
        stop,
        title,
        instance.problem,
        span=None if found.colors is None else max(found.colors, default=0),
        lower_bound=bound,
        colors=colors,
        message=message,
        evidence=evidence,
        history=tuple(found.history),
        rejected=rejected,
        log=found.log,
        max_color=instance.max_color,
        has_demands=instance.demands is not None,
        incumbents=tuple(
            Incumbent(seconds, value, found.starts.get(value, "backend"), found.is_timed or value in found.starts)
            for seconds, value in better_values(found.history)
        ),
        objective=str(instance.objective),
        value=found.value,
        terms=terms_of(instance),
        payments=tuple(payments_of(instance, plan_of(instance, colors or {}))) if is_paid_for else (),
        proof_seconds=proven_at if stop is Stop.PROVEN else None,
    )


def _with_band(instance: Instance, evidence: Evidence, vertices: list[int], bound: int | None) -> Evidence:
    if not (instance.restricts_colors and evidence.prices and bound):
        return evidence
    palettes = (instance.palette(v, bound) for v, price in zip(vertices, evidence.prices, strict=False) if price)
    return replace(evidence, band=(min((own[0][0] for own in palettes if own), default=bound), bound))


def _plain_data(value: Any) -> Any:
    """Convert whatever a backend supplied to data that strict JSON can hold."""
    text = json.dumps(value, default=lambda x: x.tolist() if hasattr(x, "tolist") else repr(x), skipkeys=True)
    return json.loads(text, parse_constant=str)
