"""Proofs with demands: by the rule `prices`, or else by the placements that force the bound."""

from collections.abc import Generator
from contextlib import suppress
from typing import TypeVar

import numpy as np

from cdgp.certificates.subgraph import edges_among
from cdgp.instance import Instance, IntArray
from cdgp.run import Run
from cdgp.solvers.exact.demands import tuning
from cdgp.solvers.exact.demands.cores import Core, TooManyStates, priced, relaxations
from cdgp.solvers.exact.demands.count_kernel import EXHAUSTED
from cdgp.solvers.exact.demands.counting import CountingSearch, can_count
from cdgp.solvers.exact.demands.plans import Plans
from cdgp.solvers.exact.proving.task import Refutation, Task

Outcome = TypeVar("Outcome")


def price_evidence(plans: Plans, vertices: IntArray, bound: int) -> None:
    """Prove what these vertices alone allow, which spares the search for a core."""
    network, run, span = plans.cells, plans.run, (bound - 2) // plans.unit + 1
    cells = np.flatnonzero(np.isin(network.vertices, vertices))
    if plans.lower > span or not 0 < len(cells) <= tuning.LARGEST_CORE:
        return
    for relaxation in relaxations(network, cells):
        with suppress(TooManyStates):
            core = finished(priced(network, cells, relaxation, tuning.MOST_STATES, run.stop_flag), run)
            if core is not None:
                plans.prove_by(core, core.bound)
            if core is not None and plans.lower <= span and can_count(core):
                search = CountingSearch(core, span, tuning.MOST_NODES, run.stop_flag)
                if finished(search.search(), run) == EXHAUSTED:
                    plans.prove_by(core, span + 1)
            return


def finished(steps: Generator[float, None, Outcome], run: Run) -> Outcome:
    while True:
        run.check()
        try:
            next(steps)
        except StopIteration as end:
            outcome: Outcome = end.value
            return outcome


def by_prices(plans: Plans, core: Core) -> Refutation:
    claim = {"rule": "prices", "unit": plans.unit * core.relaxation.unit, "scale": core.prices.scale}
    return Refutation(plans.cells.vertices[core.cells], claim, [core.gap, core.prices.price, core.prices.potential])


def on_copies(task: Task, owners: IntArray) -> Task:
    """With a vertex for each listing of a cell."""
    copies = Instance(tuple(range(len(owners))), edges_among(task.instance, owners.tolist()))
    return task._replace(instance=copies, vertices=np.arange(len(owners)), owners=owners)
