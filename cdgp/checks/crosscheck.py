"""Set all runs on an instance against each other."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, NamedTuple

from cdgp.instance import Instance, Problem
from cdgp.result import Coloring, Result, Status, Stop
from cdgp.run import Settings


@dataclass(frozen=True)
class RunRecord:
    """One run of a comparison. `instance` is the instance's name, which is unique within it."""

    instance: str
    result: Result
    settings: Settings
    peak_memory: int | None = None
    environment: Mapping[str, Any] = field(default_factory=dict, repr=False)
    memory_limit: int | None = None


@dataclass(frozen=True)
class Finding:
    """A contradiction, a miss or an improvement by `solver`. The witness is a coloring that shows it."""

    kind: str
    instance: str
    solver: str
    seed: int
    message: str
    witness: Coloring | None = field(default=None, repr=False)
    witness_solver: str | None = None


class Bounds(NamedTuple):
    """The best that has been published, where that is no optimum."""

    lower: int | None = None
    upper: int | None = None


class State(StrEnum):
    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    OPEN = "open"
    CONTRADICTION = "contradiction"


@dataclass(frozen=True)
class Verdict:
    instance: str
    state: State
    lower_bound: int | None
    span: int | None
    proven_by: tuple[str, ...]
    contradictions: tuple[Finding, ...]
    misses: tuple[Finding, ...]
    improvements: tuple[Finding, ...] = ()
    """Where a verified coloring beats a known bound."""
    max_color: int | None = None

    def __str__(self) -> str:
        by = f", proven by {', '.join(self.proven_by)}" if self.proven_by else ", by the bounds of several runs"
        if self.state is State.CONTRADICTION:
            return f"CONTRADICTION by {', '.join(dict.fromkeys(c.solver for c in self.contradictions))}"
        if self.state is State.OPEN:
            return f"open: lower bound {self.lower_bound or 'none'}, best span {self.span or 'none'}"
        if self.state is State.INFEASIBLE and self.max_color is not None:
            return f"nothing fits within {self.max_color}{by}"
        return (f"optimal span {self.span}" if self.state is State.OPTIMAL else str(self.state)) + by


def cross_check(
    instance: Instance, runs: Sequence[RunRecord], known: int | Status | None = None, bounds: Bounds | None = None
) -> Verdict:
    """`known` is a published optimum, or Status.INFEASIBLE. It and `bounds` can accuse a run, but prove nothing."""
    bounds = bounds or Bounds()
    colored = [run for run in runs if run.result.span is not None]
    leader = min(colored, key=lambda run: (run.result.span, run.result.colors is None), default=None)
    best = None if leader is None else leader.result
    span = None if best is None else best.span
    contradictions, trusted = [], []
    for run in runs:
        if finding := _contradiction(run, best) or _against_known(run, known) or _against_upper(run, bounds.upper):
            contradictions.append(finding)
        else:
            trusted.append(run)
    bound = max((run.result.lower_bound for run in trusted if run.result.lower_bound is not None), default=None)
    if contradictions:
        state = State.CONTRADICTION
    elif any(run.result.status is Status.INFEASIBLE for run in runs):
        state = State.INFEASIBLE
    elif span is not None and instance.problem is Problem.EQ:
        state = State.FEASIBLE
    else:
        state = State.OPTIMAL if span is not None and bound == span else State.OPEN
    optimum = span if bound == span or known == span else None
    misses = [miss for run in trusted if (miss := _miss(run, best, optimum))]
    proven_by = tuple(dict.fromkeys(run.result.solver for run in trusted if run.result.proven))
    improvements = () if leader is None else tuple(_improvements(leader, bounds))
    findings = tuple(contradictions), tuple(misses), improvements
    return Verdict(instance.name, state, bound, span, proven_by, *findings, instance.max_color)


def _finding(kind: str, run: RunRecord, message: str, witness: Result | None) -> Finding:
    colors, source = (witness.colors, witness.solver) if witness else (None, None)
    return Finding(kind, run.instance, run.result.solver, run.settings.seed, message, colors, source)


def _contradiction(run: RunRecord, best: Result | None) -> Finding | None:
    result = run.result
    if result.stop is Stop.INVALID_COLORING:
        message = f"returned an invalid coloring: {result.message}"
        seed = run.settings.seed
        return Finding("invalid coloring", run.instance, result.solver, seed, message, result.rejected, result.solver)
    if result.stop is Stop.FALSE_CLAIM:
        return _finding("false claim", run, result.message, result)
    if best is None or best.span is None:
        return None
    beside = f"but {best.solver} has a verified coloring of span {best.span}"
    if result.status is Status.INFEASIBLE:
        return _finding("false infeasibility", run, f"claims infeasibility, {beside}", best)
    if result.lower_bound is not None and result.lower_bound > best.span:
        claim = "an optimum" if result.status is Status.OPTIMAL else "a lower bound"
        return _finding("false bound", run, f"claims {claim} of {result.lower_bound}, {beside}", best)
    return None


def _against_known(run: RunRecord, known: int | Status | None) -> Finding | None:
    result = run.result
    if known is None:
        return None
    if result.span is not None and (isinstance(known, Status) or result.span < known):
        message = f"has a verified coloring of span {result.span}, so the known value ({known}) is wrong here"
        return _finding("known value", run, message, result)
    if isinstance(known, int) and (result.status is Status.INFEASIBLE or (result.lower_bound or 0) > known):
        claim = f"a lower bound of {result.lower_bound}" if result.lower_bound else "infeasibility"
        return _finding("known value", run, f"claims {claim}, but the known optimum is {known}", None)
    return None


def _against_upper(run: RunRecord, upper: int | None) -> Finding | None:
    result = run.result
    if upper is None or not (result.status is Status.INFEASIBLE or (result.lower_bound or 0) > upper):
        return None
    claim = f"a lower bound of {result.lower_bound}" if result.lower_bound else "infeasibility"
    return _finding("known value", run, f"claims {claim}, but a span of {upper} is known", None)


def _improvements(run: RunRecord, bounds: Bounds) -> Iterator[Finding]:
    span = run.result.span or 0
    has = f"has a verified coloring of span {span}"
    if span < (bounds.lower or 0):
        yield _finding("improvement", run, f"{has}, so the known lower bound {bounds.lower} is wrong here", run.result)
    elif span < (bounds.upper or 0):
        yield _finding("improvement", run, f"{has}, which beats the best known span {bounds.upper}", run.result)


def _miss(run: RunRecord, best: Result | None, optimum: int | None) -> Finding | None:
    result = run.result
    if result.stop is not Stop.EXHAUSTED or best is None:
        return None
    if result.span is None:
        return _finding("miss", run, f"finished with no coloring, but {best.solver} has one of span {best.span}", best)
    if optimum is not None and result.span > optimum:
        return _finding("miss", run, f"finished at span {result.span}, above the optimum {optimum}", best)
    return None
