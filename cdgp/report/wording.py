"""Phrases that the terminal and the report share."""

from collections.abc import Mapping, Sequence
from itertools import islice
from typing import TYPE_CHECKING, Any

from cdgp.errors import counted
from cdgp.problem.color_lists import colors_text
from cdgp.problem.features import KINDS
from cdgp.problem.instance import Instance
from cdgp.problem.questions import terms_of
from cdgp.run.result import Constraint

if TYPE_CHECKING:
    from cdgp.checks.certify import Certification
    from cdgp.studies.comparison import Comparison
    from cdgp.studies.significance import Difference

_PROVING_RULE = "by their share of proofs, then by the gap to the best known value, then by time"
_FINDING_RULE = "by their share of colorings, then by the gap to the best known value, then by the primal integral"
_TARGET_RULE = "by their share of runs that reach the target, then by the gap, then by the time to the target"
MEASURES = {"gap": "gap", "par2": "PAR-2", "target": "time to target"}
MISSING = "-"
_TERMS = {"relax edges": "soft edges", "relax demands": "soft demands"}
_TERMS |= {"keep": "colors to keep", "forbid": "forbidden differences"}


def ranking_rule(comparison: "Comparison") -> str:
    finding = _TARGET_RULE if comparison._has_targets else _FINDING_RULE
    if comparison.contest == "proving":
        return f"Backends rank {_PROVING_RULE}. In finding, they rank {finding}."
    return f"Backends rank {finding}." + f" In proving, they rank {_PROVING_RULE}." * bool(comparison._provers)


def joined(parts: Sequence[str], most: int | None = None, conjunction: str = "and") -> str:
    """Return "a, b and c". Past `most` parts, the rest are only counted."""
    if most is not None and len(parts) > most + 1:
        parts = [*parts[:most], f"{len(parts) - most} others"]
    return f"{', '.join(parts[:-1])} {conjunction} {parts[-1]}" if len(parts) > 1 else "".join(parts)


def percent_text(fraction: float | None) -> str:
    return MISSING if fraction is None else f"{100 * fraction:.2f}%"


def seconds_text(seconds: float | None) -> str:
    if seconds is None:
        return MISSING
    return f"{seconds * 1000:.1f} ms" if seconds < 0.1 else f"{seconds:.2f} s"


def coloring_text(colors: Mapping[Any, Any], most: int | None = None) -> str:
    pairs = (
        f"{label}={','.join(map(str, color)) if isinstance(color, list) else color}"
        for label, color in islice(colors.items(), most)
    )
    return " ".join(pairs) + (f" ... ({len(colors) - most} more)" if most and len(colors) > most else "")


def constraint_text(constraint: Constraint) -> str:
    kind, vertices, values = constraint
    match kind:
        case "=" | ">=":
            return f"{vertices[0]} and {vertices[1]} lie {'exactly' if kind == '=' else 'at least'} {values[0]} apart"
        case "demand":
            return f"{vertices[0]} needs {counted(values[0], 'color')}, at least {values[1]} apart"
        case "max_color":
            return f"no color exceeds {values[0]}"
    verb = {"allowed": "may take only", "blocked": "may not take", "fixed": "must have"}.get(kind, kind)
    return f"{vertices[0]} {verb} {colors_text(values, ', ')}"


def difference_text(difference: "Difference") -> str:
    first, second = difference.pair
    if difference.significant:
        verdict = f"{first} is significantly better than {second}"
    else:
        verdict = f"{first} and {second} {'do not differ significantly' if difference.better else 'tie'}"
    return (
        f"By {MEASURES[difference.measure]}, {verdict}. The first has "
        f"{counted(difference.wins, 'win')} and {counted(difference.losses, 'loss')} on "
        f"{counted(difference.instances, 'instance')}, p = {difference.p_value:.2g}."
    )


def question_text(instance: Instance, uniform: int | None = None) -> str:
    """Return the question that an instance poses, such as "mingeq with demands and the largest color 24"."""
    parts = [] if uniform is None else [f"the distance {uniform} on every edge"]
    parts += [] if instance.demands is None else ["demands"]
    parts += [] if instance.exact_pairs is None else ["mixed relations"]
    parts += [f"{kind} colors" for kind in KINDS if kind in instance.features]
    parts += [] if instance.max_color is None else [f"the largest color {instance.max_color}"]
    asked = str(instance.problem) + objective_text(instance.objective, ())
    parts += (_TERMS.get(term, f"the {term}") for term in terms_of(instance))
    return f"{asked} with {joined(parts)}" if parts else asked


def objective_text(objective: str, terms: Sequence[str]) -> str:
    """Return what follows the name of the problem, which is nothing for the plain span."""
    text = "" if objective == "span" else f" for the least {objective}"
    return text + (f" ({', '.join(_TERMS.get(term, term) for term in terms)})" if terms else "")


def certification_text(outcome: "Certification", path: str, question: str) -> str:
    if outcome.certified:
        return f"{path}: {outcome.message} under {question}, in {seconds_text(outcome.seconds)}"
    return f"{'error' if outcome.failed else 'undecided'}: {path} was not written: under {question}, {outcome.message}"
