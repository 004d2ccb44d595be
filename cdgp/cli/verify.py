"""`cdgp verify` and `certify`."""

import math
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from enum import StrEnum
from typing import NamedTuple

from cdgp.certificates.checker import OutOfTime, Proof, check_certificate
from cdgp.certificates.questions import has_rules
from cdgp.checks.certify import Certification, certify_with, shortfall, supervised
from cdgp.checks.recheck import Recheck, UncheckableClaim, claimed_bound, faults_in, recheck
from cdgp.cli import DONE, FAILED, INTERRUPTED, UNDECIDED, say
from cdgp.cli.inputs import choices_of, given, read_instance, settings_of
from cdgp.cli.output import show, show_json
from cdgp.errors import InputError, notify
from cdgp.io import kinds, output
from cdgp.io.builder import NoDemands
from cdgp.io.options import Choices
from cdgp.io.solutions import Solution, read_solution_with, result_to_json, stated_question
from cdgp.limits import DEFAULT_CERTIFYING_TIME
from cdgp.problem.costs import payments_of
from cdgp.problem.evaluate import plan_of, span_of, value_of
from cdgp.problem.instance import Instance, Problem, capped
from cdgp.problem.labeling import labeling_number
from cdgp.problem.questions import terms_of
from cdgp.report.wording import certification_text, question_text
from cdgp.run.result import Status, Stop
from cdgp.run.run import Settings
from cdgp.suites.naming import names_a_suite
from cdgp.workers.backends import memory_bytes
from cdgp.workers.supervisor import Supervisor


class _Verdict(StrEnum):
    """What has become of a solution's claim of an optimum, a lower bound or infeasibility."""

    CERTIFIED = "certified"
    CONFIRMED = "confirmed"
    REFUTED = "refuted"
    REJECTED = "rejected"
    UNDECIDED = "undecided"
    UNCHECKED = "unchecked"


class _CheckedCertificate(NamedTuple):
    proof: Proof
    verdict: _Verdict
    cause: str | None = None
    """Why it is rejected or undecided."""


def verify(arguments: Namespace) -> int:
    instance, solution = _read(arguments)
    faults, claim = faults_in(instance, solution), _claim_in(solution)
    is_asked_to_check = arguments.recheck is not None or arguments.certificate is not None
    if not (faults or is_asked_to_check) and solution.colors is None and solution.status is not Status.INFEASIBLE:
        raise InputError("holds no coloring to verify", arguments.solution)
    colors = None if faults else solution.colors
    span, value = (None, None) if colors is None else (span_of(colors), value_of(instance, colors))
    payments = [] if colors is None else list(payments_of(instance, plan_of(instance, colors)))
    checked = second = None
    if not faults and arguments.certificate is not None:
        checked = _check_certificate(arguments, instance, solution)
    if not faults and arguments.recheck is not None:
        with _blaming(arguments.solution):
            second = recheck(instance, solution, arguments.recheck, settings_of(arguments))
    verdicts = [*([checked.verdict] if checked else []), *([_Verdict(second.outcome)] if second else [])]
    question = question_text(instance, arguments.uniform)
    if arguments.json:
        valid = None if not faults and solution.colors is None else not faults
        coloring = {"valid": valid, "span": span, "value": value, "fault": next(iter(faults), None), "faults": faults}
        coloring["payments"] = list(map(str, payments))
        claimed = claim and {
            "kind": claim,
            "lower_bound": claimed_bound(instance, solution),
            "verdict": _overall(verdicts),
        }
        checks = {"recheck": second and _recheck_json(second), "certificate": checked and _certificate_json(checked)}
        show_json(_question_json(instance, question) | coloring | {"claim": claimed} | checks)
    else:
        for fault in faults:
            show(f"invalid under {question}: {fault}")
        found = f"span {span}" if instance.objective == "span" else f"{instance.objective} {value}, span {span}"
        found += "" if (number := labeling_number(instance, span)) is None else f", largest label {number} from 0"
        if not faults:
            show(f"no coloring to check under {question}" if span is None else f"valid under {question}: {found}")
        for payment in payments:
            show(f"{payment.kind}: {payment}")
        if checked is not None:
            show(_certificate_text(checked, question, value, solution.max_color))
        if second is not None:
            show(f"{second.outcome}: {second.message}, under {question}")
        if claim and not (faults or verdicts):
            flags = "--certificate FILE or " * has_rules(instance) + "--recheck SOLVER"
            show(f"unchecked: {_claim_text(claim, solution, instance.objective)}; {flags} checks it")
    if second is not None and second.result.stop is Stop.INTERRUPTED:
        return INTERRUPTED
    has_failed = second is not None and second.result.status is Status.ERROR
    if faults or has_failed or _overall(verdicts) in (_Verdict.REFUTED, _Verdict.REJECTED):
        return FAILED
    return UNDECIDED if _Verdict.UNDECIDED in verdicts or (span is None and not verdicts) else DONE


