"""`cdgp verify`."""

from argparse import Namespace

from cdgp.checks.recheck import Confirmation, UncheckableClaim, claimed_bound, fault_in, recheck
from cdgp.cli import DONE, FAILED, INTERRUPTED
from cdgp.cli.display import show, show_json
from cdgp.cli.inputs import read_instance, settings_of
from cdgp.errors import InputError, notify
from cdgp.formats.solutions import Solution, read_solution
from cdgp.instance import Instance, Problem
from cdgp.result import Status, Stop
from cdgp.verifier import span_of


def verify(arguments: Namespace) -> int:
    instance, solution = _read(arguments)
    fault = fault_in(instance, solution)
    infeasible = solution.status is Status.INFEASIBLE
    if fault is None and solution.colors is None and not infeasible and arguments.recheck is None:
        raise InputError("holds no coloring to verify", arguments.solution)
    span = None if fault or solution.colors is None else span_of(solution.colors)
    second = None
    if fault is None and arguments.recheck is not None:
        try:
            second = recheck(instance, solution, arguments.recheck, settings_of(arguments))
        except UncheckableClaim as error:
            raise error.locate(arguments.solution) from None
    if arguments.json:
        valid = None if fault is None and solution.colors is None else fault is None
        outcome = second and {
            "outcome": second.outcome,
            "message": second.message,
            "solver": second.result.solver,
        }
        show_json({"valid": valid, "problem": instance.problem, "span": span, "fault": fault, "recheck": outcome})
    else:
        if fault is not None:
            show(f"invalid under {instance.problem}: {fault}")
        else:
            show("no coloring to check" if span is None else f"valid under {instance.problem}: span {span}")
        if second is not None:
            show(f"{second.outcome}: {second.message}")
        elif fault is None and (infeasible or claimed_bound(solution) is not None):
            claim = "infeasibility" if infeasible else "lower bound"
            show(f"the claimed {claim} is unchecked; --recheck SOLVER checks it")
    if second is not None and second.result.stop is Stop.INTERRUPTED:
        return INTERRUPTED
    failed = second is not None and (second.outcome is Confirmation.REFUTED or second.result.status is Status.ERROR)
    return FAILED if fault or failed else DONE


def _read(arguments: Namespace) -> tuple[Instance, Solution]:
    """Where neither the flag nor the instance asks for another problem than mingeq, the solution's holds."""
    instance = read_instance(arguments)
    solution = read_solution(arguments.solution, instance, encoding=arguments.encoding)
    if solution.problem not in (None, instance.problem):
        if arguments.problem is None and instance.problem is Problem.MINGEQ:
            instance = read_instance(arguments, explain=False, problem=solution.problem)
        else:
            notify(f"{arguments.solution} solves {solution.problem}, so only its coloring is checked")
            solution = Solution(solution.colors)
    if instance.demands is None and solution.span is not None:
        colors = (solution.colors or {}).values()
        if colors and all(isinstance(color, list) for color in colors):
            raise InputError("gives each vertex a list of colors; pass --demands", arguments.solution)
    return instance, solution
