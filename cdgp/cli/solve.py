"""`cdgp solve`."""

import sys
import threading
import time
from argparse import Namespace
from dataclasses import replace
from itertools import accumulate, groupby, islice

from cdgp.cli import BAD_INPUT, DONE, FAILED, INTERRUPTED, NO_PLAN_EXISTS, UNDECIDED, say
from cdgp.cli.inputs import read_instance, settings_of
from cdgp.cli.output import show, show_json
from cdgp.errors import InputError, counted
from cdgp.io import kinds, output
from cdgp.io.labels import labels_by_text
from cdgp.io.solutions import result_to_json, solution_kind, write_solution
from cdgp.limits import CERTIFYING_FACTOR
from cdgp.problem.instance import RELAXABLE, Instance, Problem
from cdgp.problem.posing import terms_of
from cdgp.report.wording import certification_text, coloring_text, constraint_text, objective_text, question_text
from cdgp.run.result import Evidence, Progress, Result, Status, Stop
from cdgp.run.run import Settings
from cdgp.suites.catalog import Entry, entry_of
from cdgp.workers.entrant import Entrant, memory_bytes
from cdgp.workers.executors import run_one
from cdgp.workers.supervisor import Supervisor

_COLORS_SHOWN = 200
_EVIDENCE_SHOWN, _CONSTRAINTS_SHOWN = 40, 100
_LOG_LINES_SHOWN = 10


def solve(arguments: Namespace) -> int:
    settings, memory_limit = settings_of(arguments), memory_bytes(arguments.memory_limit)
    outputs = _outputs(arguments)
    seconds = arguments.certificate_time_limit
    certifying = replace(
        settings, time_limit=min(CERTIFYING_FACTOR * settings.time_limit, 1e9) if seconds is None else seconds
    )
    instance = read_instance(arguments).posed(max_color=arguments.max_color)
    if arguments.certificate is not None:
        from cdgp.certificates.questions import NO_RULES, has_rules

        if not has_rules(instance):
            raise InputError(NO_RULES)
    if arguments.json or arguments.out or arguments.certificate:
        labels_by_text(instance.labels)
    with Supervisor() as supervisor, _Ticker(instance.objective) as ticker:
        entrant = Entrant.of(arguments.solver, supervisor)
        output.check_all(outputs)
        default = " (the default; --time-limit changes it)" if arguments.time_limit is None else ""
        say(
            f"{instance.name}: {_posed(instance.problem, instance.demands is not None)}"
            f"{objective_text(instance.objective, terms_of(instance))}, "
            f"{counted(instance.n, 'vertex')}, {counted(instance.m, 'edge')}; "
            f"{entrant.title}, time limit {settings.time_limit:g} s{default}"
        )
        # The catalog is read while the worker solves.
        (lookup := threading.Thread(target=_catalog_entry, args=[instance])).start()
        result = run_one(supervisor, entrant.job(instance, settings, memory_limit), ticker.note).result
        lookup.join()
    # The files are written even if standard output has closed, and a failed write cannot hide the result.
    try:
        if arguments.json:
            show_json(result_to_json(result) | vars(settings) | {"options": entrant.options})
        else:
            _show_result(result)
            _say_what_is_known(instance, result, settings)
        if result.status is Status.ERROR or result.stop is Stop.REFUSED:
            for line in result.log.splitlines()[-_LOG_LINES_SHOWN:]:
                say(f"log: {line}")
            say(f"error: {result.solver}: {result.message}")
    finally:
        _write_files(arguments, instance, result)
    code = INTERRUPTED if supervisor.interrupted.is_set() else _exit_code(arguments, result)
    if arguments.certificate is None:
        return code
    if code not in (INTERRUPTED, FAILED, BAD_INPUT) and (result.proven or result.lower_bound is not None):
        return _certify(arguments, instance, result, certifying, memory_limit) or code
    say(f"{arguments.certificate} was not written: the run ended without a claim to certify")
    output.set_aside(arguments.certificate, kinds.CERTIFICATE)
    return code or UNDECIDED


def _posed(problem: Problem, has_demands: bool) -> str:
    return f"{problem} {'with' if has_demands else 'without'} demands" if problem is Problem.MINGEQ else problem


