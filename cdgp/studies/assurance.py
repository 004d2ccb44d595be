"""How far each settled instance of a study can be trusted, and certifying them."""

import hashlib
import re
import tempfile
from collections.abc import Collection, Iterator, Sequence
from contextlib import nullcontext
from enum import StrEnum
from itertools import combinations
from pathlib import Path

from cdgp.checks.certify import Certification, Runner, certify_with
from cdgp.checks.crosscheck import RunRecord, State, Verdict
from cdgp.io import kinds, output
from cdgp.io.output import make_folder
from cdgp.io.solutions import Solution
from cdgp.problem.instance import Instance
from cdgp.run.independence import engine_names, engines_by_title
from cdgp.run.result import Status
from cdgp.run.run import Settings

FOLDER_NAME = "certificates"
_LONGEST_STEM = 100


class Assurance(StrEnum):
    """How far an optimum or an infeasibility can be trusted.

    Attributes
    ----------
    CERTIFIED
        The checker has accepted a certificate of it.
    AGREED
        It was proven by two backends that share no engine.
    CLAIMED
        It rests on one backend, or on several that share an engine.
    """

    CERTIFIED = "certified"
    AGREED = "agreed"
    CLAIMED = "claimed"


def engines_behind(run: RunRecord) -> set[str]:
    """Return the engines that a run used. The first version of the stored format has only the backend's title."""
    stored, title = run.environment.get("lineage"), run.result.solver
    engines = set(engine_names(stored, title) if stored else engines_by_title(title))
    helper = run.result.stats.get("bound_by")
    engines |= set(engines_by_title(helper) if isinstance(helper, str) else ())
    return engines | {"cpsat"} if run.result.stats.get("with_cpsat") else engines


def assurance_of(verdict: Verdict, runs: Sequence[RunRecord], certified: int | Status | None) -> Assurance | None:
    """Return how far the verdict can be trusted, or None if it is neither an optimum nor an infeasibility."""
    if verdict.state not in (State.OPTIMAL, State.INFEASIBLE):
        return None
    is_infeasible = verdict.state is State.INFEASIBLE
    if certified == (Status.INFEASIBLE if is_infeasible else verdict.value):
        return Assurance.CERTIFIED
    provers = [
        run.result.status is Status.INFEASIBLE if is_infeasible else run.result.lower_bound == verdict.value
        for run in runs
    ]
    engines = {frozenset(engines_behind(run)) for run, proves in zip(runs, provers, strict=True) if proves}
    return Assurance.AGREED if any(a.isdisjoint(b) for a, b in combinations(engines, 2)) else Assurance.CLAIMED


def claim_behind(
    instance: Instance, verdict: Verdict, runs: Sequence[RunRecord], discredited: Collection[str]
) -> Solution | None:
    """Return the optimum that a verdict or a miss rests on, with the best evidence that a run has for it."""
    if verdict.state is State.INFEASIBLE:
        status, bound = Status.INFEASIBLE, None
    elif instance.problem != "eq" and (verdict.state is State.OPTIMAL or _has_miss_of_optimum(verdict, runs)):
        status, bound = Status.FEASIBLE, verdict.value
    else:
        return None
    credible = (run.result for run in runs if run.result.solver not in discredited)
    evidence = [result.evidence for result in credible if result.evidence and result.lower_bound == bound]
    smallest = min(evidence, key=lambda own: len(own.vertices), default=None)
    return Solution(None, status, None, bound, smallest, max_color=instance.max_color)


def _has_miss_of_optimum(verdict: Verdict, runs: Sequence[RunRecord]) -> bool:
    """Return whether some miss has a coloring. One without any is shown by its witness alone, and needs no optimum."""
    missed = {(miss.solver, miss.seed) for miss in verdict.misses}
    return any(run.result.value is not None and (run.result.solver, run.settings.seed) in missed for run in runs)


def certificate_name(name: str) -> str:
    stem = re.sub(r"[^\w.-]+", "_", name, flags=re.ASCII).lstrip(".")[:_LONGEST_STEM]
    return f"{stem}.cert" if stem == name else f"{stem}-{hashlib.sha256(name.encode()).hexdigest()[:8]}.cert"


def check_certificate_paths(instances: Sequence[Instance], out: Path) -> None:
    """Raise InputError if the certificate of one of these instances could not be kept in this study's folder."""
    if (folder := out / FOLDER_NAME).exists():
        output.check_all((folder / certificate_name(item.name), kinds.CERTIFICATE) for item in instances)


def certify_all(
    claims: Sequence[tuple[Instance, Solution]], runner: Runner, settings: Settings, out: Path | None
) -> Iterator[tuple[Instance, int | Status, Certification]]:
    """Certify each claim. Without a folder to keep them in, the certificates are checked and dropped."""
    with tempfile.TemporaryDirectory(prefix="cdgp-") if out is None else nullcontext(out / FOLDER_NAME) as folder:
        for instance, claim in claims:
            outcome = certify_with(
                runner, instance, claim, make_folder(folder) / certificate_name(instance.name), settings
            )
            yield instance, Status.INFEASIBLE if claim.lower_bound is None else claim.lower_bound, outcome
