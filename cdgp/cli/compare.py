"""`cdgp compare` and `cdgp report`."""

from argparse import Namespace
from collections import Counter, defaultdict
from statistics import median

from rich.text import Text

from cdgp.checks.crosscheck import RunRecord
from cdgp.cli import DONE, FAILED, INTERRUPTED, say
from cdgp.cli.display import progress_bar, show, show_json, show_table, styled
from cdgp.cli.inputs import given, read_instances, settings_of, split_solvers
from cdgp.errors import InputError
from cdgp.report.wording import coloring_text, machine_warning, seconds_text
from cdgp.result import Status, Stop
from cdgp.studies import compare as harness
from cdgp.studies.comparison import Comparison
from cdgp.studies.study_file import read_study_file

_LONGEST_LISTING = 500
_FINDINGS_SHOWN = 50
_STYLES = {
    "contradiction": "bold red",
    "error": "red",
    "miss": "yellow",
    "optimal": "green",
    "infeasible": "green",
}


def compare(arguments: Namespace) -> int:
    solvers = None if arguments.solvers is None else split_solvers(arguments.solvers)
    if arguments.seed is not None:
        if arguments.seeds is not None:
            raise InputError("give --seed or --seeds, not both")
        arguments.seeds = [arguments.seed]
    paths = arguments.files
    if any(path.lower().endswith(".toml") for path in paths):
        if len(paths) > 1:
            raise InputError("a study file stands alone; list the instances in it")
        described = read_study_file(paths[0])
        vars(arguments).update(described | given(arguments, *described))
        paths, solvers = described["instances"], solvers or described.get("solvers")
    settings = settings_of(arguments)
    instances = read_instances(arguments, paths)
    default = " (the default; --time-limit changes it)" if arguments.time_limit is None else ""
    say(f"{len(instances)} instances; time limit {settings.time_limit:g} s a run{default}")
    options = given(arguments, "time_limit", "threads", "seeds", "jobs", "memory_limit", "out", "known", "scheduler")
    with progress_bar("runs") as advance:
        comparison = harness.compare(instances, solvers, on_progress=advance, **options)
    if arguments.json:
        show_json(comparison.to_json())
    else:
        show_comparison(comparison)
    if warning := machine_warning(comparison):
        say(f"notice: {warning}")
    if arguments.out is not None:
        fresh = len(comparison.runs) - comparison.reused
        say(f"{arguments.out}: {fresh} new runs, {comparison.reused} reused; `cdgp report` turns it into a report")
    if comparison.interrupted:
        say("interrupted" + ("; the same command resumes" if arguments.out else ""))
        return INTERRUPTED
    return FAILED if comparison.contradictions or comparison.failures else DONE


def report(arguments: Namespace) -> int:
    from cdgp.report import write_report

    comparison = harness.load_study(arguments.study, superseded=arguments.superseded)
    scatter = None if arguments.scatter is None else split_solvers(arguments.scatter)
    page = write_report(comparison, arguments.out or arguments.study, scatter=scatter, bounds=arguments.bounds)
    if warning := machine_warning(comparison):
        say(f"notice: {warning}")
    show(str(page))
    say(
        f"{len(comparison.runs)} runs, {len(comparison.contradictions)} contradictions, "
        f"{len(comparison.misses)} misses; tables and plots are in {page.parent / 'report'}"
    )
    return DONE


def show_comparison(comparison: Comparison) -> None:
    if len(comparison.instances) <= _LONGEST_LISTING:
        runs = defaultdict(list)
        for run in comparison.runs:
            runs[run.instance, run.result.solver].append(run)
        solvers = comparison.solvers
        rows = ([name, *(_cell(comparison, runs[name, solver]) for solver in solvers)] for name in comparison.instances)
        show_table(["instance", *solvers], rows)
        for name, verdict in comparison.verdicts.items():
            show(f"{name}: {verdict}")
    else:
        states = Counter(verdict.state for verdict in comparison.verdicts.values())
        show(", ".join(f"{count} {state}" for state, count in states.items()) + "; --json or the report lists them")
    show()
    _show_findings(comparison)
    show_table(
        ["rank", "solver", "proven", "time-outs", "misses", "errors", "wrong", "PAR-2", "total time"],
        (
            [rank, s.solver, f"{s.proven}/{s.runs}", s.time_outs, s.misses, s.errors, s.contradictions,
             seconds_text(s.par2), seconds_text(s.total_seconds)]
            for rank, s in enumerate(comparison.ranking(), 1)
        ),
    )  # fmt: skip
    show("PAR-2 is the mean time to a proof, where a run without one costs twice its limit.")


def _cell(comparison: Comparison, runs: list[RunRecord]) -> Text:
    """Over several seeds: the range of spans, the worst outcome and the median time."""
    if not runs:
        return styled("not run", "dim")
    words = {comparison.finding_of(run) or _word(run) for run in runs}
    order = ["contradiction", "error", "miss", "refused", "unknown", "feasible", "infeasible", "optimal"]
    word = min(words, key=order.index)
    spans = sorted({run.result.span for run in runs if run.result.span is not None})
    span = "-" if not spans else str(spans[0]) if len(spans) == 1 else f"{spans[0]}..{spans[-1]}"
    shown = {"contradiction": "WRONG", "miss": "MISS"}.get(word, word)
    return styled(f"{span} {shown}\n{seconds_text(median(run.result.seconds for run in runs))}", _STYLES.get(word, ""))


def _word(run: RunRecord) -> str:
    return "refused" if run.result.stop is Stop.REFUSED else str(run.result.status)


def _show_findings(comparison: Comparison) -> None:
    lines = []
    for finding in comparison.contradictions:
        lines.append(f"CONTRADICTION on {finding.instance}: {finding.solver} (seed {finding.seed}) {finding.message}")
        if finding.witness is not None:
            lines.append(f"  witness from {finding.witness_solver}: {coloring_text(finding.witness, 2000)}")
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
