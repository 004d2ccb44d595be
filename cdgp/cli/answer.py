"""A result on the terminal."""

from itertools import accumulate, groupby, islice

from cdgp.cli.output import show
from cdgp.errors import counted
from cdgp.problem.instance import RELAXABLE, Problem
from cdgp.report.wording import coloring_text, constraint_text, objective_text
from cdgp.run.result import Evidence, Result, Status, Stop

_COLORS_SHOWN = 200
_EVIDENCE_SHOWN, _CONSTRAINTS_SHOWN = 40, 100


def posed_text(problem: Problem, has_demands: bool) -> str:
    return f"{problem} {'with' if has_demands else 'without'} demands" if problem is Problem.MINGEQ else problem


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


def show_result(result: Result, number: int | None) -> None:
    """Print the result. `number` is its labeling number, if it is a labeling."""
    reason = "" if result.proven else f" ({result.stop.replace('_', ' ')})"
    cpu = "" if result.cpu_seconds is None else f" ({result.cpu_seconds:.3f} of CPU)"
    asked = posed_text(result.problem, bool(result.has_demands)) + objective_text(result.objective, result.terms)
    source = {"greedy": " (the greedy start)", "start": " (the plan to start from)"}.get(result.found_by or "", "")
    lines = {
        "status": f"{result.status}{reason}, under {asked}",
        "message": None if result.status is Status.ERROR or result.stop is Stop.REFUSED else result.message,
        result.objective: None if result.value is None else f"{result.value}{source}",
        **({} if result.objective == "span" else {"span": result.span}),
        "labeling": None
        if number is None
        else f"number {'at most ' * (not result.proven)}{number}, as labels start at 0",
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
