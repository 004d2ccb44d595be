"""How good a run's colorings are, and how soon they came, against the best known span."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress
from statistics import fmean, stdev

from cdgp.checks.crosscheck import RunRecord
from cdgp.limits import MAX_COLOR
from cdgp.studies.timing import (
    bound_in_time,
    earned_incumbents,
    has_failed,
    has_late_coloring,
    incumbents_in_time,
    seconds_to_target,
)


@dataclass(frozen=True)
class Tally:
    """A summary of all runs of one backend on one instance.

    Only what the backend found within the time limit counts, in runs that did not fail. A measure that has no value is
    None.

    Attributes
    ----------
    instance, solver : str
        The instance and the backend.
    best : int or None
        The smallest span.
    mean, std : float or None
        The mean and the sample standard deviation of the spans.
    hits : int or None
        The number of runs that reached `best_known`.
    runs : int
        The number of runs.
    best_known : int or None
        The smallest span that is published, or that any backend found.
    gap : float or None
        How far `best` lies above `best_known`, as a fraction of the latter.
    time_to_best : float or None
        The mean time at which the runs that reached `best` did so. Runs that owe it to the greedy start are left out.
    colored : int
        The number of runs that found a coloring, or proved the greedy start optimal.
    proven : int
        The number of proofs that came in time. A backend with a false claim has none.
    mean_gap : float or None
        The mean gap of the runs that have a coloring.
    primal_integral : float or None
        The mean integral of the primal gap over the time limit, in seconds.
    seconds : float
        The mean wall time.
    cpu_seconds : float or None
        The mean CPU time.
    lower_bound : int or None
        The best lower bound. A backend with a false claim has none.
    time_to_proof : float or None
        The mean time of the proofs that `proven` counts.
    greedy_only : int or None
        The number of runs that never improved on the greedy start. It is None if they were stored without that record.
    late_colorings : int
        The number of runs whose best coloring came after the time limit.
    model_variables, model_constraints : int or None
        The size of the model before presolve, if the backend builds one.
    greedy_span : int or None
        The span of the greedy start, if some run never improved on it.
    target : int or None
        The target of the runs, or without one `best_known`.
    successes : int or None
        The number of runs that reached `target`.
    time_to_target : float or None
        The mean time at which those runs did so.
    lp_bound, root_bound : float or None
        The mean bound of the linear relaxation, and that at the end of the root node, if the engine reports them.
    nodes, conflicts : float or None
        The mean number of the engine's search nodes, and of its conflicts.
    """

    instance: str
    solver: str
    best: int | None
    mean: float | None
    std: float | None
    hits: int | None
    runs: int
    best_known: int | None
    gap: float | None
    time_to_best: float | None
    colored: int
    proven: int
    mean_gap: float | None
    primal_integral: float | None
    seconds: float
    cpu_seconds: float | None
    lower_bound: int | None = None
    time_to_proof: float | None = None
    greedy_only: int | None = 0
    late_colorings: int = 0
    model_variables: int | None = None
    model_constraints: int | None = None
    greedy_span: int | None = None
    target: int | None = None
    successes: int | None = None
    time_to_target: float | None = None
    lp_bound: float | None = None
    root_bound: float | None = None
    nodes: float | None = None
    conflicts: float | None = None


def gap(span: int | None, best_known: int | None) -> float | None:
    return None if span is None or best_known is None else (span - best_known) / max(1, best_known)


def primal_gap(span: int | None, best_known: int) -> float:
    """Return the excess over the best known span as a fraction of the span itself. No coloring counts as 1."""
    return 1.0 if span is None else (span - best_known) / max(1, span)


def primal_integral(run: RunRecord, best_known: int) -> float | None:
    """Return the primal gap integrated over the time limit, in seconds, or None if a coloring's time is unknown."""
    limit, total, since, current = run.settings.time_limit, 0.0, 0.0, 1.0
    for seconds, span, _, is_timed in earned_incumbents(run):
        if not is_timed:
            return None
        now = min(seconds, limit)
        total, since, current = total + current * (now - since), now, primal_gap(span, best_known)
    return total + current * (limit - since)


def mean_of(values: Sequence[float | None]) -> float | None:
    """Return the mean of the values that are not missing."""
    present = [value for value in values if value is not None]
    return fmean(present) if present else None


def mean_of_all(values: Sequence[float | None]) -> float | None:
    """Return the mean, or None if any value is missing."""
    return None if None in values else mean_of(values)


def tally(
    runs: Sequence[RunRecord], best_known: int | None, proof_times: Sequence[float | None], is_trusted: Sequence[bool]
) -> Tally:
    """Sum up the runs. The last two arguments give each run's time to a proof, and whether its bound counts."""
    finals = [incumbents[-1] for run in runs if (incumbents := earned_incumbents(run))]
    held = [incumbents[-1] for run in runs if not has_failed(run) and (incumbents := incumbents_in_time(run))]
    spans, finders = [final.value for final in finals], [own.found_by for own in held]
    best = min(spans, default=None)
    times = [own.seconds for own in finals if own.value == best and own.found_by == "backend" and own.is_timed]
    bounds = [bound for run in compress(runs, is_trusted) if (bound := bound_in_time(run)) is not None]
    target = next((run.settings.target for run in runs if run.settings.target is not None), best_known)
    arrivals = [seconds for run in runs if (seconds := seconds_to_target(run, best_known)) is not None]
    return Tally(
        instance=runs[0].instance,
        solver=runs[0].result.solver,
        best=best,
        mean=mean_of(spans),
        std=stdev(map(float, spans)) if len(spans) > 1 else None,
        hits=None if best_known is None else spans.count(best_known),
        runs=len(runs),
        best_known=best_known,
        gap=gap(best, best_known),
        time_to_best=mean_of(times),
        colored=len(spans),
        proven=sum(seconds is not None for seconds in proof_times),
        mean_gap=mean_of([gap(span, best_known) for span in spans]),
        primal_integral=None if best_known is None else mean_of_all([primal_integral(r, best_known) for r in runs]),
        seconds=fmean(run.result.seconds for run in runs),
        cpu_seconds=mean_of_all([run.result.cpu_seconds for run in runs]),
        lower_bound=max(bounds, default=None),
        time_to_proof=mean_of(proof_times),
        greedy_only=None if None in finders else finders.count("greedy"),
        late_colorings=sum(map(has_late_coloring, runs)),
        model_variables=_largest_count(runs, "model_variables"),
        model_constraints=_largest_count(runs, "model_constraints"),
        greedy_span=min((own.value for own in held if own.found_by == "greedy"), default=None),
        target=target,
        successes=None if target is None else len(arrivals),
        time_to_target=mean_of(arrivals),
        lp_bound=_mean_stat(list(compress(runs, is_trusted)), "lp_bound"),
        root_bound=_mean_stat(list(compress(runs, is_trusted)), "root_bound"),
        nodes=_mean_stat(runs, "nodes"),
        conflicts=_mean_stat(runs, "conflicts"),
    )


def _largest_count(runs: Sequence[RunRecord], name: str) -> int | None:
    return max((count for run in runs if type(count := run.result.stats.get(name)) is int), default=None)


def _mean_stat(runs: Sequence[RunRecord], name: str) -> float | None:
    values = (run.result.stats.get(name, "") for run in runs)
    return mean_of([value for value in values if type(value) in (int, float) and abs(value) < MAX_COLOR])
