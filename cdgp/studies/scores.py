"""How the backends rank in two contests: finding good colorings, and proving them optimal."""

import math
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace

from cdgp.checks.crosscheck import RunRecord
from cdgp.run.result import Status, Stop
from cdgp.studies.quality import Tally, mean_of
from cdgp.studies.timing import has_late_proof, seconds_to_target

FINDING, PROVING = "finding", "proving"
SHIFT_SECONDS = 1.0
# Means of the same gaps, added in another order, must tie.
_GAP_DIGITS = 12


@dataclass(frozen=True)
class Score:
    """The standing of one backend over all its runs. Only what it found itself within the time limit counts.

    Attributes
    ----------
    solver : str
        The backend's title.
    runs : int
        The number of its runs.
    proven : int
        The proofs that came in time. A backend with a false claim has none.
    finished_unproven : int
        The searches that finished without a proof.
    time_outs : int
        The runs that hit the time limit or were interrupted, and those whose proof came late.
    refused, errors : int
        The runs that the backend refused, and those in which it failed.
    contradictions, misses : int
        The findings against it.
    par2 : float
        The mean time to a proof, where a run without one costs twice its time limit.
    shifted_mean : float
        The geometric mean of the times to a proof, shifted by 1 s, where a run without one costs its time limit.
    total_seconds : float
        The wall time of all runs.
    late : int
        The proofs that came after the time limit.
    uncolored : int
        The runs that failed or found no coloring, on instances that are known to have one.
    hits : int
        The runs that reached the best known value.
    mean_gap : float or None
        The mean gap to the best known value, over the runs that have a coloring.
    primal_integral : float or None
        The mean primal integral, in seconds.
    cpu_seconds : float or None
        The CPU time of all runs.
    greedy_only : int or None
        The runs that never improved on the greedy start. It is None if they were stored without that record.
    late_colorings : int
        The runs whose best coloring came after the time limit.
    discredited : bool
        Whether the backend has made a false claim anywhere in the study.
    rank : int or None
        Its place in `contest`, from 1. A discredited backend has none.
    contest : str
        The contest that all backends of the study are in: "finding" if there is a heuristic among them or the runs have
        targets, and otherwise "proving".
    finding_rank, proving_rank : int or None
        Its place in each contest. A heuristic has none in proving.
    has_targets : bool
        Whether runs were told to end at a target. If not, the target of a run is the best known value.
    success_rate : float or None
        The share of the runs with a target that reached it.
    target_par2 : float or None
        The mean time to the target, where a run that misses it costs twice its time limit.
    """

    solver: str
    runs: int
    proven: int
    finished_unproven: int
    time_outs: int
    refused: int
    errors: int
    contradictions: int
    misses: int
    par2: float
    shifted_mean: float
    total_seconds: float
    late: int = 0
    uncolored: int = 0
    hits: int = 0
    mean_gap: float | None = None
    primal_integral: float | None = None
    cpu_seconds: float | None = None
    greedy_only: int | None = 0
    late_colorings: int = 0
    discredited: bool = False
    rank: int | None = None
    contest: str = PROVING
    finding_rank: int | None = None
    proving_rank: int | None = None
    has_targets: bool = False
    success_rate: float | None = None
    target_par2: float | None = None

    def rank_key(self) -> tuple[float, ...]:
        """Return the key by which backends are ranked in `contest`.

        Returns
        -------
        tuple of float
            A better backend has a smaller key.
        """
        return self.discredited, *self._criteria().values(), self.misses, self.total_seconds

    def _criteria(self) -> dict[str, float]:
        """Return what decides the contest, the weightiest first. Backends that agree in all of it tie."""
        values = {
            "proofs": -self.proven / self.runs,
            "colorings": self.uncolored / self.runs,
            "gap": round(self.mean_gap or 0, _GAP_DIGITS),
            "par2": self.par2 if self.proven else 0,
            "integral": math.inf if self.primal_integral is None else self.primal_integral,
        }
        if self.contest == PROVING:
            return values
        if not self.has_targets:
            return {name: values[name] for name in ("colorings", "gap", "integral", "proofs", "par2")}
        # How far below its target a run ends is chance.
        gap = 0 if self.success_rate == 1 else values["gap"]
        success = {"successes": -(self.success_rate or 0), "colorings": values["colorings"], "gap": gap}
        return success | {"target": self.target_par2 or 0, "integral": values["integral"]}


