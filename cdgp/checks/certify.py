"""Have a claim proven again, with a certificate, and keep that only if the checker accepts it."""

import os
import time
from collections.abc import Callable
from dataclasses import dataclass

from cdgp.certificates.checker import OutOfTime, Proof, check_certificate
from cdgp.certificates.file import Writer
from cdgp.certificates.questions import NO_RULES, has_rules
from cdgp.checks.recheck import UncheckableClaim, claimed_bound
from cdgp.errors import InputError
from cdgp.io import kinds, output
from cdgp.io.labels import labels_by_text
from cdgp.io.output import PathLike
from cdgp.io.solutions import Solution
from cdgp.limits import DEFAULT_CERTIFYING_TIME
from cdgp.problem.evaluate import value_of
from cdgp.problem.instance import Instance, Problem, capped, uncapped
from cdgp.problem.objectives import SPAN
from cdgp.run.registry import Backend
from cdgp.run.result import Result, Status, Stop
from cdgp.run.run import Settings
from cdgp.solving import solve
from cdgp.workers.backends import LoadedBackend
from cdgp.workers.executors import run_one
from cdgp.workers.supervisor import Supervisor

Runner = Callable[[Instance, Backend, Settings], Result]


@dataclass(frozen=True)
class Certification:
    """The outcome of an attempt to certify a claim.

    Attributes
    ----------
    certified : bool
        Whether a certificate was written and checked. Otherwise there is no file.
    message : str
        What was certified, or why nothing was.
    lower_bound : int or None
        The lower bound that was certified.
    infeasible : bool
        Whether the certified claim is that there is no coloring, or none within the largest color.
    counterexample : Result or None
        A result whose coloring disproves the claim.
    failed : bool
        Whether the claim is false, or the proof that was made of it is. A time-out is no failure.
    seconds : float
        The time of proving and checking.
    checking_seconds : float
        The part of that time that the checker took.
    """

    certified: bool
    message: str
    lower_bound: int | None = None
    infeasible: bool = False
    counterexample: Result | None = None
    failed: bool = False
    seconds: float = 0.0
    checking_seconds: float = 0.0


class _Abandoned(Exception):
    def __init__(self, message: str, *, failed: bool = False, counterexample: Result | None = None) -> None:
        self.outcome = Certification(False, message, counterexample=counterexample, failed=failed)


def certify(
    instance: Instance, result: Result | Solution, path: PathLike, *, time_limit: float = DEFAULT_CERTIFYING_TIME
) -> Certification:
    """Prove a result's lower bound or infeasibility again, and write a certificate of it.

    The result may come from any backend. The file appears only once the checker has accepted it, and replaces only a
    certificate. If none is made, an earlier one is renamed, as from proof.cert to proof.earlier.cert.

    Parameters
    ----------
    instance : Instance
        The instance that was solved.
    result : Result or Solution
        The claim. A coloring without a bound is taken as the claim that it is optimal.
    path : str or path-like
        The file to write.
    time_limit : float, default 600
        The limit in seconds for proving and checking together.

    Returns
    -------
    Certification

    Raises
    ------
    InputError
        If the result claims nothing, or the file cannot or may not be written.

    Examples
    --------
    >>> triangle = cdgp.Instance.from_edges([("a", "b", 3), ("b", "c", 2), ("a", "c", 2)])
    >>> cdgp.certify(triangle, cdgp.solve(triangle), "proof.cert").message
    'certified the lower bound 5'
    >>> cdgp.check_certificate(triangle, "proof.cert")
    Proof(lower_bound=5, infeasible=False, flaw=None)
    """
    return certify_with(_in_this_process, instance, result, path, Settings(time_limit))


def _in_this_process(instance: Instance, backend: Backend, settings: Settings) -> Result:
    return solve(instance, backend, time_limit=settings.time_limit, threads=settings.threads, seed=settings.seed)


def supervised(supervisor: Supervisor, memory_limit: int | None = None) -> Runner:
    def run(instance: Instance, backend: Backend, settings: Settings) -> Result:
        return run_one(supervisor, LoadedBackend.of(backend, supervisor).job(instance, settings, memory_limit)).result

    return run


def claim_of(instance: Instance, result: Result | Solution) -> int | None:
    """Return the lower bound to prove, or None for infeasibility. Under `eq`, a coloring is its own proof.

    That nothing fits within a largest color is claimed as a lower bound just above that color.
    """
    if result.status is Status.INFEASIBLE:
        return result.max_color and result.max_color + 1
    if instance.problem is Problem.EQ and result.colors is not None:
        return 0
    bound = claimed_bound(instance, result)
    if bound is None and result.colors is None:
        raise UncheckableClaim("holds no coloring, no lower bound and no infeasibility, so there is nothing to certify")
    return value_of(instance, result.colors or {}) if bound is None else bound


