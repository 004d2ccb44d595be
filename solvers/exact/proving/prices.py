"""The provers for the rules `prices` and `tours`, which write out the Lagrangian prices and potentials of a core."""

from collections.abc import Generator
from contextlib import suppress
from itertools import product

import numpy as np

from cdgp.certificates.subgraph import edges_among
from cdgp.problem.instance import Instance, IntArray
from cdgp.solvers.exact.demands.bounds import PlanBounds
from cdgp.solvers.exact.demands.cores import wide
from cdgp.solvers.exact.demands.cores.candidates import LARGEST_CORE
from cdgp.solvers.exact.demands.cores.refute import CountingSearch, can_count
from cdgp.solvers.exact.demands.prices import tours
from cdgp.solvers.exact.demands.prices.priced_core import Core, TooManyStates, priced, relaxations
from cdgp.solvers.exact.options import options
from cdgp.solvers.exact.proving.task import Prover, Refutation, Task
from cdgp.solvers.exact.shared.outcomes import EXHAUSTED

ROUNDS_TO_SPARE = 4
"""Times the rounds in which the solver prices a wide core."""
NODES_TO_SPARE = 3
"""Times the nodes that the solver may spend on counting one core."""


def price_evidence(bounds: PlanBounds, vertices: IntArray, bound: int) -> Generator[float, None, None]:
    """Price these vertices alone and prove what they allow, which spares the search for a core."""
    network, stop, span = bounds.cells, bounds.run.stop_flag, (bound - 2) // bounds.unit + 1
    cells = np.flatnonzero(np.isin(network.vertices, vertices))
    if bounds.lower > span or not 0 < len(cells) <= LARGEST_CORE:
        return
    for relaxation in relaxations(network, cells):
        with suppress(TooManyStates):
            core = yield from priced(network, cells, relaxation, options().most_states, stop)
            if core is not None:
                bounds.prove_by(core, core.bound)
            if core is not None and bounds.lower <= span and can_count(core):
                # These prices may differ a little from those that the solver had, and leave more to the search.
                search = CountingSearch(core, span, NODES_TO_SPARE * options().most_nodes, stop)
                if (yield from search.search()) == EXHAUSTED:
                    bounds.prove_by(core, span + 1)
            return


def tour_evidence(bounds: PlanBounds, vertices: IntArray, bound: int) -> Generator[float, None, None]:
    """Price these vertices as a wide core. On another processor the same rounds may fall just short, so more follow."""
    network, span = bounds.cells, (bound - 2) // bounds.unit + 1
    cells = np.flatnonzero(np.isin(network.vertices, vertices))
    for rounds, memory in product((tours.ROUNDS, ROUNDS_TO_SPARE * tours.ROUNDS), (1, 2)):
        if bounds.lower > span or len(cells) < wide.FEWEST_CELLS or not wide.has_wide_cores(network):
            return
        if (tour := (yield from tours.priced_tour(network, cells, memory, rounds))) is not None:
            bounds.prove_by_tour(tour)


def prove_by_prices(task: Task) -> Prover:
    """Prove the bound of a core of an instance without demands."""
    bounds = PlanBounds(task.instance, task.run.nested(task.instance))
    for _ in price_evidence(bounds, task.vertices, task.bound or 0):
        yield
    is_proven = (bounds.run.lower_bound or 0) >= (task.bound or 0)
    return by_prices(bounds, bounds.witness) if is_proven and isinstance(bounds.witness, Core) else None


def by_prices(bounds: PlanBounds, core: Core) -> Refutation:
    claim = {"rule": "prices", "unit": bounds.unit * core.relaxation.unit, "scale": core.prices.scale}
    return Refutation(bounds.cells.vertices[core.cells], claim, [core.gap, core.prices.price, core.prices.potential])


def by_tour(bounds: PlanBounds, tour: tours.Tour) -> Refutation:
    claim = {"rule": "tours", "unit": bounds.unit * tour.unit, "scale": tours.SCALE, "memory": tour.memory}
    return Refutation(bounds.cells.vertices[tour.cells], claim, [tour.price, tour.potential])


def on_copies(task: Task, owners: IntArray) -> Task:
    """Return the task on a graph that has a vertex for each listing of a cell."""
    copies = Instance(tuple(range(len(owners))), edges_among(task.instance, owners.tolist(), task.budget()))
    return task._replace(instance=copies, vertices=np.arange(len(owners)), owners=owners)