def ranked(scores: Collection[Score], contest: str, heuristics: Collection[str]) -> list[Score]:
    """Give each backend its places, and sort by that in `contest`. The discredited ones have none, and come last."""

    def in_order(which: str) -> list[Score]:
        return sorted((replace(own, contest=which) for own in scores), key=Score.rank_key)

    def places(which: str, absent: Collection[str]) -> dict[str, int]:
        entered = (own.solver for own in in_order(which) if not own.discredited and own.solver not in absent)
        return {solver: place for place, solver in enumerate(entered, 1)}

    finding, proving = places(FINDING, ()), places(PROVING, heuristics)
    leading = finding if contest == FINDING else places(PROVING, ())
    return [
        replace(
            own,
            rank=leading.get(own.solver),
            finding_rank=finding.get(own.solver),
            proving_rank=proving.get(own.solver),
        )
        for own in in_order(contest)
    ]


def target_penalty(run: RunRecord, best_known: int | None) -> float:
    """Return the run's time to its target, or twice its limit if it missed."""
    seconds = seconds_to_target(run, best_known)
    return 2 * run.settings.time_limit if seconds is None else seconds


def _weighted_mean(pairs: Iterable[tuple[float | None, int]]) -> float | None:
    present = [(value, weight) for value, weight in pairs if value is not None]
    return math.fsum(v * w for v, w in present) / sum(w for _, w in present) if present else None


def score(
    runs: Sequence[RunRecord], times: Sequence[float | None], tallies: Sequence[Tally], wrong: int, misses: int
) -> Score:
    """Score one backend. `times` holds each run's seconds to a trusted proof, or None."""
    pairs = [(time, run.settings.time_limit) for run, time in zip(runs, times, strict=True)]
    logarithms = [math.log((limit if time is None else time) + SHIFT_SECONDS) for time, limit in pairs]
    stops, late = [run.result.stop for run in runs], sum(map(has_late_proof, runs))
    cpu_times = [run.result.cpu_seconds for run in runs if run.result.seconds]
    integrals = [(tally.primal_integral, tally.runs) for tally in tallies if tally.best_known is not None]
    greedy_only = [tally.greedy_only for tally in tallies]
    aimed = {tally.instance: tally for tally in tallies if tally.target is not None}
    penalties = [target_penalty(run, aimed[run.instance].best_known) for run in runs if run.instance in aimed]
    return Score(
        solver=runs[0].result.solver,
        runs=len(runs),
        proven=sum(time is not None for time in times),
        finished_unproven=stops.count(Stop.EXHAUSTED),
        time_outs=stops.count(Stop.TIME_LIMIT) + stops.count(Stop.INTERRUPTED) + late,
        refused=stops.count(Stop.REFUSED),
        errors=sum(run.result.status is Status.ERROR for run in runs),
        contradictions=wrong,
        misses=misses,
        par2=sum(2 * limit if time is None else time for time, limit in pairs) / len(runs),
        shifted_mean=math.exp(sum(logarithms) / len(runs)) - SHIFT_SECONDS,
        total_seconds=sum(run.result.seconds for run in runs),
        late=late,
        uncolored=sum(tally.runs - tally.colored for tally in tallies if tally.best_known is not None),
        hits=sum(tally.hits or 0 for tally in tallies),
        mean_gap=_weighted_mean((tally.mean_gap, tally.colored) for tally in tallies),
        primal_integral=None if any(value is None for value, _ in integrals) else _weighted_mean(integrals),
        cpu_seconds=None if None in cpu_times else math.fsum(filter(None, cpu_times)),
        greedy_only=None if None in greedy_only else sum(filter(None, greedy_only)),
        late_colorings=sum(tally.late_colorings for tally in tallies),
        has_targets=any(run.settings.target is not None for run in runs),
        success_rate=sum(tally.successes or 0 for tally in aimed.values()) / len(penalties) if penalties else None,
        target_par2=mean_of(penalties),
    )
