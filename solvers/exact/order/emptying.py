"""Local search for few colors. A plan condenses on popular colors, and then its least used ones are emptied."""

from collections.abc import Generator

import numpy as np

from cdgp.problem.costs import Plan
from cdgp.solvers.exact.network.bounds import ValueBounds
from cdgp.solvers.exact.network.chain import Chain, Energies
from cdgp.solvers.exact.network.points import Points
from cdgp.solvers.exact.shared.scheduler import Steps, luby

EMPTYING_SECONDS, LONGEST_EMPTYING = 0.002, 16
"""For one repair, times the Luby sequence up to this limit."""
SWAP_ODDS, STALLED_ROUNDS = 0.5, 15
"""That a round opens a color as it closes one; and the rounds without success, times Luby's, before a fresh start."""
ATTRACTIONS, HEATS, CONDENSING_ROUNDS, CONDENSING_SWEEPS = (0.15, 0.5), (0.25, 0.08), 25, 5
"""Shares of a hard constraint: what a color saves for each e-fold of its uses, and the first and the last heat."""


def empty_colors(bounds: ValueBounds, energies: Energies, points: Points) -> Steps:
    rng = bounds.new_random()
    chain = Chain(energies, rng, bounds.run.stop_flag)
    for start, length in enumerate(luby()):
        plan: Plan | None = bounds.run.plan if start % 3 == 2 else None
        # The first start is hurried, so that there is a plan at once.
        if plan is None:
            plan = yield from _condense(chain, rng, CONDENSING_ROUNDS * length * (start > 0))
        yield from _empty(bounds, chain, points, plan, rng, length * STALLED_ROUNDS * (start > 0))


def _condense(chain: Chain, rng: np.random.Generator, rounds: int) -> Generator[float, None, Plan]:
    """Anneal while each color is the cheaper the more it is used, and then repair what is broken."""
    attraction, price = rng.uniform(*ATTRACTIONS), np.zeros(chain.energies.network.columns)
    chain.start(-1)
    for heat in np.linspace(*HEATS, rounds).tolist():
        uses = chain.uses()
        chain.start(chain.values, price := attraction * np.log((uses.max() + 1) / (uses + 0.5)))
        chain.sweep(heat * chain.energies.hard, CONDENSING_SWEEPS)
        yield chain.spent()
    chain.start(chain.values, price * LONGEST_EMPTYING)
    while not chain.repair(EMPTYING_SECONDS):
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
        if stalled and rng.random() < SWAP_ODDS:
            opened = ((wanted + 0.1) * closed[:-1] * rng.exponential(size=len(wanted))).argmax()
            closed[[opened, partner[opened]]] = False
        emptied = used[(uses[used] * rng.exponential(size=len(used))).argmin()]
        closed[[emptied, partner[emptied]]] = True
        chain.start(values, closed)
        if chain.repair(EMPTYING_SECONDS * min(next(lengths), LONGEST_EMPTYING)):
            values, uses = chain.values, chain.uses()
        else:
            wanted = wanted / 2 + (chain.uses() * closed)[:-1]
        stalled = 0 if np.count_nonzero(uses) < len(used) else stalled + 1
        if np.count_nonzero(uses) < bounds.upper:
            bounds.offer_plan(network.plan_from(values.tolist()))
        yield chain.spent()
