"""The backends `dsatur`, `squeaky-wheel` and `tabu`."""

from collections.abc import Collection, Iterable, Mapping
from itertools import chain
from typing import Any, ClassVar

import numpy as np

from cdgp.problem.instance import Instance, IntArray, Problem
from cdgp.run.run import Run
from cdgp.run.solver import Solver
from cdgp.solvers.heuristics import squeaky_wheel, tabu
from cdgp.solvers.heuristics.dsatur import dsatur
from cdgp.solvers.heuristics.network import Network, network_of
from cdgp.solvers.heuristics.options import Parameter, values_of
from cdgp.solvers.heuristics.weighted_tabu import weighted_tabu


class _Heuristic(Solver):
    """Starts from DSATUR's coloring, and reports each better one that `_improve` yields."""

    problems = (Problem.MINGEQ,)
    exact_for = ()
    takes_demands = True
    supports: ClassVar[Collection[str]] = ("max_color",)
    libraries = ("numba",)
    _parameters: ClassVar[Mapping[str, Parameter]] = {}

    def check_options(self, options: Mapping[str, Any]) -> None:
        values_of(self.name, self._parameters, options)

    def _improve(self, network: Network, first: IntArray, run: Run) -> Iterable[IntArray]:
        return ()

    def solve(self, instance: Instance, run: Run) -> None:
        network = network_of(instance)
        first = dsatur(network, run)
        for in_units in chain([first], self._improve(network, first, run)):
            colors = (in_units - 1) * network.unit + 1
            if colors.max() <= (instance.max_color or colors.max()):
                is_plain = instance.demands is None
                run.report_coloring(colors if is_plain else np.split(colors, np.cumsum(network.demand)[:-1]))


class Dsatur(_Heuristic):
    """One greedy pass that colors the vertex with the most barred colors next."""

    name = "dsatur"


class SqueakyWheel(_Heuristic):
    """First fit, over and over, with the vertices that ended too high moved forward."""

    name = "squeaky-wheel"
    _parameters = squeaky_wheel.PARAMETERS

    def _improve(self, network: Network, first: IntArray, run: Run) -> Iterable[IntArray]:
        return squeaky_wheel.squeaky_wheel(network, first, run)


class Tabu(_Heuristic):
    """Tabu search that lowers the edges' summed shortfall within a fixed span, or the weights that a plan pays."""

    name = "tabu"
    _parameters = tabu.PARAMETERS
    objectives = ("span", "order", "cost")
    takes_demands = True
    supports = ("relations", "allowed", "blocked", "fixed", "max_color", "forbidden", "unserved")

    def solve(self, instance: Instance, run: Run) -> None:
        if instance.asks_plain_span and set(instance.features) <= {"max_color"}:
            super().solve(instance, run)
            return
        for _ in weighted_tabu(instance, run):
            pass

    def _improve(self, network: Network, first: IntArray, run: Run) -> Iterable[IntArray]:
        return tabu.tabu_search(network, first, run)
