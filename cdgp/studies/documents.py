"""A comparison as JSON, and as the table that a notebook shows."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from cdgp.checks.crosscheck import Finding, RunRecord
from cdgp.errors import counted
from cdgp.io.solutions import keyed_by_text, result_to_json
from cdgp.problem.notebook import html_table

if TYPE_CHECKING:
    from cdgp.studies.comparison import Comparison

JSON_VERSION = 1
_VERDICT_KEYS = ("instance", "state", "lower_bound", "span", "proven_by", "max_color", "objective", "value")


def as_json(comparison: Comparison) -> dict[str, Any]:
    verdicts = [
        {key: getattr(verdict, key) for key in _VERDICT_KEYS}
        | {"assurance": comparison.assurances[name], "problem": comparison.instances[name].problem}
        | {"demands": comparison.instances[name].demands is not None}
        for name, verdict in comparison.verdicts.items()
    ]
    return {
        "format": "cdgp-comparison",
        "version": JSON_VERSION,
        "runs": list(map(_run, comparison.runs)),
        "contradictions": list(map(_finding, comparison.contradictions)),
        "misses": list(map(_finding, comparison.misses)),
        "improvements": list(map(_finding, comparison.improvements)),
        "discredited": {solver: _finding(finding) for solver, finding in comparison.discredited.items()},
        "verdicts": verdicts,
        "contest": comparison.contest,
        "ranking": list(map(vars, comparison.scores)),
        "virtual_best": comparison.virtual_best and vars(comparison.virtual_best),
        "warnings": comparison.warnings,
        "table": list(map(vars, comparison.tallies)),
        "significance": list(map(vars, comparison.significance())),
        "reused": comparison.reused,
        "interrupted": comparison.interrupted,
    }


def _finding(finding: Finding) -> dict[str, Any]:
    return {**vars(finding), "witness": keyed_by_text(finding.witness)}


def _run(run: RunRecord) -> dict[str, Any]:
    conditions = {"peak_memory": run.peak_memory, "jobs": run.jobs, "waiting_seconds": run.waiting_seconds}
    return {"instance": run.instance, **result_to_json(run.result), **vars(run.settings), **conditions}


def as_html(comparison: Comparison) -> str:
    header = ["backend", "rank", "proven", "PAR-2 (s)", "mean gap", "greedy start only", "misses", "errors"]
    rows = [
        (s.solver, s.rank or "none", f"{s.proven}/{s.runs}", s.par2,
         None if s.mean_gap is None else f"{s.mean_gap:.2%}", s.greedy_only, s.misses, s.errors, s.contradictions)
        for s in comparison.scores
    ]  # fmt: skip
    size = f"{counted(len(comparison.runs), 'run')} on {counted(len(comparison.instances), 'instance')}"
    warnings = [[warning] for warning in comparison.warnings]
    ranking = html_table(f"{size}, the best backend first", [*header, "contradictions"], rows)
    return ranking + (html_table("warnings", (), warnings) if warnings else "")
