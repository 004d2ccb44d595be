"""`cdgp compare` on files and streams of many graphs."""

import json
import sys
from argparse import Namespace
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path
from typing import Any

from cdgp.cli import DONE, FAILED, INTERRUPTED, say
from cdgp.cli.display import progress_bar
from cdgp.cli.inputs import given, named_for_reading, options_of, settings_of
from cdgp.cli.question import named_for_question, posed
from cdgp.errors import InputError, counted
from cdgp.io import kinds, output
from cdgp.io.graph_streams import coded_graphs
from cdgp.io.options import Choices
from cdgp.io.tables.writing import table_bytes
from cdgp.problem.instance import Instance
from cdgp.run.registry import SolverLike
from cdgp.run.run import integer_in
from cdgp.studies.comparison import Comparison
from cdgp.studies.graph_table import FILE_NAME, Sweep, graph_row
from cdgp.studies.lineup import Lineup
from cdgp.workers.backends import memory_bytes

MOST_IN_A_STUDY = 2000
"""A study holds all its runs in memory, and its default backends take minutes for so many graphs."""
_ONLY_IN_A_STUDY = ("known", "certify", "scheduler", "worker_timeout", "retry_failed", "rerun")
Graphs = Iterator[tuple[str, Instance]]


def graphs_in(arguments: Namespace, paths: Iterable[str]) -> tuple[list[tuple[str, Instance]], Graphs | None]:
    """Return the graphs with their codes if a study can hold them, and otherwise an iterator over all of them."""
    options = options_of(arguments, Choices())
    graphs = (
        (code, named_for_question(arguments, named_for_reading(arguments, posed(arguments, graph, options.choices))))
        for path in paths
        for code, graph in coded_graphs(path, options)
    )
    first = list(islice(graphs, MOST_IN_A_STUDY + 1))
    return (first, None) if len(first) <= MOST_IN_A_STUDY else ([], chain(first, graphs))


def table_path(arguments: Namespace) -> Path | None:
    """Return the checked path of the table, if there is a folder for it."""
    if arguments.out is None:
        return None
    output.check(path := output.make_folder(arguments.out) / FILE_NAME, kinds.GRAPHS)
    return path


def write_table(path: Path, codes: Sequence[str], comparison: Comparison) -> None:
    """Write the rows of the comparison's last instances, which have these codes."""
    runs = defaultdict(list)
    for run in comparison.runs:
        runs[run.instance].append(run)
    graphs = zip(codes, list(comparison.instances.values())[-len(codes) :], strict=True)
    rows = (graph_row(code, own, comparison.verdicts[own.name], runs[own.name]) for code, own in graphs)
    output.write(path, kinds.GRAPHS, b"".join(_csv_lines(rows)))
    say(f"{path} has a row for each graph")


def sweep(arguments: Namespace, graphs: Graphs, solvers: Sequence[SolverLike] | None) -> int:
    """Compare on more graphs than a study holds. Only the table remains of the runs."""
    unusable = [*given(arguments, *_ONLY_IN_A_STUDY), *["target known"] * (arguments.target == "known")]
    if unusable:
        raise InputError(f"--{unusable[0].replace('_', '-')} needs a study, which holds {MOST_IN_A_STUDY:,} graphs")
    settings = replace(settings_of(arguments), target=arguments.target)
    all_settings = [replace(settings, seed=seed) for seed in dict.fromkeys(arguments.seeds or [settings.seed])]
    jobs = integer_in("jobs", 1 if arguments.jobs is None else arguments.jobs, 1, 4096)
    lineup, path = Lineup(solvers or ["auto"]), table_path(arguments)
    say(f"over {MOST_IN_A_STUDY:,} graphs, so only a row for each is kept; time limit {settings.time_limit:g} s a run")
    capped = ((code, graph.posed(max_color=arguments.max_color)) for code, graph in graphs)
    faults, states = list[InputError](), Counter[str]()
    with closing(Sweep()) as done:
        with progress_bar("graphs") as advance:
            limit = memory_bytes(arguments.memory_limit)
            done.run(
                _until_fault(capped, faults), lineup, all_settings, limit, jobs, lambda count: advance(count, None)
            )
        _deliver(_tallied(done.rows(), states), path, arguments.json)
    outcome = ", ".join(f"{count:,} {state}" for state, count in states.items())
    say(f"{counted(done.count, 'graph')}: {outcome}" + f"; the table is {path}" * (path is not None))
    for cause, count in done.failures.items():
        say(f"{cause} in {counted(count, 'run')}")
    for solver, finding in done.discredited.items():
        say(f"CONTRADICTION: none of the claims of {solver} counts: on {finding.instance} it {finding.message}")
    if faults:
        raise faults[0]
    return INTERRUPTED if done.interrupted else FAILED if done.discredited or done.has_errors else DONE


def _until_fault(graphs: Graphs, faults: list[InputError]) -> Graphs:
    """End at a faulty line, so that the hours spent on those before it are not lost."""
    try:
        yield from graphs
    except InputError as error:
        faults.append(error)


def _tallied(rows: Iterable[dict[str, Any]], states: Counter[str]) -> Iterator[dict[str, Any]]:
    for row in rows:
        states[row["verdict"]] += 1
        yield row


def _deliver(rows: Iterator[dict[str, Any]], path: Path | None, as_json: bool) -> None:
    if as_json:
        rows = _printed_as_json(rows)
    if path is not None:
        with output.atomic(path, kinds.GRAPHS) as draft, draft.open("wb") as file:
            file.writelines(_csv_lines(rows))
    else:
        sys.stdout.writelines("" if as_json else line.decode() for line in _csv_lines(rows))


def _printed_as_json(rows: Iterable[dict[str, Any]]) -> Iterator[dict[str, Any]]:
    print('{"format": "cdgp-graphs", "version": 1, "graphs": [', end="")
    for number, row in enumerate(rows):
        print(", " * bool(number) + json.dumps(row), end="")
        yield row
    print("]}")


def _csv_lines(rows: Iterable[Mapping[str, Any]]) -> Iterator[bytes]:
    header: list[str] = []
    for row in rows:
        if not header:
            yield table_bytes([header := list(row)], ".csv")
        yield table_bytes([[row.get(name) for name in header]], ".csv")
