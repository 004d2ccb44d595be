"""The default backend: the exact solver's portfolio, which CP-SAT joins under lists of colors and mixed relations."""

from collections.abc import Mapping
from typing import Any

from cdgp.problem.instance import Instance
from cdgp.run.run import Run
from cdgp.run.solver import Solver
from cdgp.solvers.exact.bpb_exact import BpbExact, solve_exactly
from cdgp.solvers.exact.options import options_from, using_options_of


class Auto(Solver):
    """The default: bpb-exact for the span, and portfolios of our own with outside engines for the other questions."""

    name = "auto"
    takes_demands = True
    objectives = ("span", "order", "cost")
    supports = ("relations", "allowed", "blocked", "fixed", "max_color", "forbidden", "unserved")
    libraries = ("numba", "ortools", "python-sat", "pytoulbar2")
    engines = ("auto",)

    def warm_up(self, instance: Instance) -> None:
        if not instance.asks_plain_span:
            import pysat.card  # noqa: F401

            import cdgp.solvers.auto.objectives
        BpbExact().warm_up(instance)
        if _needs_fallbacks(instance) or not instance.asks_plain_span:
            import cdgp.solvers.auto.fallbacks  # noqa: F401

    def check_options(self, options: Mapping[str, Any]) -> None:
        options_from(options)

    def solve(self, instance: Instance, run: Run) -> None:
        with using_options_of(run):
            if instance.asks_plain_span:
                solve_span(instance, run)
            else:
                from cdgp.solvers.auto.objectives import solve_any

                solve_any(instance, run)


def solve_span(instance: Instance, run: Run, *, explains: bool = True) -> None:
    """Minimize the span under = and >=. If nothing fits and it explains, a minimal conflict follows."""
    if not instance.features:
        solve_exactly(instance, run)
        return
    from cdgp.solvers.exact.restricted.solve import solve_restricted

    outside = {}
    if _needs_fallbacks(instance):
        from cdgp.solvers.auto.fallbacks import fit_greedily, fit_with_cpsat

        outside = {"greedy": fit_greedily, "cpsat": fit_with_cpsat}
    solve_restricted(instance, run, solve_span, outside, explains=explains)


def _needs_fallbacks(instance: Instance) -> bool:
    # Even narrow lists count: an explanation also tries the instance without them, where the colors have no bound.
    return instance.restricts_colors or instance.exact_pairs is not None
