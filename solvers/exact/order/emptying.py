"""Local search for few colors. A plan condenses on popular colors, and then its least used ones are emptied."""

from collections.abc import Generator

import numpy as np

from cdgp.problem.costs import Plan
from cdgp.solvers.exact.network.bounds import ValueBounds
from cdgp.solvers.exact.network.chain import Chain, Energies
from cdgp.solvers.exact.network.points import Points
from cdgp.solvers.exact.order import tuning
from cdgp.solvers.exact.shared.scheduler import Steps, luby


def empty_colors(bounds: ValueBounds, energies: Energies, points: Points) -> Steps:
    rng = bounds.new_random()
    chain = Chain(energies, rng, bounds.run.stop_flag)
    for start, length in enumerate(luby()):
        plan: Plan | None = bounds.run.plan if start % 3 == 2 else None
        # The first start is hurried, so that there is a plan at once.
        if plan is None:
            plan = yield from _condense(chain, rng, tuning.CONDENSING_ROUNDS * length * (start > 0))
        yield from _empty(bounds, chain, points, plan, rng, length * tuning.STALLED_ROUNDS * (start > 0))


def _condense(chain: Chain, rng: np.random.Generator, rounds: int) -> Generator[float, None, Plan]:
    """Anneal while each color is the cheaper the more it is used, and then repair what is broken."""
    attraction, price = rng.uniform(*tuning.ATTRACTIONS), np.zeros(chain.energies.network.columns)
    chain.start(-1)
    for heat in np.linspace(*tuning.HEATS, rounds).tolist():
        uses = chain.uses()
        chain.start(chain.values, price := attraction * np.log((uses.max() + 1) / (uses + 0.5)))
        chain.sweep(heat * chain.energies.hard, tuning.CONDENSING_SWEEPS)
        yield chain.spent()
    chain.start(chain.values, price * tuning.LONGEST_EMPTYING)
    while not chain.repair(tuning.EMPTYING_SECONDS):
        yield chain.spent()
    return chain.plan()


def _empty(
    bounds: ValueBounds, chain: Chain, points: Points, plan: Plan, rng: np.random.Generator, patience: int
) -> Steps:
    """Close a color that is little used, and repair the plan. A color that the last failure wanted may open instead."""
    network, partner = chain.energies.network, np.arange(points.columns) if points.partner is None else points.partner
    values, uses, wanted = network.values_from(plan), network.uses_of(plan), np.zeros(points.columns)
    stalled, lengths = 0, luby()
    if np.count_nonzero(uses) < bounds.upper:
        bounds.offer_plan(plan)
    while stalled <= patience:
        closed, used = uses == 0, np.flatnonzero(uses)
        if stalled and rng.random() < tuning.SWAP_ODDS:
            opened = ((wanted + 0.1) * closed[:-1] * rng.exponential(size=len(wanted))).argmax()
            closed[[opened, partner[opened]]] = False
        emptied = used[(uses[used] * rng.exponential(size=len(used))).argmin()]
        closed[[emptied, partner[emptied]]] = True
        chain.start(values, closed)
        if chain.repair(tuning.EMPTYING_SECONDS * min(next(lengths), tuning.LONGEST_EMPTYING)):
            values, uses = chain.values, chain.uses()
        else:
            wanted = wanted / 2 + (chain.uses() * closed)[:-1]
        stalled = 0 if np.count_nonzero(uses) < len(used) else stalled + 1
        if np.count_nonzero(uses) < bounds.upper:
            bounds.offer_plan(network.plan_from(values.tolist()))
        yield chain.spent()
