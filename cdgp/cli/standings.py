"""A comparison on the terminal."""

from collections import Counter, defaultdict
from itertools import pairwise
from statistics import median

from rich.text import Text

from cdgp.checks.crosscheck import RunRecord
from cdgp.cli.display import show_table, styled
from cdgp.cli.output import show
from cdgp.problem.labeling import labeling_number
from cdgp.report.summary import caveats, deciding_measure, too_few_instances, unranked
from cdgp.report.wording import coloring_text, difference_text, percent_text, ranking_rule, seconds_text
from cdgp.run.result import Status, Stop
from cdgp.studies.comparison import Comparison
from cdgp.studies.scores import FINDING
from cdgp.studies.timing import has_late_coloring, has_late_proof, value_in_time

_LONGEST_LISTING = 500
_FINDINGS_SHOWN = 50
_COUNTS = {"time-outs": "time_outs", "misses": "misses", "errors": "errors", "wrong": "contradictions"}
_COUNTS["no coloring"] = "uncolored"
_TIMES = {
    "primal integral": "primal_integral",
    "PAR-2": "par2",
    "total time": "total_seconds",
    "CPU time": "cpu_seconds",
}
_SHOUTED = {"contradiction": "WRONG", "miss": "MISS"}
_STYLES = {
    "contradiction": "bold red",
    "error": "red",
    "miss": "yellow",
    "untrusted": "yellow",
    "optimal": "green",
    "infeasible": "green",
}


def show_comparison(comparison: Comparison) -> None:
    if len(comparison.instances) <= _LONGEST_LISTING:
        runs = defaultdict(list)
        for run in comparison.runs:
            runs[run.instance, run.result.solver].append(run)
        solvers = comparison.solvers
        rows = ([name, *(_cell(comparison, runs[name, solver]) for solver in solvers)] for name in comparison.instances)
        show_table(["instance", *solvers], rows)
        for name, verdict in comparison.verdicts.items():
            number = labeling_number(comparison.instances[name], verdict.span)
            labeled = "" if number is None else f"; labeling number {'at most ' * (verdict.state != 'optimal')}{number}"
            show(f"{name}: {verdict}{labeled}" + "; certified" * (comparison.assurances[name] == "certified"))
    else:
        states = Counter(verdict.state for verdict in comparison.verdicts.values())
        show(", ".join(f"{count} {state}" for state, count in states.items()) + "; --json or the report lists them")
    show()
    _show_findings(comparison)
    if comparison.runs:
        show_ranking(comparison)


def show_ranking(comparison: Comparison) -> None:
    is_finding, scores = comparison.contest == FINDING, comparison.scores
    columns: dict[str, list[object]] = {
        "rank": [s.rank or "none" for s in scores],
        "solver": [s.solver for s in scores],
    }
    if is_finding:
        columns["at target"] = [percent_text(s.success_rate) for s in scores]
        columns["time to target"] = [seconds_text(s.target_par2) for s in scores]
    columns["proven"] = [f"{s.proven}/{s.runs}" for s in scores]
    columns |= {heading: [getattr(s, name) for s in scores] for heading, name in _COUNTS.items()}
    columns["mean gap"] = [percent_text(s.mean_gap) for s in scores]
    columns |= {heading: [seconds_text(getattr(s, name)) for s in scores] for heading, name in _TIMES.items()}
    if comparison._provers and len(scores) > 1:
        other = "proving" if is_finding else "finding"
        columns[f"in {other}"] = [getattr(s, f"{other}_rank") or "none" for s in scores]
    show_table(list(columns), zip(*columns.values(), strict=True))
    show(ranking_rule(comparison))
    show("PAR-2 is the mean time to a proof, where a run without one in time costs twice its limit.")
    if is_finding:
        show("The time to target is counted likewise. Without --target, the target is the best known value.")
    for sentence in unranked(comparison):
        show(sentence)
    neighbors = set(map(frozenset, pairwise(score.solver for score in comparison.scores)))
    for difference in comparison.significance():
        if set(difference.pair) in neighbors:
            show(difference_text(difference))
    for remark in filter(None, [too_few_instances(comparison, deciding_measure(comparison)), *caveats(comparison)]):
        show(remark)
    for warning in comparison.warnings:
        show(f"warning: {warning}")


def _cell(comparison: Comparison, runs: list[RunRecord]) -> Text:
    """Describe the runs: the best span in time, the worst outcome, and the median time to the proof or the end."""
    if not runs:
        return styled("not run", "dim")
    is_doubted = runs[0].result.solver in comparison.discredited
    words = {comparison.finding_of(r) or ("untrusted" if is_doubted and r.result.proven else _word(r)) for r in runs}
    order = ["contradiction", "error", "miss", "refused", "untrusted", "unknown", "feasible", "infeasible", "optimal"]
    word = min(words, key=order.index)
    sound = [run for run in runs if run.result.status is not Status.ERROR or comparison.finding_of(run)]
    spans = sorted({span for run in sound if (span := value_in_time(run)) is not None})
    lines = [f"{spans[0] if spans else '-'} {_SHOUTED.get(word, word)}"]
    if len(spans) > 1:
        lines.append(f"worst seed {spans[-1]}")
    if spans and all(run.result.found_by == "greedy" for run in sound):
        lines.append("greedy start")
    if any(has_late_coloring(run) or has_late_proof(run) for run in runs):
        lines.append(f"late: {min((run.result.value for run in runs if run.result.value), default='proof')}")
    seconds = median(comparison.proof_seconds(run) or run.result.seconds for run in runs)
    return styled("\n".join([*lines, seconds_text(seconds)]), _STYLES.get(word, ""))


def _word(run: RunRecord) -> str:
    if run.result.stop is Stop.REFUSED:
        return "refused"
    if run.result.status is not Status.ERROR and (has_late_coloring(run) or has_late_proof(run)):
        return "unknown" if value_in_time(run) is None else "feasible"
    return str(run.result.status)


def _show_findings(comparison: Comparison) -> None:
    lines = []
    for finding in comparison.contradictions:
        lines.append(f"CONTRADICTION on {finding.instance}: {finding.solver} (seed {finding.seed}) {finding.message}")
        if finding.witness is not None:
            lines.append(f"  witness from {finding.witness_solver}: {coloring_text(finding.witness, 2000)}")
    lines += [f"IMPROVEMENT on {f.instance}: {f.solver} (seed {f.seed}) {f.message}" for f in comparison.improvements]
    for run in comparison.runs:
        if run.result.status is Status.ERROR and not comparison.finding_of(run):
            lines.append(f"error on {run.instance}: {run.result.solver} {run.result.stop}: {run.result.message}")
    lesser = [f"miss on {miss.instance}: {miss.solver} {miss.message}" for miss in comparison.misses]
    lesser += [f"refused on {r.instance}: {r.result.message}" for r in comparison.runs if _word(r) == "refused"]
    lesser = list(dict.fromkeys(lesser))
    lines += lesser[:_FINDINGS_SHOWN]
    if len(lesser) > _FINDINGS_SHOWN:
        lines.append(f"and {len(lesser) - _FINDINGS_SHOWN} more; --json or the report lists them")
    for line in [*lines, ""] if lines else ():
        show(line)
