"""The backend `bpb-exact`, which hands an instance to the algorithm portfolio for its kind of problem."""

from collections.abc import Mapping
from typing import Any

from cdgp.problem.instance import Instance
from cdgp.run.run import Run
from cdgp.run.solver import Solver
from cdgp.solvers.exact.options import options_from, using_options_of


class BpbExact(Solver):
    """A complete native search for all three problems, which borrows only a linear program."""

    name = "bpb-exact"
    takes_demands = True
    supports = ("relations", "allowed", "blocked", "fixed", "max_color")
    libraries = ("numba", "ortools")
    engines = ("auto",)

    def warm_up(self, instance: Instance) -> None:
        # numpy imports these on first use, which must not count as search.
        import numpy.ma
        import numpy.random  # noqa: F401

        if instance.features or instance.problem.is_equality:
            import cdgp.solvers.exact.equality.solve
        if instance.features or not instance.problem.is_equality:
            import cdgp.native.machine
            import cdgp.solvers.exact.mingeq
        if instance.features:
            import cdgp.solvers.exact.restricted.solve  # noqa: F401

    def check_options(self, options: Mapping[str, Any]) -> None:
        options_from(options)

    def solve(self, instance: Instance, run: Run) -> None:
        with using_options_of(run):
            solve_exactly(instance, run)


def solve_exactly(instance: Instance, run: Run) -> None:
    if instance.features:
        from cdgp.solvers.exact.restricted.solve import solve_restricted

        solve_restricted(instance, run, solve_exactly)
    elif instance.problem.is_equality:
        from cdgp.solvers.exact.equality.solve import solve_equality

        solve_equality(instance, run)
    else:
        from cdgp.solvers.exact.mingeq import solve_mingeq

        solve_mingeq(instance, run)