def certify(arguments: Namespace) -> int:
    settings, memory_limit = _certifying_settings(arguments), memory_bytes(arguments.memory_limit)
    instance, solution = _read(arguments)
    output.check(arguments.certificate, kinds.CERTIFICATE)
    if faults := faults_in(instance, solution):
        outcome = Certification(False, f"the solution is invalid: {faults[0]}", failed=True)
        output.set_aside(arguments.certificate, kinds.CERTIFICATE)
    else:
        with Supervisor() as supervisor, _blaming(arguments.solution):
            runner = supervised(supervisor, memory_limit)
            outcome = certify_with(runner, instance, solution, arguments.certificate, settings)
    question = question_text(instance, arguments.uniform)
    if arguments.json:
        counterexample = outcome.counterexample and result_to_json(outcome.counterexample)
        show_json(_question_json(instance, question) | vars(outcome) | {"counterexample": counterexample})
    say(certification_text(outcome, arguments.certificate, question))
    return DONE if outcome.certified else FAILED if outcome.failed else UNDECIDED


def _certifying_settings(arguments: Namespace) -> Settings:
    return replace(Settings(DEFAULT_CERTIFYING_TIME), **given(arguments, "time_limit", "threads", "seed"))


def _claim_in(solution: Solution) -> str | None:
    """Return what the solution claims beyond its coloring: "infeasible", "optimal", "lower bound" or nothing."""
    if solution.status in (Status.INFEASIBLE, Status.OPTIMAL):
        return str(solution.status)
    return None if solution.lower_bound is None else "lower bound"


def _claim_text(claim: str, solution: Solution, objective: str) -> str:
    texts = {"infeasible": "there is no coloring", "optimal": f"this {objective} is optimal"}
    return "the claim that " + texts.get(claim, f"no {objective} is below {solution.lower_bound}")


def _overall(verdicts: list[_Verdict]) -> _Verdict:
    """Return the verdict of all checks together. One that speaks against the claim outweighs the others."""
    order = _Verdict.REFUTED, _Verdict.REJECTED, _Verdict.CERTIFIED, _Verdict.CONFIRMED, _Verdict.UNDECIDED
    return min(verdicts, key=order.index, default=_Verdict.UNCHECKED)


def _check_certificate(arguments: Namespace, instance: Instance, solution: Solution) -> _CheckedCertificate:
    seconds = _certifying_settings(arguments).time_limit
    try:
        proof = check_certificate(instance, arguments.certificate, time_limit=seconds)
    except OutOfTime as error:
        return _CheckedCertificate(Proof(), _Verdict.UNDECIDED, f"{error.cause}; --time-limit gives it more")
    flaw = shortfall(proof, instance, solution)
    return _CheckedCertificate(proof, _Verdict.CERTIFIED if flaw is None else _Verdict.REJECTED, flaw)


def _certificate_text(checked: _CheckedCertificate, question: str, value: int | None, max_color: int | None) -> str:
    proof, verdict, cause = checked
    if verdict is not _Verdict.CERTIFIED:
        return f"certificate {verdict} under {question}: {cause}"
    if proof.infeasible:
        return f"certified: there is no coloring under {question}"
    if proof.objective == "span" and max_color is not None and (proof.lower_bound or 0) > max_color:
        return f"certified: nothing fits within {max_color} under {question}"
    conclusion = ", so this one is optimal" if value == proof.lower_bound else ""
    return f"certified: no {proof.objective} is below {proof.lower_bound} under {question}{conclusion}"


def _question_json(instance: Instance, question: str) -> dict[str, object]:
    parts = {"problem": instance.problem, "demands": instance.demands is not None, "max_color": instance.max_color}
    return {"question": question, "objective": instance.objective, **parts}


def _certificate_json(checked: _CheckedCertificate) -> dict[str, object]:
    flaw = checked.cause if checked.verdict is _Verdict.REJECTED else None
    outcome = {"outcome": checked.verdict, "accepted": checked.verdict is _Verdict.CERTIFIED, "flaw": flaw}
    return vars(checked.proof) | outcome


def _recheck_json(second: Recheck) -> dict[str, object]:
    backend = {"solver": second.result.solver, "independent": second.is_independent}
    return {"outcome": second.outcome, "message": second.message, **backend}


