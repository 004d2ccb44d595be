"""The backend `toulbar2`."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np

from cdgp.errors import Refusal
from cdgp.graphs.first_plan import first_plan
from cdgp.graphs.variables import plan_from, value_count, variables_of
from cdgp.models.common.cost_network import FORBIDDEN, cost_network
from cdgp.problem.expansion import expanded_edge_count
from cdgp.problem.instance import Instance, Problem
from cdgp.problem.objectives import highest_color
from cdgp.run.run import Run, report_plan, report_start
from cdgp.run.solver import Solver
from cdgp.solvers.engines.base import note_model_size, report_finished
from cdgp.solvers.engines.toulbar2 import search
from cdgp.workers import helpers

_MOST_COSTS = 40_000_000
"""Each takes 8 bytes here, in the helper and twice in toulbar2, which comes to 1.3 GB."""
_SECONDS_TO_WIND_UP = 0.5


class Toulbar2(Solver):
    """toulbar2 on a cost function network, with the two ends of each = as one variable."""

    name = "toulbar2"
    objectives = ("span", "order", "cost")
    takes_demands = True
    supports = ("relations", "allowed", "blocked", "fixed", "max_color", "forbidden", "unserved")
    libraries = ("pytoulbar2",)
    _phases: search.Phases = ((False, 0.05), (True, 0.25), (False, 1.0))

    def warm_up(self, instance: Instance) -> None:
        helpers.prepare(search.load)

    def solve(self, instance: Instance, run: Run) -> None:
        cells = zip(instance.keep or (), instance.demands or (), instance.separations or (), strict=False)
        if any(kept and demand > 1 and not separation for kept, demand, separation in cells):
            raise Refusal("toulbar2 cannot keep the colors of a cell whose separation is 0; use auto")
        greedy = first_plan(instance, run.check)
        max_color = highest_color(instance, greedy, run.plan)
        if (size := table_size(instance, max_color)) > _MOST_COSTS:
            raise Refusal(f"about {size:,} costs are beyond the limit of {_MOST_COSTS:,} for toulbar2; use auto")
        if greedy is not None and instance.problem is not Problem.EQ:
            report_start(run, greedy)
        variables = variables_of(instance, max_color, run.check)
        if run.value == 0 or not all(len(own.costs) for own in variables.members):
            report_finished(run)
            return
        network = cost_network(instance, variables, run.check)
        note_model_size(run, len(network.unary), len(network.binary))
        tables = (*network.unary, *network.binary.values())
        if (worst := sum(int(own[own < FORBIDDEN].max(initial=0)) for own in tables)) >= FORBIDDEN:
            raise Refusal("the weights sum to more than toulbar2 can hold; use auto")
        above = worst + 1 if run.value is None else run.value - variables.offset

        def plan_in(choices: list[int]) -> list[list[int]]:
            return plan_from(variables, instance.n, choices[: len(variables.members)])

        with tempfile.NamedTemporaryFile(prefix="cdgp-") as log:
            unread = bytearray()

            def read_log() -> None:
                *lines, rest = (unread + log.read()).split(b"\n")
                unread[:] = rest
                rows = [row for row in map(bytes.split, map(bytes, lines)) if len(row) == len(network.unary)]
                if solutions := [row for row in rows if all(map(bytes.isdigit, row))]:
                    report_plan(run, plan_in(list(map(int, solutions[-1]))))

            work = partial(
                search.minimize, search.Task(network, above, run.remaining, run.seed, self._phases, Path(log.name))
            )
            for news in helpers.stream(search.load, work, run, _SECONDS_TO_WIND_UP, read_log):
                if isinstance(news, list):
                    report_plan(run, plan_in(news))
                elif isinstance(news, dict):
                    run.stats.update({name: run.stats.get(name, 0) + count for name, count in news.items()})
                elif run.value is None and news >= above:
                    run.report_infeasible()
                else:
                    run.report_bound(news + variables.offset)
        if not run.claims.infeasible and run.value != run.lower_bound:
            run.stop()


class Prover(Toulbar2):
    """Only the complete search, for a run that already has a good plan."""

    _phases = ((False, 1.0),)


def table_size(instance: Instance, max_color: int) -> int:
    """Estimate the number of costs in the tables. Tying two vertices joins the tables of both."""
    demands = np.array(instance.demands or (1,) * instance.n)
    values = value_count(instance, max_color) / max(1, demands.sum())
    return int((expanded_edge_count(instance.edges, demands) + 2 * demands.sum()) * values**2)
