"""`cdgp compare`, `report` and `merge`."""

from argparse import Namespace
from collections.abc import Sequence

from cdgp.cli import DONE, FAILED, INTERRUPTED, UNDECIDED, say
from cdgp.cli.display import progress_bar
from cdgp.cli.graphs import MOST_IN_A_STUDY, graphs_in, sweep, table_path, write_table
from cdgp.cli.inputs import given, read_instances, settings_of
from cdgp.cli.output import show, show_json
from cdgp.cli.standings import show_comparison
from cdgp.errors import InputError, counted
from cdgp.io.graph_streams import holds_graphs
from cdgp.problem.instance import Instance
from cdgp.run.backend_text import split_outside_brackets
from cdgp.run.registry import SolverLike
from cdgp.studies.compare import compare as run_comparison
from cdgp.studies.comparison import Comparison
from cdgp.studies.extend import extend
from cdgp.studies.loading import Reader
from cdgp.studies.merge import merge_studies
from cdgp.studies.repeat import repeat
from cdgp.studies.stored_code import listing, recipes_of
from cdgp.studies.study_file import read_study_file

_EXECUTION = ("jobs", "out", "scheduler", "worker_timeout", "retry_failed", "certify")


def compare(arguments: Namespace) -> int:
    if arguments.again is None and (arguments.show_code or arguments.trust_code):
        raise InputError("--show-code and --trust-code go with --again")
    if arguments.show_code:
        return _show_code(arguments)
    if arguments.again is not None or arguments.add_to is not None:
        return _conclude(arguments, _add(arguments) if arguments.again is None else _run_again(arguments))
    paths, solvers = _described(arguments)
    streams = list(filter(holds_graphs, paths))
    graphs, endless = graphs_in(arguments, streams)
    others = [path for path in paths if path not in streams]
    if endless is not None:
        if others:
            raise InputError(f"a study holds {MOST_IN_A_STUDY:,} graphs; compare on more without {others[0]}")
        return sweep(arguments, endless, solvers)
    instances = (read_instances(arguments, others) if others else []) + [graph for _, graph in graphs]
    if not instances:
        raise InputError("standard input holds no graph")
    table = table_path(arguments) if graphs else None
    comparison = _run(arguments, instances, solvers)
    if table is not None:
        write_table(table, [code for code, _ in graphs], comparison)
    return _conclude(arguments, comparison)


def _conclude(arguments: Namespace, comparison: Comparison) -> int:
    if arguments.json:
        show_json(comparison.to_json())
    else:
        show_comparison(comparison)
    for warning in comparison.warnings if arguments.json else ():
        say(f"notice: {warning}")
    if arguments.out is not None:
        fresh = len(comparison.runs) - comparison.reused
        counts = f"{counted(fresh, 'new run')}, {comparison.reused} reused"
        say(f"{arguments.out}: {counts}; `cdgp report` turns it into a report")
        if comparison.failures and comparison.reused and not arguments.retry_failed:
            say("failed runs are stored like any other; --retry-failed repeats them")
    if comparison.interrupted:
        say("interrupted" + ("; the same command resumes" if arguments.out else ""))
        return INTERRUPTED
    if comparison.contradictions or comparison.failures:
        return FAILED
    return UNDECIDED if arguments.certify and comparison._uncertified_claims() else DONE


def _described(arguments: Namespace) -> tuple[list[str], Sequence[SolverLike] | None]:
    """Return the paths and the backends. A study file fills in the flags that were not given."""
    solvers = None if arguments.solvers is None else split_outside_brackets(arguments.solvers)
    if arguments.seed is not None:
        if arguments.seeds is not None:
            raise InputError("give --seed or --seeds, not both")
        arguments.seeds = [arguments.seed]
    if not (paths := arguments.files):
        raise InputError("name the instances or a study file, or repeat a stored study with --again")
    if any(path.lower().endswith(".toml") for path in paths):
        if len(paths) > 1:
            raise InputError("a study file stands alone; list the instances in it")
        described = read_study_file(paths[0])
        vars(arguments).update(described | given(arguments, *described))
        paths, solvers = described["instances"], solvers or described.get("solvers")
    return paths, solvers


