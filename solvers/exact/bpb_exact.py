"""Our own complete solver, in numba alone."""

from cdgp.instance import Instance
from cdgp.native.rehearsal import rehearse
from cdgp.run import Run
from cdgp.solver import Solver


class BpbExact(Solver):
    """A complete native search for all three problems, with no external solver."""

    name = "bpb-exact"
    libraries = ("numba",)
    _lineage = ("auto",)

    def warm_up(self, instance: Instance) -> None:
        rehearse(BpbExact, instance.problem)
        if not instance.problem.is_equality:
            from cdgp.solvers.exact.bandwidth.solve import warm_up

            warm_up(instance)

    def solve(self, instance: Instance, run: Run) -> None:
        if instance.problem.is_equality:
            from cdgp.solvers.exact.equality.solve import solve_equality

            solve_equality(instance, run)
        else:
            from cdgp.solvers.exact.bandwidth.solve import solve_bandwidth

            solve_bandwidth(instance, run)
