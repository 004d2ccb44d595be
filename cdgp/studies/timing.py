"""What a run achieved within its time limit. Every score is computed from this, by one rule for all backends.

Whatever came later stays in the result, and still counts in the cross-check.
"""

from cdgp.checks.crosscheck import RunRecord
from cdgp.run.independence import engine_names, engines_by_title
from cdgp.run.result import Incumbent, Status, Stop, better_values, settled_at

ALLOWANCE_SHARE, LONGEST_ALLOWANCE = 0.1, 0.25
"""A backend that searches up to its limit needs a moment to hand over: this share of it, and these seconds at most."""
_GIVEN = ("greedy", "start")
_MODEL_BASED = {"cpsat", "milp", "sat"}


def allowance(time_limit: float) -> float:
    return min(ALLOWANCE_SHARE * time_limit, LONGEST_ALLOWANCE)


def deadline(run: RunRecord) -> float:
    return run.settings.time_limit + allowance(run.settings.time_limit)


def incumbents_in_time(run: RunRecord) -> list[Incumbent]:
    recorded, last_moment = run.result.incumbents, deadline(run)
    return [own for own in (_reconstructed(run) if recorded is None else recorded) if own.seconds <= last_moment]


def value_in_time(run: RunRecord) -> int | None:
    incumbents = incumbents_in_time(run)
    return incumbents[-1].value if incumbents else None


def earned_incumbents(run: RunRecord) -> list[Incumbent]:
    """Return the colorings that a run is scored by: those that its backend found in time, if the run did not fail.

    A backend that proves the greedy start optimal earns that coloring at the time of the proof.
    """
    if has_failed(run):
        return []
    incumbents, proven_at = incumbents_in_time(run), seconds_to_proof(run)
    if incumbents and incumbents[-1].found_by in _GIVEN and proven_at is not None and proven_at <= deadline(run):
        return [incumbents[-1]._replace(seconds=proven_at)]
    return [own for own in incumbents if own.found_by not in _GIVEN]


def earned_value(run: RunRecord) -> int | None:
    incumbents = earned_incumbents(run)
    return incumbents[-1].value if incumbents else None


def seconds_to_target(run: RunRecord, best_known: int | None) -> float | None:
    """Return when the run earned its target, or without one the best known value. None says not in time."""
    target = best_known if run.settings.target is None else run.settings.target
    return (
        None if target is None else next((own.seconds for own in earned_incumbents(run) if own.value <= target), None)
    )


def has_failed(run: RunRecord) -> bool:
    return run.result.status is Status.ERROR or run.result.stop is Stop.REFUSED


def bound_in_time(run: RunRecord) -> int | None:
    result, last_moment = run.result, deadline(run)
    if result.lower_bound is None or result.seconds <= last_moment:
        return result.lower_bound
    return max((p.lower_bound for p in result.history if p.lower_bound and p.seconds <= last_moment), default=None)


def seconds_to_proof(run: RunRecord) -> float | None:
    """Return when the run settled its instance, however late that was, or None if it did not."""
    result = run.result
    # Under eq a coloring is the proof, and stored runs may owe theirs to the greedy start.
    if not result.proven or (result.problem == "eq" and result.found_by == "greedy"):
        return None
    recorded = result.proof_seconds
    seconds = settled_at(result.history, result.problem) if recorded is None else recorded
    return result.seconds if seconds is None else seconds


def has_late_proof(run: RunRecord) -> bool:
    return (seconds_to_proof(run) or 0) > deadline(run)


def has_late_coloring(run: RunRecord) -> bool:
    return run.result.value != value_in_time(run) and not has_failed(run)


def _reconstructed(run: RunRecord) -> list[Incumbent]:
    """Return what is known of the incumbents of a run that was stored without them.

    The first coloring of a model-based backend may be the greedy start, and CBC and HiGHS were not timed.
    """
    result, lineage = run.result, run.environment.get("lineage")
    if result.value is None:
        return []
    found = list(better_values(result.history))
    if not found or found[-1][1] != result.value:
        found.append((result.seconds, result.value))
    engines = set(engine_names(lineage, result.solver) if lineage else engines_by_title(result.solver))
    is_timed = "milp" not in engines or run.settings.options.get("engine") == "scip"
    incumbents = [Incumbent(seconds, span, is_timed=is_timed) for seconds, span in found]
    if engines & _MODEL_BASED:
        incumbents[0] = Incumbent(*found[0], found_by=None)
    return incumbents
