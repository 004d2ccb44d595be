"""One run as a backend sees it: its limits, and the place to report to."""

import math
import threading
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import partial
from itertools import chain
from numbers import Integral, Real
from typing import Any, NamedTuple, NoReturn
from weakref import WeakSet

import numpy as np

from cdgp.errors import InputError, quoted
from cdgp.limits import DEFAULT_TIME_LIMIT, MAX_COLOR
from cdgp.problem.costs import Plan
from cdgp.problem.evaluate import verify_in_order
from cdgp.problem.expansion import by_label
from cdgp.problem.instance import Instance, Problem
from cdgp.problem.objectives import SPAN
from cdgp.run.result import Evidence, Progress, Stop
from cdgp.system.outbox import Outbox
from cdgp.system.stopwatch import Stopwatch

ProgressListener = Callable[[Progress, list[int] | None], None]
"""Called when a bound improves, with the coloring if that is what changed."""
# A study keeps the log of each of its runs.
_LOG_CHARACTERS, _WHOLE_LOG_CHARACTERS = 8000, 1_000_000


@dataclass(frozen=True)
class Settings:
    """The conditions of one run.

    Attributes
    ----------
    time_limit : float
        The limit on wall time, in seconds.
    threads : int
        The number of threads that the backend may use.
    seed : int
        The seed of the backend's random choices.
    options : mapping
        The backend's own options.
    target : int or None
        The run ends once it has a coloring of this value or less. The backend is not told of it.
    """

    time_limit: float = DEFAULT_TIME_LIMIT
    threads: int = 1
    seed: int = 0
    options: Mapping[str, Any] = field(default_factory=dict)
    target: int | None = None

    def __post_init__(self) -> None:
        limit = DEFAULT_TIME_LIMIT if self.time_limit is None else self.time_limit
        object.__setattr__(self, "time_limit", seconds_in("the time limit", limit))
        object.__setattr__(self, "threads", integer_in("threads", self.threads, 1, 1024))
        object.__setattr__(self, "seed", integer_in("the seed", self.seed, 0, 2**31 - 1))
        if self.target is not None:
            object.__setattr__(self, "target", integer_in("the target", self.target, 0, MAX_COLOR))

    def hang_limit(self, instance: Instance) -> float:
        """Return the time after which a backend that has not returned counts as hung.

        Parameters
        ----------
        instance : Instance
            A large instance gets more time, since a single pass over it may overrun the limit.

        Returns
        -------
        float
            Seconds since the start of the run.
        """
        return self.time_limit * 1.05 + 3 + 1e-5 * (instance.n + instance.m + sum(instance.demands or ()))