def shortfall(proof: Proof, instance: Instance, result: Result | Solution) -> str | None:
    """Say why the certificate does not prove what the result claims, or return None if it does.

    A coloring without a bound is taken as the claim that it is optimal.
    """
    if proof.flaw is not None or proof.infeasible:
        return proof.flaw
    proven = proof.lower_bound or 0
    if proof.objective == SPAN and result.max_color is not None and proven > result.max_color:
        return None
    if proof.objective != instance.objective:
        return f"it bounds the {proof.objective}, and not the {instance.objective}"
    if result.status is Status.INFEASIBLE:
        return f"it proves a lower bound of {proven}, but the result claims infeasibility"
    has_claim = result.colors is not None or claimed_bound(instance, result) is not None
    if not has_claim or proven >= (bound := claim_of(instance, result) or 0):
        return None
    if claimed_bound(instance, result) is None:
        return (
            f"it proves a lower bound of {proven}, which does not show that the {instance.objective} {bound} is optimal"
        )
    return f"it proves a lower bound of {proven}, but the result claims {bound}"


def certify_with(
    runner: Runner, instance: Instance, result: Result | Solution, path: PathLike, settings: Settings
) -> Certification:
    if not has_rules(instance):
        output.set_aside(path, kinds.CERTIFICATE)
        return Certification(False, NO_RULES)
    bound = claim_of(instance, result)
    claim = "infeasibility" if bound is None else f"the lower bound {bound}"
    is_infeasible, instance = result.status is Status.INFEASIBLE, _as_certified(instance, result)
    claim = f"the claim that nothing fits within {bound - 1}" if is_infeasible and bound else claim
    labels_by_text(instance.labels)
    try:
        with output.atomic(path, kinds.CERTIFICATE) as draft:
            seconds = 0.0
            if bound == 0:
                about = {} if instance.objective == SPAN else {"objective": instance.objective}
                Writer(draft, {"lower_bound": 0, "rule": "tree", "vertices": [], **about}).close()
            else:
                options = {"path": os.fspath(draft), "lower_bound": bound, **_evidence(instance, result)}
                options["infeasible"] = is_infeasible
                run = runner(instance, Backend("certifier", options, "certifier"), settings)
                _check_written(run, bound, claim, path)
                seconds = run.seconds
            began = time.perf_counter()
            try:
                proof = check_certificate(instance, draft, time_limit=max(0.0, settings.time_limit - seconds))
            except OutOfTime:
                raise _Abandoned(f"the time ran out before the proof of {claim} was checked") from None
            except InputError as error:
                raise _Abandoned(f"the proof of {claim} cannot be checked: {error.cause}") from None
            if proof.flaw is not None:
                raise _Abandoned(f"the checker rejects the proof of {claim}: {proof.flaw}", failed=True)
            checking = time.perf_counter() - began
    except _Abandoned as abandoned:
        output.set_aside(path, kinds.CERTIFICATE)
        return abandoned.outcome
    message = f"certified {claim}" if bound != 0 else "certified: a coloring is its own proof"
    return Certification(True, message, bound, is_infeasible, seconds=seconds + checking, checking_seconds=checking)


def _as_certified(instance: Instance, result: Result | Solution) -> Instance:
    """A bound on the span needs no band. Under another objective, the band is a part of the question."""
    return uncapped(instance) if instance.objective == SPAN else capped(instance, result.max_color)


def _evidence(instance: Instance, result: Result | Solution) -> dict[str, list[float]]:
    """Return the vertices of the result's evidence by number, and their prices."""
    number, evidence = {label: v for v, label in enumerate(instance.labels)}, result.evidence
    if evidence is None or not number.keys() >= set(evidence.vertices):
        return {"evidence": [], "prices": []}
    return {
        "evidence": [number[label] for label in dict.fromkeys(evidence.vertices)],
        "prices": [*(evidence.prices or ())],
    }


def _check_written(run: Result, bound: int | None, claim: str, path: PathLike) -> None:
    if run.span is not None and (bound is None or run.span < bound):
        message = f"{claim} is false: there is a coloring of span {run.span}"
        raise _Abandoned(message, failed=True, counterexample=run)
    if run.stats.get("is_false") and "rule" not in run.stats:
        raise _Abandoned(f"{claim} is false: the formula that denies it has a solution", failed=True)
    if "unwritable" in run.stats:
        raise InputError(f"cannot be written: {run.stats['unwritable']}", os.fspath(path))
    if run.stop is Stop.INTERRUPTED:
        raise KeyboardInterrupt
    if run.stop is Stop.TIME_LIMIT and "rule" not in run.stats:
        raise _Abandoned(f"the time ran out before {claim} was certified")
    if "rule" not in run.stats:
        cause = run.message or "the proof outgrew the checker's memory"
        raise _Abandoned(f"{claim} was not certified: {cause}", failed=run.stop is Stop.CRASHED)
