"""The cross-check, which sets the claims of all runs on an instance against each other."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Any, NamedTuple

from cdgp.problem.instance import Coloring, Instance, Problem
from cdgp.run.result import Result, Status, Stop
from cdgp.run.run import Settings

_UNCHECKED = ", unchecked"
"""It ends the source of an upper bound whose plan nobody here has seen. Such a bound accuses no run."""


@dataclass(frozen=True)
class RunRecord:
    """One run of a comparison.

    Attributes
    ----------
    instance : str
        The instance's name, which is unique within the comparison.
    result : Result
        What the run produced.
    settings : Settings
        Its time limit, threads, seed and options.
    peak_memory : int or None
        The most memory, in bytes, that its worker and their children held.
    environment : mapping
        The machine, and the versions of the libraries.
    memory_limit : int or None
        The limit on memory, in bytes.
    jobs : int or None
        How many runs were made at a time. It is None on a cluster, and in a run that was stored without it.
    waiting_seconds : float or None
        How long its threads were ready to run but had no core. It is None where that was not measured.
    """

    instance: str
    result: Result
    settings: Settings
    peak_memory: int | None = None
    environment: Mapping[str, Any] = field(default_factory=dict, repr=False)
    memory_limit: int | None = None
    jobs: int | None = None
    waiting_seconds: float | None = None


@dataclass(frozen=True)
class Finding:
    """A contradiction, a miss, or an improvement on a published value.

    Attributes
    ----------
    kind : str
        One of "invalid coloring", "false claim", "false bound", "false infeasibility", "known value", "miss" and
        "improvement".
    instance, solver : str
        The instance and the backend of the run.
    seed : int
        The seed of the run.
    message : str
        What the run did, as the rest of a sentence that starts with the backend's name.
    witness : dict or None
        A coloring that shows it.
    witness_solver : str or None
        The backend that found the witness.
    is_false_claim : bool
        Whether the backend is at fault. It is not where its verified coloring disproves a known value.
    """

    kind: str
    instance: str
    solver: str
    seed: int
    message: str
    witness: Coloring | None = field(default=None, repr=False)
    witness_solver: str | None = None
    is_false_claim: bool = False


class Bounds(NamedTuple):
    """The best published bounds on an instance whose optimum is not known.

    Attributes
    ----------
    lower, upper : int or None
        The best lower bound, and the smallest value.
    """

    lower: int | None = None
    upper: int | None = None


class State(StrEnum):
    """What all runs on an instance establish together.

    Attributes
    ----------
    OPTIMAL
        The best value equals the best lower bound.
    FEASIBLE
        The problem is ``eq``, and there is a coloring.
    INFEASIBLE
        A run has proven that there is no coloring, and none has found one.
    OPEN
        A gap is left between the bounds.
    CONTRADICTION
        Some run has made a claim that is false.
    """

    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    OPEN = "open"
    CONTRADICTION = "contradiction"


@dataclass(frozen=True)
class Verdict:
    """The outcome of the cross-check on one instance.

    Attributes
    ----------
    instance : str
        The instance's name.
    state : State
        What the runs establish together.
    lower_bound : int or None
        The best lower bound of a backend that has made no false claim.
    span : int or None
        The span of the best verified coloring.
    proven_by : tuple of str
        The backends that settled the instance alone, and have made no false claim.
    contradictions, misses : tuple of Finding
        The false claims, and the finished searches that fell short.
    improvements : tuple of Finding
        The verified colorings that beat a published bound.
    max_color : int or None
        The largest color within which the instance was posed.
    objective : str
        What was minimized.
    value : int or None
        The best verified value.
    """

    instance: str
    state: State
    lower_bound: int | None
    span: int | None
    proven_by: tuple[str, ...]
    contradictions: tuple[Finding, ...]
    misses: tuple[Finding, ...]
    improvements: tuple[Finding, ...] = ()
    max_color: int | None = None
    objective: str = "span"
    value: int | None = None

    def __str__(self) -> str:
        by = f", proven by {', '.join(self.proven_by)}" if self.proven_by else ", by the bounds of several runs"
        if self.state is State.CONTRADICTION:
            return f"CONTRADICTION by {', '.join(dict.fromkeys(c.solver for c in self.contradictions))}"
        if self.state is State.OPEN:
            return f"open: lower bound {self.lower_bound or 'none'}, best {self.objective} {self.value or 'none'}"
        if self.state is State.FEASIBLE and not self.proven_by:
            return "feasible, by a verified coloring"
        if self.state is State.INFEASIBLE and self.max_color is not None:
            return f"nothing fits within {self.max_color}{by}"
        return (f"optimal {self.objective} {self.value}" if self.state is State.OPTIMAL else str(self.state)) + by


def contradictions_among(
    runs: Sequence[RunRecord], known: int | Status | None, bounds: Bounds | None, source: str | None
) -> list[Finding | None]:
    """Return for each run on one instance what a verified coloring or a published value holds against it, or None."""
    leader, upper = _leader(runs), None if (source or "").endswith(_UNCHECKED) else (bounds or Bounds()).upper
    findings = []
    for run in runs:
        against_known = _against_known(run, known) or _against_upper(run, upper)
        own = _contradiction(run, None if leader is None else leader.result)
        findings.append(own or (against_known and _credited(against_known, source)))
    return findings


def cross_check(
    instance: Instance,
    runs: Sequence[RunRecord],
    known: int | Status | None = None,
    bounds: Bounds | None = None,
    source: str | None = None,
    discredited: Collection[str] = (),
) -> Verdict:
    """Compare the runs with each other and with what is published, and return the verdict.

    `known` is a published optimum, or Status.INFEASIBLE. A run that contradicts it or `bounds` is flagged. Matching
    them does not count as a proof. `source` says who stands behind them, if they come from the catalog of suites.
    `discredited` names the backends with a false claim. Their colorings count, since those are verified.
    """
    bounds, leader = bounds or Bounds(), _leader(runs)
    best = None if leader is None else leader.result
    value = None if best is None else best.value
    against = contradictions_among(runs, known, bounds, source)
    contradictions = list(filter(None, against))
    uncontradicted = [run for run, finding in zip(runs, against, strict=True) if finding is None]
    trusted = [run for run in uncontradicted if run.result.solver not in discredited]
    bound = max((run.result.lower_bound for run in trusted if run.result.lower_bound is not None), default=None)
    if contradictions:
        state = State.CONTRADICTION
    elif any(run.result.status is Status.INFEASIBLE for run in trusted):
        state = State.INFEASIBLE
    elif value is not None and instance.problem is Problem.EQ:
        state = State.FEASIBLE
    else:
        state = State.OPTIMAL if value is not None and bound == value else State.OPEN
    optimum = value if bound == value or known == value else None
    misses = [miss for run in uncontradicted if (miss := _miss(run, best, optimum))]
    proven_by = tuple(dict.fromkeys(run.result.solver for run in trusted if run.result.proven))
    improvements = [] if leader is None else list(_improvements(leader, bounds))
    # The catalog's lower bounds are the best that we know of, which those in a user's table need not be.
    if source is not None and bounds.lower is not None and bound is not None and bound > bounds.lower:
        prover = next(run for run in trusted if run.result.lower_bound == bound)
        message = f"claims a lower bound of {bound}, which beats the best known one, {bounds.lower}"
        improvements.append(_finding("improvement", prover, message, None))
    findings = tuple(contradictions), tuple(misses), tuple(_credited(finding, source) for finding in improvements)
    span = None if best is None else best.span
    return Verdict(
        instance.name, state, bound, span, proven_by, *findings, instance.max_color, instance.objective, value
    )


def _leader(runs: Sequence[RunRecord]) -> RunRecord | None:
    colored = [run for run in runs if run.result.value is not None]
    return min(colored, key=lambda run: (run.result.value, run.result.colors is None), default=None)


def _false_claim(kind: str, run: RunRecord, message: str, witness: Result | None) -> Finding:
    return replace(_finding(kind, run, message, witness), is_false_claim=True)


def _finding(kind: str, run: RunRecord, message: str, witness: Result | None) -> Finding:
    colors, source = (witness.colors, witness.solver) if witness else (None, None)
    return Finding(kind, run.instance, run.result.solver, run.settings.seed, message, colors, source)


def _credited(finding: Finding, source: str | None) -> Finding:
    return finding if source is None else replace(finding, message=f"{finding.message} (from {source})")


def _contradiction(run: RunRecord, best: Result | None) -> Finding | None:
    result = run.result
    if result.stop is Stop.INVALID_COLORING:
        message = f"returned an invalid coloring: {result.message}"
        return _false_claim("invalid coloring", run, message, replace(result, colors=result.rejected))
    if result.stop is Stop.FALSE_CLAIM:
        return _false_claim("false claim", run, result.message, result)
    if best is None or best.value is None:
        return None
    beside = f"but {best.solver} has a verified coloring of {best.objective} {best.value}"
    if result.status is Status.INFEASIBLE:
        return _false_claim("false infeasibility", run, f"claims infeasibility, {beside}", best)
    if result.lower_bound is not None and result.lower_bound > best.value:
        claim = "an optimum" if result.status is Status.OPTIMAL else "a lower bound"
        return _false_claim("false bound", run, f"claims {claim} of {result.lower_bound}, {beside}", best)
    return None


def _against_known(run: RunRecord, known: int | Status | None) -> Finding | None:
    result = run.result
    if known is None:
        return None
    if result.value is not None and (isinstance(known, Status) or result.value < known):
        message = (
            f"has a verified coloring of {result.objective} {result.value}, so the known value ({known}) is wrong here"
        )
        return _finding("known value", run, message, result)
    if isinstance(known, int) and (result.status is Status.INFEASIBLE or (result.lower_bound or 0) > known):
        claim = f"a lower bound of {result.lower_bound}" if result.lower_bound else "infeasibility"
        return _false_claim("known value", run, f"claims {claim}, but the known optimum is {known}", None)
    return None


def _against_upper(run: RunRecord, upper: int | None) -> Finding | None:
    result = run.result
    if upper is None or not (result.status is Status.INFEASIBLE or (result.lower_bound or 0) > upper):
        return None
    claim = f"a lower bound of {result.lower_bound}" if result.lower_bound else "infeasibility"
    return _false_claim(
        "known value",
        run,
        f"claims {claim}, but {'an' if result.objective == 'order' else 'a'} {result.objective} of {upper} is known",
        None,
    )


def _improvements(run: RunRecord, bounds: Bounds) -> Iterator[Finding]:
    value, objective = run.result.value or 0, run.result.objective
    has = f"has a verified coloring of {objective} {value}"
    if value < (bounds.lower or 0):
        yield _finding("improvement", run, f"{has}, so the known lower bound {bounds.lower} is wrong here", run.result)
    elif value < (bounds.upper or 0):
        yield _finding("improvement", run, f"{has}, which beats the best known {objective} {bounds.upper}", run.result)


def _miss(run: RunRecord, best: Result | None, optimum: int | None) -> Finding | None:
    result = run.result
    if result.stop is not Stop.EXHAUSTED or best is None:
        return None
    if result.value is None:
        return _finding(
            "miss", run, f"finished with no coloring, but {best.solver} has one of {best.objective} {best.value}", best
        )
    if optimum is not None and result.value > optimum:
        return _finding(
            "miss", run, f"finished at {result.objective} {result.value}, above the optimum {optimum}", best
        )
    return None
