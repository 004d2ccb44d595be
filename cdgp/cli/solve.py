"""`cdgp solve`."""

import sys
import threading
import time
from argparse import Namespace
from dataclasses import replace

from cdgp.cli import BAD_INPUT, DONE, FAILED, INTERRUPTED, NO_PLAN_EXISTS, UNDECIDED, say
from cdgp.cli.answer import posed_text, show_result
from cdgp.cli.inputs import read_instance, settings_of
from cdgp.cli.output import show, show_json
from cdgp.errors import InputError, counted
from cdgp.io import kinds, output
from cdgp.io.labels import labels_by_text
from cdgp.io.solutions import result_to_json, solution_kind, write_solution
from cdgp.limits import CERTIFYING_FACTOR
from cdgp.problem.instance import Instance
from cdgp.problem.labeling import labeling_number
from cdgp.problem.questions import terms_of
from cdgp.report.wording import certification_text, objective_text, question_text
from cdgp.run.result import Progress, Result, Status, Stop
from cdgp.run.run import Settings
from cdgp.suites.catalog import Entry, entry_of
from cdgp.workers.backends import LoadedBackend, memory_bytes
from cdgp.workers.executors import run_one
from cdgp.workers.supervisor import Supervisor

_LOG_LINES_SHOWN = 10


def solve(arguments: Namespace) -> int:
    settings, memory_limit = settings_of(arguments), memory_bytes(arguments.memory_limit)
    outputs = _outputs(arguments)
    seconds = arguments.certificate_time_limit
    certifying = replace(
        settings, time_limit=min(CERTIFYING_FACTOR * settings.time_limit, 1e9) if seconds is None else seconds
    )
    instance = read_instance(arguments).posed(max_color=arguments.max_color)
    settings = replace(settings, target=_target(instance, arguments.target))
    if is_counted := arguments.count or arguments.all is not None:
        from cdgp.cli.counting import count_colorings, count_text
        from cdgp.counting import countable

        countable(instance, None)
    if arguments.certificate is not None:
        from cdgp.certificates.questions import NO_RULES, has_rules

        if not has_rules(instance):
            raise InputError(NO_RULES)
    if arguments.json or arguments.out or arguments.certificate:
        labels_by_text(instance.labels)
    with Supervisor() as supervisor, _Ticker(instance.objective) as ticker:
        loaded = LoadedBackend.of(arguments.solver, supervisor)
        output.check_all(outputs)
        default = " (the default; --time-limit changes it)" if arguments.time_limit is None else ""
        say(
            f"{instance.name}: {posed_text(instance.problem, instance.demands is not None)}"
            f"{objective_text(instance.objective, terms_of(instance))}, "
            f"{counted(instance.n, 'vertex')}, {counted(instance.m, 'edge')}; "
            f"{loaded.title}, time limit {settings.time_limit:g} s{default}"
        )
        # The catalog is read while the worker solves.
        (lookup := threading.Thread(target=_catalog_entry, args=[instance])).start()
        result = run_one(supervisor, loaded.job(instance, settings, memory_limit), ticker.note).result
        lookup.join()
    # The files are written even if standard output has closed, and a failed write cannot hide the result.
    count, number = None, labeling_number(instance, result.span)
    try:
        if not arguments.json:
            show_result(result, number)
        if is_counted and result.status is not Status.ERROR and result.stop is not Stop.REFUSED:
            sys.stdout.flush()
            count = count_colorings(
                arguments, instance, result, settings.time_limit - result.seconds, supervisor.interrupted
            )
        if arguments.json:
            more: dict[str, object] = {"options": loaded.options}
            more |= {"labeling_number": number} if instance.labeling else {}
            more |= {} if count is None else {"count": count.colorings, "count_is_complete": count.is_complete}
            show_json(result_to_json(result) | vars(settings) | more)
        else:
            if count is not None:
                show(f"{'count':12} {count_text(instance, count)}")
            _say_what_is_known(instance, result, settings)
        if loaded.options.get("log") is True and not arguments.json:
            for line in result.log.splitlines():
                say(line)
        if result.status is Status.ERROR or result.stop is Stop.REFUSED:
            for line in result.log.splitlines()[-_LOG_LINES_SHOWN:]:
                say(f"log: {line}")
            say(f"error: {result.solver}: {result.message}")
    finally:
        _write_files(arguments, instance, result)
    code = INTERRUPTED if supervisor.interrupted.is_set() else _exit_code(arguments, result)
    code = code or (UNDECIDED if count is not None and not count.is_complete else DONE)
    if arguments.certificate is None:
        return code
    if code not in (INTERRUPTED, FAILED, BAD_INPUT) and (result.proven or result.lower_bound is not None):
        return _certify(arguments, instance, result, certifying, memory_limit) or code
    say(f"{arguments.certificate} was not written: the run ended without a claim to certify")
    output.set_aside(arguments.certificate, kinds.CERTIFICATE)
    return code or UNDECIDED