def _run(arguments: Namespace, instances: list[Instance], solvers: Sequence[SolverLike] | None) -> Comparison:
    settings = settings_of(arguments)
    default = " (the default; --time-limit changes it)" if arguments.time_limit is None else ""
    say(f"{counted(len(instances), 'instance')}; time limit {settings.time_limit:g} s a run{default}")
    options = given(
        arguments, *_EXECUTION, "time_limit", "threads", "seeds", "memory_limit", "known", "max_color", "target"
    )
    with progress_bar("runs") as advance:
        return run_comparison(instances, solvers, on_progress=advance, rerun=_names(arguments.rerun), **options)


def _refuse_other_flags(arguments: Namespace, flag: str, *allowed: str) -> None:
    allowed += (flag, "solvers", "rerun", "json", "command", "files")
    others = [_flag(name) for name in given(arguments, *vars(arguments)) if name not in allowed]
    if others := [*arguments.files, *others]:
        raise InputError(f"{_flag(flag)} takes the instances and the limits from the study, so leave out {others[0]}")


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _add(arguments: Namespace) -> Comparison:
    _refuse_other_flags(arguments, "add_to", *(name for name in _EXECUTION if name != "out"))
    if not (solvers := _names([arguments.solvers or ""])):
        raise InputError("name the backends to add with --solvers")
    options, arguments.out = given(arguments, *_EXECUTION), arguments.add_to
    with progress_bar("runs") as advance:
        return extend(arguments.add_to, solvers, say, on_progress=advance, rerun=_names(arguments.rerun), **options)


def _run_again(arguments: Namespace) -> Comparison:
    _refuse_other_flags(arguments, "again", "trust_code", *_EXECUTION)
    solvers, options = _names([arguments.solvers or ""]), given(arguments, *_EXECUTION)
    with progress_bar("runs") as advance:
        options |= {"on_progress": advance, "rerun": _names(arguments.rerun)}
        return repeat(arguments.again, solvers, say, bool(arguments.trust_code), **options)


def _show_code(arguments: Namespace) -> int:
    with Reader(arguments.again) as store:
        chosen = store.load(superseded=False, lean=True).select(_names([arguments.solvers or ""]))
        lines = list(listing(recipes_of(store, chosen)))
    if arguments.json:
        show_json({"code": lines})
        return DONE
    for line in lines or ["These backends are all installed here, so the study's own code does not run."]:
        show(line)
    return DONE


def report(arguments: Namespace) -> int:
    from cdgp.report import write_report

    with Reader(arguments.study) as store:
        whole = store.load(arguments.superseded, lean=True)
    comparison = whole.select(_names([arguments.solvers or ""]), _names(arguments.instances))
    scatter = None if arguments.scatter is None else split_outside_brackets(arguments.scatter)
    folder = arguments.out or store.path.parent
    page = write_report(
        comparison,
        folder,
        scatter=scatter,
        bounds=arguments.bounds,
        families=arguments.family,
        published=arguments.published,
    )
    for finding in comparison.improvements:
        say(f"improvement on {finding.instance}: {finding.solver} {finding.message}")
    show(str(page))
    say(
        f"{counted(len(comparison.runs), 'run')}, {counted(len(comparison.contradictions), 'contradiction')}, "
        f"{counted(len(comparison.misses), 'miss')}; tables and plots are in {page.parent / 'report'}"
    )
    return DONE


def merge(arguments: Namespace) -> int:
    outcome = merge_studies(arguments.studies, arguments.out)
    if arguments.json:
        show_json(vars(outcome))
    say(f"{arguments.out}: {counted(outcome.added, 'run')} added, {outcome.duplicates} there already")
    if outcome.damaged:
        say(f"notice: {counted(outcome.damaged, 'damaged run')} left out")
    if outcome.superseded:
        say(
            f"notice: a later run with the same instance, backend and seed supersedes "
            f"{counted(outcome.superseded, 'run')}; "
            "`cdgp report --superseded` shows all"
        )
    return DONE


def _names(lists: list[str] | None) -> list[str]:
    return [name for text in lists or () for name in split_outside_brackets(text)]
