"""Check a solution file: its coloring by the verifier, and its proof by another backend."""

from dataclasses import dataclass
from enum import StrEnum

from cdgp.errors import InputError, counted, notify
from cdgp.io.solutions import Solution
from cdgp.problem.evaluate import span_of, value_of, violations
from cdgp.problem.instance import Instance, Problem
from cdgp.run.independence import engines_by_title, engines_on
from cdgp.run.registry import SolverLike
from cdgp.run.result import Result, Status
from cdgp.run.run import Settings
from cdgp.workers.backends import LoadedBackend
from cdgp.workers.executors import run_one
from cdgp.workers.supervisor import Supervisor


class UncheckableClaim(InputError):
    """A solution's claim cannot be rechecked, through no fault of the backend or the settings."""


class Confirmation(StrEnum):
    CONFIRMED = "confirmed"
    REFUTED = "refuted"
    UNDECIDED = "undecided"


@dataclass(frozen=True)
class Recheck:
    outcome: Confirmation
    message: str
    result: Result
    is_independent: bool
    """Whether the backend shares no engine with the one that made the claim, as far as the solution names that."""


def faults_in(instance: Instance, solution: Solution) -> list[str]:
    """List the coloring's violations. If it has none, list what is wrong with the file's statements about it."""
    faults = [] if solution.colors is None else list(violations(instance, solution.colors))
    return faults or list(filter(None, [_false_statement(instance, solution)]))


def _false_statement(instance: Instance, solution: Solution) -> str | None:
    if solution.colors is None:
        has_to = solution.status in (Status.OPTIMAL, Status.FEASIBLE)
        return f"the status is {solution.status}, but there is no coloring" if has_to else None
    span = span_of(solution.colors)
    if solution.span not in (None, span):
        return f"the file gives the span as {solution.span}, but its coloring has span {span}"
    value, name = value_of(instance, solution.colors), instance.objective
    if solution.value not in (None, value):
        return f"the file gives the {name} as {solution.value}, but its coloring has {name} {value}"
    if solution.status is Status.INFEASIBLE or (solution.lower_bound or 0) > value:
        return f"the file's own coloring, of {name} {value}, contradicts its claim"
    if solution.status is Status.OPTIMAL and solution.lower_bound not in (None, value):
        return f"the status is optimal, but the lower bound {solution.lower_bound} is below the {name} {value}"
    return None


def claimed_bound(instance: Instance, solution: Solution | Result) -> int | None:
    if solution.status is Status.OPTIMAL and solution.colors is not None:
        return value_of(instance, solution.colors)
    return solution.lower_bound


def recheck(instance: Instance, solution: Solution, solver: SolverLike, settings: Settings) -> Recheck:
    """Solve the subgraph that the evidence names, or else the whole graph. Its bound holds for the whole."""
    infeasible, bound = solution.status is Status.INFEASIBLE, claimed_bound(instance, solution)
    if not infeasible and (bound is None or instance.problem is Problem.EQ):
        raise UncheckableClaim("claims no lower bound and no infeasibility, so there is nothing to recheck")
    try:
        part = instance if solution.evidence is None else instance.subgraph(solution.evidence.vertices)
    except InputError as error:
        raise UncheckableClaim(f"in the evidence, {error.cause}") from None
    with Supervisor() as supervisor:
        loaded = LoadedBackend.of(solver, supervisor)
        shared = engines_on(instance, loaded.description.engines) & engines_on(
            instance, engines_by_title(solution.solver or "")
        )
        if not (is_independent := loaded.title != solution.solver and not shared):
            notify(f"{loaded.title} is not independent of {solution.solver}, which made this claim")
        result = run_one(supervisor, loaded.job(part, settings)).result
    where = f"the {solution.evidence.kind} of {counted(part.n, 'vertex')}" if solution.evidence else "the whole graph"
    claim = "infeasibility" if infeasible else f"the lower bound {bound}"
    if result.value is not None and (infeasible or result.value < (bound or 0)):
        outcome, finding = (
            Confirmation.REFUTED,
            f"colors {where} with {result.objective} {result.value}, against {claim}",
        )
    elif result.status is Status.INFEASIBLE or (not infeasible and (result.lower_bound or 0) >= (bound or 0)):
        caveat = "" if is_independent else ", but not independently"
        outcome, finding = Confirmation.CONFIRMED, f"proves {claim} on {where}{caveat}"
    else:
        why = result.message or str(result.stop).replace("_", " ")
        outcome, finding = Confirmation.UNDECIDED, f"did not settle {claim} on {where} ({why})"
    return Recheck(outcome, f"{result.solver} {finding}", result, is_independent)