@contextmanager
def _blaming(solution_file: str) -> Iterator[None]:
    try:
        yield
    except UncheckableClaim as error:
        raise error.locate(solution_file) from None


def _read(arguments: Namespace) -> tuple[Instance, Solution]:
    """Where neither the flag nor the instance asks for another problem than mingeq, the solution's holds."""
    stated = _take_question_from_result(arguments)
    instance, solution = _read_both(arguments, choices := choices_of(arguments))
    choices.check_found()
    if solution.problem not in (None, instance.problem):
        if arguments.problem is None and instance.problem is Problem.MINGEQ and not names_a_suite(arguments.file):
            instance = read_instance(arguments, explain=False, choices=choices, problem=solution.problem)
            notify(
                f"{arguments.solution} answers {solution.problem}, and is checked as that, though {arguments.file} "
                "alone reads as mingeq; --problem chooses the question"
            )
        else:
            if arguments.certificate is not None:
                # Its claim would be set aside, and the certificate would pass for a proof of it.
                raise InputError(
                    f"solves {solution.problem}, but the instance is {instance.problem}", arguments.solution
                )
            notify(f"{arguments.solution} solves {solution.problem}, so only its coloring is checked")
            solution = Solution(solution.colors)
    if stated is not None and stated != (instance.objective, terms_of(instance)):
        if lacking := [
            term for term in stated[1] if term not in terms_of(instance) and instance.objective == stated[0]
        ]:
            raise InputError(f"was solved with --{lacking[0]}; pass the same flag here", arguments.solution)
        if solution.colors is None or arguments.certificate is not None or getattr(arguments, "recheck", None):
            raise InputError(f"answers another question than {question_text(instance)}", arguments.solution)
        notify(f"{arguments.solution} answers another question, so only its coloring is checked")
        solution = Solution(solution.colors)
    _check_demands_agree(instance, solution, arguments.solution)
    asked = getattr(arguments, "max_color", None)
    instance = capped(instance, asked if asked is not None else instance.max_color or solution.max_color)
    if solution.status is Status.INFEASIBLE and (instance.max_color or 0) > (solution.max_color or math.inf):
        cause = f"says only that nothing fits within {solution.max_color}, but the question is {instance.max_color}"
        raise InputError(cause, arguments.solution)
    return instance, solution


def _take_question_from_result(arguments: Namespace) -> tuple[str, tuple[str, ...]] | None:
    """Return the objective and the terms that a stored result states. They stand in for flags that were not given."""
    if (stated := stated_question(arguments.solution, arguments.encoding)) is None:
        return None
    if (
        arguments.minimize is None
        and arguments.relax is None
        and (arguments.keep is None or stated.objective == "cost")
    ):
        arguments.minimize = stated.objective
        arguments.relax = [term.removeprefix("relax ") for term in stated.terms if term.startswith("relax ")] or None
        if arguments.keep is not None and getattr(arguments, "max_color", None) is None:
            arguments.max_color = stated.max_color
    if arguments.labeling is None:
        arguments.labeling = next((term.split()[-1] for term in stated.terms if term.startswith("labeling ")), None)
    return str(stated.objective), stated.terms


def _read_both(arguments: Namespace, choices: Choices) -> tuple[Instance, Solution]:
    """If `--demands` is given and the instance states none, each cell needs as many colors as the plan gives it."""
    try:
        instance = read_instance(arguments, choices=choices)
    except NoDemands:
        plain = read_instance(arguments, choices=choices, demands=None)
        instance = replace(plain, demands=(1,) * plain.n, separations=plain.separations or (1,) * plain.n)
        solution = read_solution_with(arguments.solution, instance, arguments.encoding, choices)
        if solution.status is None and solution.colors is not None:
            notify(f"{arguments.file} states no demands, so each cell's is the number of its colors in the plan")
            owned = (solution.colors.get(label) for label in plain.labels)
            counts = tuple(len(own) or 1 if isinstance(own, list) else 1 for own in owned)
            return replace(instance, demands=counts), solution
        raise
    return instance, read_solution_with(arguments.solution, instance, arguments.encoding, choices)


def _check_demands_agree(instance: Instance, solution: Solution, file: str) -> None:
    colors = (solution.colors or {}).values()
    has_lists = solution.span is not None and colors and all(isinstance(color, list) for color in colors)
    if instance.demands is None and (solution.has_demands or has_lists):
        raise InputError("was solved with demands; pass --demands", file)
    if instance.demands is not None and solution.has_demands is False and solution.colors is None:
        raise InputError("was solved without demands; pass --no-demands", file)
