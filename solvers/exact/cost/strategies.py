"""The portfolio for the cost."""

from collections.abc import Callable
from functools import partial

import numpy as np

from cdgp.solvers.exact.cost.cooling import FEWEST_SHARED_CELLS, HOT, Cooling
from cdgp.solvers.exact.cost.genetic import Evolution
from cdgp.solvers.exact.cost.patches import improve_patches, mend_running_plan
from cdgp.solvers.exact.cost.prices import price_shortages
from cdgp.solvers.exact.network.bounds import ValueBounds
from cdgp.solvers.exact.network.chain import Energies
from cdgp.solvers.exact.network.network import HARD, Network
from cdgp.solvers.exact.shared.scheduler import Steps, Strategy

MAIN_SHARE, SIDE_SHARE = 1.0, 0.05
"""For the strategies that are mostly far ahead on a kind of network, and for the others."""
DROPPING_HARDNESS, HARDNESS, KEEPING_HARDNESS = 1.05, 3, 8
"""A hard constraint's energy, in largest weights. Where a color may be dropped, it need only cost more than that."""


def cost_strategies(bounds: ValueBounds, network: Network | None) -> tuple[list[Strategy], Callable[[], bool]]:
    """Return the strategies, and a function that says whether they are unlikely to find a better plan."""
    instance, strategies = bounds.instance, [Strategy(price_shortages(bounds), SIDE_SHARE)]
    if network is None or not network.members:
        return strategies, lambda: True
    bounds.prove_value(network.floor, "core", range(instance.n))
    source, target, weight, _ = network.arcs.T
    # Where hard edges shape the plan and no color may be dropped, it is they that the heat must melt.
    is_rigid = "demands" not in instance.relax and bool(((weight == HARD) & (source != target)).any())
    hardness = KEEPING_HARDNESS if is_rigid else HARDNESS
    energies = Energies(network, DROPPING_HARDNESS if "demands" in instance.relax else hardness)
    heat = float(energies.hard) if is_rigid else energies.heaviest
    hot, is_large = HOT * heat, instance.n >= FEWEST_SHARED_CELLS
    shared = Cooling(bounds, energies, hot, bounds.run.threads)

    def cool() -> Steps:
        return (shared if is_large else Cooling(bounds, energies, hot, 1)).steps()

    main, evolution = list[Callable[[], Steps]](), Evolution(bounds, energies)
    if is_rigid and instance.keep:
        main += [partial(mend_running_plan, bounds, energies), partial(improve_patches, bounds, energies)]
    if np.diff(energies.tables.first_variable).max() == 1:
        main.append(evolution.steps)
    cooling = Strategy.replicated(cool, SIDE_SHARE if main else MAIN_SHARE)
    strategies = [*(Strategy.replicated(start, MAIN_SHARE) for start in main), cooling, *strategies]
    return strategies, lambda: evolution.has_converged
