"""Check our own values in the catalog against their plans and certificates."""

from collections.abc import Iterator
from pathlib import Path

from cdgp.certificates.checker import check_certificate
from cdgp.errors import InputError
from cdgp.io.solutions import read_solution
from cdgp.problem.evaluate import span_of, verify
from cdgp.problem.instance import Instance
from cdgp.suites import catalog
from cdgp.suites.catalog import Entry


def plan_of(entry: Entry) -> Path:
    return catalog.PROOFS / entry.suite / f"{entry.name}.csv"


def certificate_of(entry: Entry) -> Path:
    return catalog.PROOFS / entry.suite / f"{entry.name}.cert"


def lacks_certificate(entry: Entry) -> bool:
    """Whether we have a bound whose certificate was too large, or too slow to check, to be kept."""
    return (entry.ours.infeasible or entry.ours.lower is not None) and not certificate_of(entry).exists()


def flaws(entry: Entry, instance: Instance) -> list[str]:
    """Return what is wrong with our values for this instance."""
    found: list[str] = []
    try:
        found.extend(_flaws(entry, instance))
    except InputError as error:
        found.append(str(error))
    return found


def _flaws(entry: Entry, instance: Instance) -> Iterator[str]:
    ours, best = entry.ours, entry.best
    if entry.digest and catalog.digest(instance) != entry.digest:
        yield "the instance is not the one that the catalog describes"
    if best.upper is not None and (best.infeasible or (best.lower or 0) > best.upper):
        yield f"our value ({ours}) contradicts the published one ({entry.published})"
    if ours.upper is not None:
        colors = read_solution(plan_of(entry), instance).colors or {}
        if broken := verify(instance, colors):
            yield f"the plan is not valid: {broken}"
        elif span_of(colors) != ours.upper:
            yield f"the plan has span {span_of(colors)}, not {ours.upper}"
    if certificate_of(entry).exists():
        proof = check_certificate(instance, certificate_of(entry))
        if proof.flaw is not None:
            yield f"the certificate does not hold: {proof.flaw}"
        elif (proof.lower_bound, proof.infeasible) != (ours.lower, ours.infeasible):
            yield f"the certificate proves {proof.lower_bound or 'infeasibility'}, not {ours.lower or 'infeasibility'}"