def _target(instance: Instance, given: int | str | None) -> int | None:
    if not isinstance(given, str):
        return given
    from cdgp.studies.known import match_known

    return match_known(None, [instance]).targets([instance])[instance.name]


def _outputs(arguments: Namespace) -> list[tuple[str | None, kinds.Kind]]:
    """Return the files that the flags ask for, each with its kind. A flag that was not given has no path."""
    kind = kinds.RESULT if arguments.out is None else solution_kind(arguments.out)
    if arguments.row_per_cell and kind is not kinds.PLAN:
        raise InputError("--row-per-cell lays out a table; name one with --out, such as plan.csv")
    if arguments.plot is not None:
        from cdgp.report.drawing import check_picture_suffix

        check_picture_suffix(arguments.plot)
    if arguments.all is not None:
        from cdgp.cli.counting import check_suffix

        check_suffix(arguments.all)
    others = (arguments.plot, kinds.PLOT), (arguments.certificate, kinds.CERTIFICATE), (arguments.all, kinds.COLORINGS)
    return [(arguments.out, kind), *others]


def _lacks_plan(arguments: Namespace, result: Result) -> bool:
    return arguments.out is not None and solution_kind(arguments.out) is kinds.PLAN and result.colors is None


def _exit_code(arguments: Namespace, result: Result) -> int:
    if result.status is Status.ERROR or result.stop is Stop.REFUSED:
        return FAILED if result.status is Status.ERROR else BAD_INPUT
    if _lacks_plan(arguments, result):
        return NO_PLAN_EXISTS if result.status is Status.INFEASIBLE else UNDECIDED
    # The SAT backends write a proof of their own on request, and say here what came of it.
    return UNDECIDED if str(result.stats.get("drat")).startswith("not written") else DONE


def _catalog_entry(instance: Instance) -> Entry | None:
    if instance.max_color is not None or (entry := entry_of(instance)) is None:
        return None
    import cdgp.studies.known  # noqa: F401

    return entry


def _say_what_is_known(instance: Instance, result: Result, settings: Settings) -> None:
    if (entry := _catalog_entry(instance)) is None:
        return
    from cdgp.checks.crosscheck import RunRecord, cross_check
    from cdgp.studies.known import match_known

    sys.stdout.flush()
    say(f"known: {'' if entry.best.infeasible else instance.objective + ' '}{entry.best}, from {entry.source}")
    known, name = match_known(None, [instance]), instance.name
    run = RunRecord(name, result, settings)
    verdict = cross_check(instance, [run], known.optima.get(name), known.bounds.get(name), entry.source)
    for finding in verdict.improvements:
        say(f"IMPROVEMENT: {finding.solver} {finding.message}")
    for finding in (finding for finding in verdict.contradictions if finding.kind == "known value"):
        say(f"CONTRADICTION: {finding.solver} {finding.message}")


def _certify(
    arguments: Namespace, instance: Instance, result: Result, settings: Settings, memory_limit: int | None
) -> int:
    from cdgp.checks.certify import certify_with, supervised

    sys.stdout.flush()
    with Supervisor() as supervisor:
        outcome = certify_with(supervised(supervisor, memory_limit), instance, result, arguments.certificate, settings)
    say(certification_text(outcome, arguments.certificate, question_text(instance, arguments.uniform)))
    return DONE if outcome.certified else FAILED if outcome.failed else UNDECIDED


def _write_files(arguments: Namespace, instance: Instance, result: Result) -> None:
    if _lacks_plan(arguments, result):
        cause = "there is no coloring" if result.status is Status.INFEASIBLE else "no coloring was found"
        say(f"{arguments.out} was not written: {cause}")
        output.set_aside(arguments.out, kinds.PLAN)
    elif arguments.out is not None:
        write_solution(result, arguments.out, row_per_cell=arguments.row_per_cell)
    if arguments.plot is not None:
        from cdgp.report.drawing import draw

        draw(instance, result, arguments.plot)


class _Ticker:
    """Shows the latest bounds four times a second, if they have changed."""

    def __init__(self, objective: str) -> None:
        self._objective = objective
        self._latest: Progress | None = None
        self._done = threading.Event()
        self._thread = threading.Thread(target=self._tick, daemon=True)

    def note(self, point: Progress) -> None:
        self._latest = point

    def _tick(self) -> None:
        shown, hint_at = None, time.monotonic() + 4
        while not self._done.wait(0.25):
            if (point := self._latest) is not shown and point is not None:
                value = "-" if point.value is None else point.value
                say(f"{point.seconds:8.2f} s  lower bound {point.lower_bound or '-'}  {self._objective} {value}")
                shown = point
            elif shown is None and time.monotonic() > hint_at:
                say("no bound yet (on first use a native backend compiles, outside the time limit)")
                hint_at = float("inf")

    def __enter__(self) -> "_Ticker":
        self._thread.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._done.set()
        self._thread.join()
