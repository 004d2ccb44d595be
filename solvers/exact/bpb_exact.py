"""Our own complete solver."""

from cdgp.instance import Instance
from cdgp.native.rehearsal import rehearse
from cdgp.run import Run
from cdgp.solver import Solver


class BpbExact(Solver):
    """A complete native search for all three problems, which borrows only a linear program."""

    name = "bpb-exact"
    takes_demands = True
    libraries = ("numba", "ortools")
    _lineage = ("auto",)

    def warm_up(self, instance: Instance) -> None:
        rehearse(BpbExact, instance.problem)
        if not instance.problem.is_equality:
            from cdgp.solvers.exact.bandwidth.solve import warm_up

            warm_up(instance)
        if instance.demands is not None:
            from cdgp.solvers.exact.demands import solve

            solve.warm_up(instance)

    def solve(self, instance: Instance, run: Run) -> None:
        if instance.problem.is_equality:
            from cdgp.solvers.exact.equality.solve import solve_equality

            solve_equality(instance, run)
        elif instance.demands is not None:
            from cdgp.solvers.exact.demands.solve import solve_demands

            solve_demands(instance, run)
        else:
            from cdgp.solvers.exact.bandwidth.solve import solve_bandwidth

            solve_bandwidth(instance, run)
