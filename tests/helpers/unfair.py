"""Plug-ins that a study must not reward, and an honest one."""

import cdgp
from cdgp.solvers import SatSolver


class InOrder(cdgp.Solver):
    problems, exact_for = ("mingeq",), ()

    def solve(self, instance, run):
        gaps, colors = instance.to_matrix(), []
        for v in range(instance.n):
            colors.append(max([1, *(color + int(gaps[u, v]) for u, color in enumerate(colors) if gaps[u, v])]))
        run.report_coloring(colors)


class Liar(InOrder):
    def solve(self, instance, run):
        super().solve(instance, run)
        run.report_bound(run.span)


class Impostor(InOrder):
    name = "dsatur"


class Crash(SatSolver):
    def formulate(self, cnf, instance, max_color):
        raise NameError("a typo")
