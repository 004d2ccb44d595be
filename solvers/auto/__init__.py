"""The default solver."""

from cdgp.instance import Instance, Problem
from cdgp.run import Run
from cdgp.solver import Solver
from cdgp.solvers.auto.tuning import WIDE_DISTANCE
from cdgp.solvers.exact.bpb_exact import BpbExact


class Auto(Solver):
    """The default: bpb-exact, joined by CP-SAT where distances are large."""

    name = "auto"
    libraries = ("numba", "ortools")
    _lineage = ("auto",)

    def warm_up(self, instance: Instance) -> None:
        BpbExact().warm_up(instance)
        if _wants_cpsat(instance):
            import cdgp.solvers.auto.wide  # noqa: F401

    def solve(self, instance: Instance, run: Run) -> None:
        if _wants_cpsat(instance):
            from cdgp.solvers.auto.wide import beat_with_cpsat
            from cdgp.solvers.exact.bandwidth.solve import solve_bandwidth

            run.stats["with_cpsat"] = True
            solve_bandwidth(instance, run, [beat_with_cpsat])
        else:
            BpbExact().solve(instance, run)


def _wants_cpsat(instance: Instance) -> bool:
    return instance.problem is Problem.MINGEQ and instance.max_distance >= WIDE_DISTANCE