def seconds_in(what: str, value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 < float(value) <= 1e9:
        raise InputError(f"{what} must be a positive number of seconds, not {quoted(value)}")
    return float(value)


def integer_in(what: str, value: Any, low: int, high: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not low <= int(value) <= high:
        raise InputError(f"{what} must be a whole number from {low} to {high:,}, not {quoted(value)}")
    return int(value)


def _as_list(colors: Any) -> list[Any]:
    listed = colors.tolist() if isinstance(colors, np.ndarray) else colors
    return list(listed) if isinstance(listed, Iterable) else [listed]


def _listed(evidence: tuple[str, Iterable[int]] | None) -> tuple[str, list[int]] | None:
    return evidence and (evidence[0], list(map(int, evidence[1])))


class RunStopped(BaseException):
    """Unwinds a backend whose run is over. Not an Exception, so that `except Exception` lets it pass."""


def _unwind() -> NoReturn:
    raise RunStopped


class Claims(NamedTuple):
    """What a run has claimed to prove, read at one instant.

    Attributes
    ----------
    lower_bound : int
        The best lower bound on the value, or 0 if none was reported.
    infeasible : bool
        Whether the run has claimed that no coloring exists.
    evidence : tuple of (str, list of int) or None
        The kind of the evidence behind the claim, and its vertices by number.
    prices : tuple of float or None
        The price of each of those vertices, if the bound rests on prices.
    """

    lower_bound: int
    infeasible: bool
    evidence: tuple[str, list[int]] | None
    prices: tuple[float, ...] | None


@dataclass
class Findings:
    """All that a backend has reported, by vertex number.

    With demands, `colors` lists each vertex's in turn, and has 0 for each color that is unserved.
    """

    colors: list[int] | None = None
    value: int | None = None
    lower_bound: int | None = None
    infeasible: bool = False
    evidence: tuple[str, list[int]] | None = None
    prices: tuple[float, ...] | None = None
    conflict: Evidence | None = None
    """An explanation of infeasibility, by label. It takes the place of `evidence`."""
    has_demands: bool = False
    """The backend saw the demands, so `evidence` and `rejected` go by cell and not by copy."""
    history: list[Progress] = field(default_factory=list)
    starts: dict[int, str] = field(default_factory=dict)
    """By its value, the source of each coloring that the run was given: "greedy", or the user's "start"."""
    is_timed: bool = True
    """False if the engine has not said when it found its coloring."""
    infeasible_at: float | None = None
    rejected: list[Any] | None = None
    stop: Stop | None = None
    message: str = ""
    log: str = ""


class Run:
    """One run as a backend sees it: its limits, and the place to report colorings and proofs to.

    cdgp creates the run and passes it to `Solver.solve`. Its methods may be called from any thread.

    Attributes
    ----------
    time_limit : float
        The limit on wall time, in seconds.
    threads : int
        The number of threads that the backend may use.
    seed : int
        The seed for the backend's random choices.
    options : dict
        The options that the user gave to the backend.
    stats : dict
        The backend puts its own counters here. They become `Result.stats`, and columns of a study's data frame.
    stop_flag : numpy.ndarray
        One byte, which turns 1 when the run must end. A compiled loop can poll it.
    """

    def __init__(
        self,
        instance: Instance,
        settings: Settings,
        listener: ProgressListener | None = None,
        *,
        _within: Stopwatch | None = None,
        _is_scored: bool = False,
    ) -> None:
        self.time_limit = settings.time_limit
        self.threads = settings.threads
        self.seed = settings.seed
        self.options = dict(settings.options)
        self.stats: dict[str, Any] = {}
        self.stop_flag = np.zeros(1, np.uint8)
        self._instance, self._target, self._log_characters = instance, settings.target, _LOG_CHARACTERS
        self._listener, self._is_scored = listener, _is_scored
        self._findings = Findings(has_demands=instance.demands is not None)
        self._stop_callbacks: list[Callable[[], object]] = []
        self._inner_runs: WeakSet[Run] = WeakSet()
        # Reentrant, since a signal handler may stop the run in a thread that is already stopping it.
        self._lock = threading.RLock()
        self._outbox = Outbox()
        self._stopwatch, self._start = (_within, _within.seconds) if _within else (Stopwatch(), 0.0)

    @property
    def elapsed(self) -> float:
        """The seconds since the run began, without the time spent on compiling kernels."""
        return self._stopwatch.seconds - self._start

    @property
    def remaining(self) -> float:
        """The seconds that are left of the time limit."""
        return max(0.0, self.time_limit - self.elapsed)

    @property
    def span(self) -> int | None:
        """The span of the best verified coloring so far, or None."""
        if self._instance.objective == SPAN or (colors := self._findings.colors) is None:
            return self._findings.value
        return max(colors, default=0)

    @property
    def value(self) -> int | None:
        """The value of the best verified coloring so far under the instance's objective, or None."""
        return self._findings.value

    @property
    def plan(self) -> list[list[int]] | None:
        """The best verified coloring so far as a list of colors for each vertex by number, or None."""
        if (colors := self._findings.colors) is None:
            return None
        return [own if isinstance(own, list) else [own] for own in by_label(self._instance, colors).values()]

    @property
    def lower_bound(self) -> int | None:
        """The best lower bound that was reported so far, or None."""
        return self._findings.lower_bound

    @property
    def claims(self) -> Claims:
        """The lower bound, the infeasibility and their evidence, read together at one instant."""
        with self._lock:
            found = self._findings
            return Claims(found.lower_bound or 0, found.infeasible, found.evidence, found.prices)

    def should_stop(self) -> bool:
        """Say whether the backend must return.

        Returns
        -------
        bool
            True once the time is up, the target is reached, the user has interrupted, or a coloring was invalid.
        """
        if not self.stop_flag[0] and self.remaining == 0:
            self.stop()
        return bool(self.stop_flag[0])

    def check(self) -> None:
        """Leave `Solver.solve` from any depth if the run must end. What was reported is kept.

        It does so by an exception that ``except Exception`` does not catch.
        """
        if self.should_stop():
            raise RunStopped

    def on_stop(self, callback: Callable[[], object]) -> None:
        """Register a function that interrupts a library.

        Parameters
        ----------
        callback : callable
            It is called without arguments, from another thread and repeatedly, once the run must end.
        """
        self._stop_callbacks.append(callback)

    def stop(self, reason: Stop = Stop.TIME_LIMIT, message: str = "") -> None:
        """End the run. A backend calls this when its library reports a time-out.

        Parameters
        ----------
        reason : Stop, default Stop.TIME_LIMIT
            Why the run ends. If it is stopped several times, the first reason stands.
        message : str, optional
            An explanation for `Result.message`.
        """
        with self._lock:
            if self._findings.stop is None:
                self._findings.stop, self._findings.message = reason, message
            self.stop_flag[0] = 1
            if reason is Stop.INTERRUPTED:
                self._stopwatch.check_interrupt = _unwind
            inner_runs = list(self._inner_runs)
        for callback in (*self._stop_callbacks, *(inner.stop for inner in inner_runs)):
            callback()

    def report_coloring(self, colors: Iterable[int] | Iterable[Iterable[int]]) -> None:
        """Offer a coloring. It is verified, the best one is kept, and an invalid one fails the run.

        Parameters
        ----------
        colors : iterable
            A color for each vertex, by vertex number. If the instance has demands, each entry is a list of colors.

        Raises
        ------
        TypeError
            If `colors` is a mapping.
        """
        if isinstance(colors, Mapping):
            raise TypeError("report_coloring takes a list of colors by vertex number, not a mapping")
        values: list[Any] = colors.tolist() if isinstance(colors, np.ndarray) else list(colors)
        if self._instance.demands is not None:
            values = list(map(_as_list, values))
        instance = self._instance
        if (fault := verify_in_order(instance, values)) is not None:
            with self._lock:
                found = self._findings
                found.rejected, found.stop, found.message = values, Stop.INVALID_COLORING, fault
                self.stop_flag[0] = 1
            return
        flat, plan = values, None
        if instance.demands is not None:
            pairs = zip(plan := values, instance.demands, strict=True)
            flat = list(chain.from_iterable((*own, *[0] * (demand - len(own))) for own, demand in pairs))
        if instance.objective == SPAN:
            value = int(max(flat, default=0))
        else:
            value = int(instance.objective.value(instance, plan or [[color] for color in values]))
        with self._lock:
            found = self._findings
            if found.value is None or value < found.value:
                found.colors, found.value = list(map(int, flat)), value
                self._record(found.colors)
                self._stop_at_target(value)
        self._outbox.deliver()

    def report_bound(
        self, bound: int, evidence: tuple[str, Iterable[int]] | None = None, *, prices: Iterable[float] | None = None
    ) -> None:
        """Claim that no coloring has a smaller value than `bound`. A claim that is no improvement is ignored.

        Parameters
        ----------
        bound : int
            The lower bound. On the span, one above the instance's largest color is a claim of infeasibility.
        evidence : tuple of (str, iterable of int), optional
            A kind, such as "clique", and the numbers of the vertices that alone force the bound.
        prices : iterable of float, optional
            For each of those vertices, how many colors of the bound each color that it demands accounts for.
        """
        bound = math.ceil(bound)
        if self._instance.problem is Problem.EQ:
            return
        if self._instance.objective == SPAN and bound > (self._instance.max_color or bound):
            self.report_infeasible(evidence)
            return
        listed, priced = _listed(evidence), None if prices is None else tuple(prices)
        with self._lock:
            found = self._findings
            if bound > (found.lower_bound or 0):
                found.lower_bound = bound
                # Another thread may have proven infeasibility, whose evidence a mere bound must not replace.
                if not found.infeasible:
                    found.evidence, found.prices = listed, priced
                self._record(None)
        self._outbox.deliver()

    def report_infeasible(self, evidence: tuple[str, Iterable[int]] | None = None) -> None:
        """Claim that no coloring exists.

        Parameters
        ----------
        evidence : tuple of (str, iterable of int), optional
            A kind, such as "odd cycle", and the numbers of the vertices that alone have no coloring.
        """
        listed = _listed(evidence)
        with self._lock:
            self._findings.evidence = listed
            self._note_infeasible()

    def report_conflict(self, conflict: Evidence) -> None:
        """Claim that no coloring exists, and name constraints that cannot hold together.

        Parameters
        ----------
        conflict : Evidence
            The vertices and constraints, by label. It becomes `Result.evidence`.
        """
        with self._lock:
            self._findings.conflict = conflict
            self._note_infeasible()

    def log(self, text: str) -> None:
        """Add a line to `Result.log`. Of a long log, the start and the end are kept.

        Parameters
        ----------
        text : str
            One or more lines.
        """
        with self._lock:
            log = self._findings.log + text.rstrip("\r\n") + "\n"
            half = self._log_characters // 2
            self._findings.log = log if len(log) <= self._log_characters else f"{log[:half]}\n[...]\n{log[-half:]}"

    def nested(
        self, instance: Instance, listener: ProgressListener | None = None, time_limit: float = math.inf
    ) -> "Run":
        """Start a run on a subproblem, which shares this run's clock and ends when this run does.

        What is reported to the inner run does not reach this one, except through `listener`.

        Parameters
        ----------
        instance : Instance
            The subproblem, against which the inner run verifies colorings.
        listener : callable, optional
            It is called with a `Progress` whenever a bound of the inner run improves, and with the new coloring or
            None.
        time_limit : float, optional
            A limit in seconds, if it is to be shorter than the time that remains.

        Returns
        -------
        Run
        """
        settings = Settings(max(min(time_limit, self.remaining), 1e-9), self.threads, self.seed)
        inner = Run(instance, settings, listener, _within=self._stopwatch)
        with self._lock:
            self._inner_runs.add(inner)
        if self.stop_flag[0]:
            inner.stop()
        return inner

    def _stop_at_target(self, value: int) -> None:
        # A scored run goes on past a start that it was given, which earns it nothing.
        if self._target is None or value > self._target or (self._is_scored and value in self._findings.starts):
            return
        self._findings.stop, self.stop_flag[0] = self._findings.stop or Stop.TARGET, 1
        # The callbacks are promised another thread than the backend's.
        threading.Thread(target=self.stop, daemon=True).start()

    def _note_infeasible(self) -> None:
        if not self._findings.infeasible:
            self._findings.infeasible, self._findings.infeasible_at = True, round(self.elapsed, 6)

    def _record(self, colors: list[int] | None) -> None:
        point = Progress(round(self.elapsed, 6), self.lower_bound, self.value)
        self._findings.history.append(point)
        if self._listener is not None:
            self._outbox.put(partial(self._listener, point, colors))


def findings_of(run: Run) -> Findings:
    """Return the run's own record, from which the harness makes the result. It is not for backends."""
    return run._findings


def stopwatch_of(run: Run) -> Stopwatch:
    """Return the run's clock, which the harness starts and watches. It is not for backends."""
    return run._stopwatch


def keep_whole_log(run: Run) -> None:
    run._log_characters = _WHOLE_LOG_CHARACTERS


def report_plan(run: Run, plan: Plan) -> None:
    """Report a list of colors for each vertex, whether or not the instance has demands."""
    run.report_coloring([own[0] if own else 0 for own in plan] if run._instance.demands is None else plan)


def report_start(run: Run, plan: Plan, source: str = "greedy") -> None:
    """Report a first plan, for which the backend gets no credit."""
    run._findings.starts.setdefault(int(run._instance.objective.value(run._instance, plan)), source)
    report_plan(run, plan)


def backdate(run: Run, spans: Iterable[tuple[float, int]], bounds: Iterable[tuple[float, int]]) -> None:
    """Take the times of an engine that hands over its answer only at the end, and logs what it found on the way.

    Call this after reporting that answer. `spans` and `bounds` are the log's times and values. A logged value counts
    only as far as the answer bears it out, and the moment at which the bounds met is not moved.
    """
    with run._lock:
        found, events = run._findings, list[tuple[float, int | None, int | None]]()
        span, bound, logged = found.value, found.lower_bound, sorted(spans)
        if span is not None and span not in found.starts:
            found.is_timed = bool(logged)
            # The objective of the last solution may lie above the span that its coloring really has.
            events += [(seconds, None, max(value, span)) for seconds, value in logged[:-1]]
            events += [(seconds, None, span) for seconds, _ in logged[-1:]]
        if bound is not None:
            most = bound - 1 if bound == span else bound
            events += [(seconds, min(value, most), None) for seconds, value in bounds if most > 0]
        start = found.history[0].seconds if found.starts and found.history else 0.0
        earlier = [(max(start, round(seconds, 6)), lower, upper) for seconds, lower, upper in events]
        found.history = _improvements([*found.history, *earlier])


def _improvements(events: Iterable[tuple[float, int | None, int | None]]) -> list[Progress]:
    history, best = [], Progress(0.0, None, None)
    for seconds, lower, span in sorted(events, key=lambda event: event[0]):
        lowers, spans = ([v for v in pair if v is not None] for pair in ((best[1], lower), (best[2], span)))
        if (point := Progress(seconds, max(lowers, default=None), min(spans, default=None)))[1:] != best[1:]:
            history.append(best := point)
    return history