def _outputs(arguments: Namespace) -> list[tuple[str | None, kinds.Kind]]:
    """Return the files that the flags ask for, each with its kind. A flag that was not given has no path."""
    kind = kinds.RESULT if arguments.out is None else solution_kind(arguments.out)
    if arguments.row_per_cell and kind is not kinds.PLAN:
        raise InputError("--row-per-cell lays out a table; name one with --out, such as plan.csv")
    if arguments.plot is not None:
        from cdgp.report.drawing import check_picture_suffix

        check_picture_suffix(arguments.plot)
    return [(arguments.out, kind), (arguments.plot, kinds.PLOT), (arguments.certificate, kinds.CERTIFICATE)]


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


def _evidence_text(evidence: Evidence) -> str:
    named = list(map(str, evidence.vertices[:_EVIDENCE_SHOWN]))
    if evidence.prices is not None:
        named = [f"{label}={price:.4g}" for label, price in zip(named, evidence.prices, strict=False)]
    more = " ..." if len(evidence.vertices) > _EVIDENCE_SHOWN else ""
    text = f"{evidence.kind} of {counted(len(evidence.vertices), 'vertex')}: {' '.join(named)}{more}"
    if evidence.constraints is None:
        return text
    return f"{text}; these cannot hold together, and {'none can go' if evidence.is_minimal else 'some may be needless'}"


def _band_text(evidence: Evidence, first: int, last: int) -> str:
    count, others = sum(map(bool, evidence.prices or ())), not all(evidence.prices or ())
    fixed = "; the others count by their fixed colors" if others and evidence.kind == "prices" else ""
    return f"the colors {first} to {last}, for the {counted(count, 'vertex')} with a price{fixed}"


def _show_result(result: Result) -> None:
    reason = "" if result.proven else f" ({result.stop.replace('_', ' ')})"
    cpu = "" if result.cpu_seconds is None else f" ({result.cpu_seconds:.3f} of CPU)"
    asked = _posed(result.problem, bool(result.has_demands)) + objective_text(result.objective, result.terms)
    source = {"greedy": " (the greedy start)", "start": " (the plan to start from)"}.get(result.found_by or "", "")
    lines = {
        "status": f"{result.status}{reason}, under {asked}",
        "message": None if result.status is Status.ERROR or result.stop is Stop.REFUSED else result.message,
        result.objective: None if result.value is None else f"{result.value}{source}",
        **({} if result.objective == "span" else {"span": result.span}),
        "lower bound": result.lower_bound,
        "seconds": f"{result.seconds:.3f}{cpu}, after {result.setup_seconds:.2f} of imports and compilation",
        "stats": ", ".join(f"{k} {round(v, 6) if isinstance(v, float) else v}" for k, v in result.stats.items()),
    }
    if result.evidence is not None:
        lines["evidence"] = _evidence_text(result.evidence)
        lines["bottleneck"] = result.evidence.band and _band_text(result.evidence, *result.evidence.band)
    if result.colors is not None:
        counts = accumulate(len(own) if isinstance(own, list) else 1 for own in result.colors.values())
        shown = dict(islice(result.colors.items(), sum(count <= _COLORS_SHOWN for count in counts)))
        more = " ... (--out or --json gives all)" if len(shown) < len(result.colors) else ""
        lines["colors"] = (coloring_text(shown) + more).lstrip()
    for name, value in lines.items():
        if value not in (None, ""):
            show(f"{name:12} {value}")
    constraints = (result.evidence and result.evidence.constraints) or ()
    for constraint in constraints[:_CONSTRAINTS_SHOWN]:
        show(f"{'':12} {constraint_text(constraint)}")
    if len(constraints) > _CONSTRAINTS_SHOWN:
        show(f"{'':12} ... (--out or --json gives all {len(constraints)})")
    for kind, group in groupby(result.payments, key=lambda payment: payment.kind):
        payments = list(group)
        show(f"{kind:12} {len(payments):,}, at a cost of {sum(payment.weight for payment in payments):,}")
        for payment in payments[:_CONSTRAINTS_SHOWN]:
            show(f"{'':12} {payment}" + f" (weight {payment.weight})" * (payment.weight != 1))
        if len(payments) > _CONSTRAINTS_SHOWN:
            show(f"{'':12} ... (--out or --json gives all)")
    ways = [f"--relax {name}" for name in RELAXABLE if f"relax {name}" not in result.terms]
    if result.status is Status.INFEASIBLE and result.problem is not Problem.EQ and ways:
        show(f"{'advice':12} {' or '.join(ways)} gives the best plan that fits, and lists what it gives up")
        if "keep" in result.terms and result.max_color is not None:
            show(f"{'':12} --max-color sets the band, which otherwise ends at the span of the plan to keep")
