"""A comparison as flat records and pandas data frames."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import fields
from typing import TYPE_CHECKING, Any

from cdgp.checks.crosscheck import RunRecord
from cdgp.problem.instance import Instance
from cdgp.studies.timing import seconds_to_target, value_in_time

if TYPE_CHECKING:
    import pandas as pd

_COLUMNS = (
    "instance", "problem", "vertices", "edges", "solver", "seed", "status", "stop", "span", "lower_bound",
    "proven", "finding", "seconds", "setup_seconds", "time_limit", "threads", "peak_memory", "host", "message",
    "cpu_seconds", "span_in_time", "found_by", "proof_seconds", "jobs", "waiting_seconds",
    "objective", "value", "value_in_time", "target", "time_to_target",
)  # fmt: skip


def rows_of(
    runs: Sequence[RunRecord],
    instances: Mapping[str, Instance],
    proof_seconds: Callable[[RunRecord], float | None],
    finding_of: Callable[[RunRecord], str],
    best_known: Mapping[str, int | None],
) -> list[dict[str, Any]]:
    """Return a record for each run. An option or a counter whose name is taken gets the prefix option_ or stats_."""
    taken = {*_COLUMNS, *(key for run in runs for key in run.result.stats)}
    rows = []
    for run in runs:
        result, instance, settings, seconds = run.result, instances[run.instance], run.settings, proof_seconds(run)
        in_time = value_in_time(run)
        values = (
            run.instance, str(instance.problem), instance.n, instance.m, result.solver, settings.seed,
            str(result.status), str(result.stop), result.span, result.lower_bound,
            seconds is not None, finding_of(run), result.seconds, result.setup_seconds,
            settings.time_limit, settings.threads, run.peak_memory,
            run.environment.get("machine", {}).get("host"), result.message, result.cpu_seconds,
            in_time if result.objective == "span" else None, result.found_by, seconds, run.jobs, run.waiting_seconds,
            result.objective, result.value, in_time,
            settings.target, seconds_to_target(run, best_known[run.instance]),
        )  # fmt: skip
        stats = {f"stats_{key}" if key in _COLUMNS else key: value for key, value in result.stats.items()}
        options = {f"option_{key}" if key in taken else key: value for key, value in settings.options.items()}
        rows.append(dict(zip(_COLUMNS, values, strict=True)) | stats | options)
    return rows


def run_frame(rows: list[dict[str, Any]]) -> pd.DataFrame:
    integers = "span", "lower_bound", "peak_memory", "span_in_time", "jobs", "value", "value_in_time", "target"
    return _frame(rows, _COLUMNS, integers, ("cpu_seconds", "proof_seconds", "waiting_seconds", "time_to_target"))


def frame_of(records: Sequence[Any], kind: Any) -> pd.DataFrame:
    """Return a row for each of these objects of a dataclass. A column of numbers stays one where some are missing."""
    types = {field.name: field.type for field in fields(kind)}
    integers = [name for name in types if types[name] == int | None]
    floats = [name for name in types if types[name] in (float, float | None)]
    return _frame(list(map(vars, records)), list(types), integers, floats)


def _frame(
    rows: list[dict[str, Any]], columns: Sequence[str], integers: Collection[str], floats: Collection[str]
) -> pd.DataFrame:
    import pandas as pd

    frame = pd.DataFrame(rows, columns=None if rows else list(columns)).astype(dict.fromkeys(floats, float))
    # Built apart, since a missing value would send large spans through floats.
    for column in integers:
        frame[column] = pd.array([row[column] for row in rows], dtype="Int64")
    return frame
