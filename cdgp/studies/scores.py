"""How the backends rank. Only a proof that nothing contradicts counts as solved."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from cdgp.checks.crosscheck import RunRecord
from cdgp.result import Status, Stop

SHIFT_SECONDS = 1.0


@dataclass(frozen=True)
class Score:
    """A run without a proof costs twice its time limit in `par2`, and the limit in `shifted_mean`."""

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


def score(solver: str, runs: Sequence[RunRecord], times: Sequence[float | None], wrong: int, misses: int) -> Score:
    """`times` holds each run's seconds to a trusted proof, or None."""
    pairs = [(time, run.settings.time_limit) for run, time in zip(runs, times, strict=True)]
    logarithms = [math.log((limit if time is None else time) + SHIFT_SECONDS) for time, limit in pairs]
    stops = [run.result.stop for run in runs]
    return Score(
        solver,
        len(runs),
        sum(time is not None for time in times),
        stops.count(Stop.EXHAUSTED),
        stops.count(Stop.TIME_LIMIT) + stops.count(Stop.INTERRUPTED),
        stops.count(Stop.REFUSED),
        sum(run.result.status is Status.ERROR for run in runs),
        wrong,
        misses,
        sum(2 * limit if time is None else time for time, limit in pairs) / len(runs),
        math.exp(sum(logarithms) / len(runs)) - SHIFT_SECONDS,
        sum(run.result.seconds for run in runs),
    )
