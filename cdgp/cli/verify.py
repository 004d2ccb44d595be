"""`cdgp verify` and `certify`."""

import math
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from cdgp.building.column_roles import ColumnRoles
from cdgp.certificates.checker import Proof, check_certificate
from cdgp.checks.certify import Certification, certify_with, shortfall, supervised
from cdgp.checks.recheck import Confirmation, UncheckableClaim, claimed_bound, faults_in, recheck
from cdgp.cli import DONE, FAILED, INTERRUPTED, say
from cdgp.cli.inputs import check_writable, given, read_instance, settings_of
from cdgp.cli.output import show, show_json
from cdgp.errors import InputError, notify
from cdgp.formats.solutions import Solution, read_solution_with, result_to_json
from cdgp.instance import Instance, Problem, capped
from cdgp.limits import DEFAULT_CERTIFYING_TIME
from cdgp.report.wording import certification_text
from cdgp.result import Status, Stop
from cdgp.run import Settings
from cdgp.suites.naming import names_a_suite
from cdgp.verifier import span_of
from cdgp.workers.entrant import memory_bytes
from cdgp.workers.supervisor import Supervisor


def verify(arguments: Namespace) -> int:
    instance, solution = _read(arguments)
    faults = faults_in(instance, solution)
    fault = next(iter(faults), None)
    infeasible = solution.status is Status.INFEASIBLE
    if fault is None and solution.colors is None and not (infeasible or arguments.recheck or arguments.certificate):
        raise InputError("holds no coloring to verify", arguments.solution)
    span = None if fault or solution.colors is None else span_of(solution.colors)
    second = proof = flaw = None
    if fault is None and arguments.certificate is not None:
        seconds = None if arguments.time_limit is None else settings_of(arguments).time_limit
        proof = check_certificate(instance, arguments.certificate, time_limit=seconds)
        flaw = shortfall(proof, instance, solution)
    if fault is None and arguments.recheck is not None:
        with _blaming(arguments.solution):
            second = recheck(instance, solution, arguments.recheck, settings_of(arguments))
    if arguments.json:
        valid = None if fault is None and solution.colors is None else fault is None
        outcome = second and {"outcome": second.outcome, "message": second.message, "solver": second.result.solver}
        checked = proof and {**vars(proof), "accepted": flaw is None, "flaw": flaw}
        coloring = {"valid": valid, "problem": instance.problem, "span": span, "fault": fault, "faults": faults}
        show_json(coloring | {"recheck": outcome, "certificate": checked})
    else:
        for listed in faults:
            show(f"invalid under {instance.problem}: {listed}")
        if not faults:
            show("no coloring to check" if span is None else f"valid under {instance.problem}: span {span}")
        if proof is not None:
            show(_proof_text(proof, span, solution.max_color) if flaw is None else f"certificate rejected: {flaw}")
        if second is not None:
            show(f"{second.outcome}: {second.message}")
        elif fault is None and proof is None and (infeasible or claimed_bound(solution) is not None):
            claim = "infeasibility" if infeasible else "lower bound"
            show(f"the claimed {claim} is unchecked; --certificate FILE or --recheck SOLVER checks it")
    if second is not None and second.result.stop is Stop.INTERRUPTED:
        return INTERRUPTED
    failed = second is not None and (second.outcome is Confirmation.REFUTED or second.result.status is Status.ERROR)
    return FAILED if fault or flaw or failed else DONE


def certify(arguments: Namespace) -> int:
    check_writable(arguments.certificate, arguments.file, arguments.solution)
    settings = replace(Settings(DEFAULT_CERTIFYING_TIME), **given(arguments, "time_limit", "threads", "seed"))
    memory_limit = memory_bytes(arguments.memory_limit)
    instance, solution = _read(arguments)
    if faults := faults_in(instance, solution):
        outcome = Certification(False, f"the solution is invalid under {instance.problem}: {faults[0]}", failed=True)
    else:
        with Supervisor() as supervisor, _blaming(arguments.solution):
            runner = supervised(supervisor, memory_limit)
            outcome = certify_with(runner, instance, solution, arguments.certificate, settings)
    if arguments.json:
        show_json(vars(outcome) | {"counterexample": outcome.counterexample and result_to_json(outcome.counterexample)})
    say(certification_text(outcome, arguments.certificate))
    return FAILED if outcome.failed else DONE


@contextmanager
def _blaming(solution_file: str) -> Iterator[None]:
    try:
        yield
    except UncheckableClaim as error:
        raise error.locate(solution_file) from None


def _proof_text(proof: Proof, span: int | None, max_color: int | None) -> str:
    if proof.infeasible:
        return "certified: there is no coloring"
    if max_color is not None and (proof.lower_bound or 0) > max_color:
        return f"certified: nothing fits within {max_color}"
    return f"certified: no span is below {proof.lower_bound}" + (
        ", so this one is optimal" * (span == proof.lower_bound)
    )


def _read(arguments: Namespace) -> tuple[Instance, Solution]:
    """Where neither the flag nor the instance asks for another problem than mingeq, the solution's holds."""
    instance = read_instance(arguments, roles=(roles := ColumnRoles(arguments.columns)))
    solution = read_solution_with(arguments.solution, instance, arguments.encoding, roles)
    roles.check_found()
    if solution.problem not in (None, instance.problem):
        if arguments.problem is None and instance.problem is Problem.MINGEQ and not names_a_suite(arguments.file):
            instance = read_instance(arguments, explain=False, roles=roles, problem=solution.problem)
        else:
            if arguments.certificate is not None:
                # Its claim would be set aside, and the certificate would pass for a proof of it.
                raise InputError(
                    f"solves {solution.problem}, but the instance is {instance.problem}", arguments.solution
                )
            notify(f"{arguments.solution} solves {solution.problem}, so only its coloring is checked")
            solution = Solution(solution.colors)
    if instance.demands is None and solution.span is not None:
        colors = (solution.colors or {}).values()
        if colors and all(isinstance(color, list) for color in colors):
            raise InputError("gives each vertex a list of colors; pass --demands", arguments.solution)
    asked = getattr(arguments, "max_color", None)
    instance = capped(instance, asked if asked is not None else instance.max_color or solution.max_color)
    if solution.status is Status.INFEASIBLE and (instance.max_color or 0) > (solution.max_color or math.inf):
        cause = f"says only that nothing fits within {solution.max_color}, but the question is {instance.max_color}"
        raise InputError(cause, arguments.solution)
    return instance, solution
