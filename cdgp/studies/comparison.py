"""The runs of a comparison, and what follows from them."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

from cdgp.checks.crosscheck import Finding, RunRecord, Verdict, cross_check
from cdgp.formats.solutions import keyed_by_text, result_to_json
from cdgp.instance import Instance
from cdgp.result import Status
from cdgp.studies.scores import Score, score

if TYPE_CHECKING:
    import pandas as pd

JSON_VERSION = 1
COLUMNS = (
    "instance", "problem", "vertices", "edges", "solver", "seed", "status", "stop", "span", "lower_bound",
    "proven", "finding", "seconds", "setup_seconds", "time_limit", "threads", "peak_memory", "host", "message",
)  # fmt: skip


@dataclass(frozen=True, repr=False)
class Comparison:
    instances: Mapping[str, Instance]
    runs: tuple[RunRecord, ...]
    known: Mapping[str, int | Status] = field(default_factory=dict)
    """Published optima by instance name."""
    reused: int = 0
    """How many of the runs came from the store."""
    interrupted: bool = False

    @cached_property
    def solvers(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(run.result.solver for run in self.runs))

    @cached_property
    def verdicts(self) -> dict[str, Verdict]:
        runs = defaultdict(list)
        for run in self.runs:
            runs[run.instance].append(run)
        return {name: cross_check(item, runs[name], self.known.get(name)) for name, item in self.instances.items()}

    @cached_property
    def contradictions(self) -> list[Finding]:
        return [finding for verdict in self.verdicts.values() for finding in verdict.contradictions]

    @cached_property
    def misses(self) -> list[Finding]:
        return [finding for verdict in self.verdicts.values() for finding in verdict.misses]

    @property
    def failures(self) -> list[RunRecord]:
        return [run for run in self.runs if run.result.status is Status.ERROR]

    @cached_property
    def _findings(self) -> dict[tuple[str, str, int], str]:
        kinds = (("miss", self.misses), ("contradiction", self.contradictions))
        return {(f.instance, f.solver, f.seed): kind for kind, findings in kinds for f in findings}

    def finding_of(self, run: RunRecord) -> str:
        """Either "contradiction", "miss" or empty."""
        return self._findings.get((run.instance, run.result.solver, run.settings.seed), "")

    def proof_seconds(self, run: RunRecord) -> float | None:
        """The run's time, if it ended in a proof that nothing contradicts."""
        return run.result.seconds if run.result.proven and not self.finding_of(run) else None

    def ranking(self) -> list[Score]:
        """Best first, by PAR-2 and then by misses and total time."""
        wrong, missed = (Counter(f.solver for f in findings) for findings in (self.contradictions, self.misses))
        scores = []
        for solver in self.solvers:
            runs = [run for run in self.runs if run.result.solver == solver]
            scores.append(score(solver, runs, list(map(self.proof_seconds, runs)), wrong[solver], missed[solver]))
        return sorted(scores, key=lambda s: (s.par2, s.misses, s.total_seconds))

    def rows(self) -> list[dict[str, Any]]:
        """A flat record for each run. A backend's own counters follow the fixed columns."""
        rows = []
        for run in self.runs:
            result, instance, settings = run.result, self.instances[run.instance], run.settings
            values = (
                run.instance, str(instance.problem), instance.n, instance.m, result.solver, settings.seed,
                str(result.status), str(result.stop), result.span, result.lower_bound,
                self.proof_seconds(run) is not None, self.finding_of(run), result.seconds, result.setup_seconds,
                settings.time_limit, settings.threads, run.peak_memory,
                run.environment.get("machine", {}).get("host"), result.message,
            )  # fmt: skip
            stats = {f"stats_{key}" if key in COLUMNS else key: value for key, value in result.stats.items()}
            rows.append(dict(zip(COLUMNS, values, strict=True)) | stats)
        return rows

    def to_frame(self) -> pd.DataFrame:
        """A row for each run."""
        import pandas as pd

        rows = self.rows()
        frame = pd.DataFrame(rows, columns=None if rows else list(COLUMNS))
        # Built apart, since a missing value would send large spans through floats.
        for column in ("span", "lower_bound", "peak_memory"):
            frame[column] = pd.array([row[column] for row in rows], dtype="Int64")
        return frame

    def to_json(self) -> dict[str, Any]:
        def finding(item: Finding) -> dict[str, Any]:
            return {**vars(item), "witness": keyed_by_text(item.witness)}

        def run(item: RunRecord) -> dict[str, Any]:
            extras = {**vars(item.settings), "peak_memory": item.peak_memory}
            return {"instance": item.instance, **result_to_json(item.result), **extras}

        verdict_keys = ("instance", "state", "lower_bound", "span", "proven_by")
        return {
            "format": "cdgp-comparison",
            "version": JSON_VERSION,
            "runs": list(map(run, self.runs)),
            "contradictions": list(map(finding, self.contradictions)),
            "misses": list(map(finding, self.misses)),
            "verdicts": [{key: getattr(verdict, key) for key in verdict_keys} for verdict in self.verdicts.values()],
            "ranking": list(map(vars, self.ranking())),
            "reused": self.reused,
            "interrupted": self.interrupted,
        }

    def __repr__(self) -> str:
        return (
            f"Comparison({len(self.instances)} instances, {len(self.solvers)} solvers, {len(self.runs)} runs, "
            f"{len(self.contradictions)} contradictions, {len(self.misses)} misses)"
        )
