"""Growing cores: a SAT solver colors a core below the best value, and local search tries to complete that coloring.

Where it fails, the variables with the fewest options join the core. A core without a coloring proves the optimum.
"""

from collections.abc import Callable
from contextlib import closing

import numpy as np

from cdgp.problem.instance import IntArray
from cdgp.problem.objectives import SPAN
from cdgp.solvers.exact.network.bounds import NO_PLAN, ValueBounds
from cdgp.solvers.exact.network.chain import Chain, Energies
from cdgp.solvers.exact.network.formula import ENGINE, FIRST_CONFLICTS, Formula
from cdgp.solvers.exact.shared.scheduler import Steps, luby

MOST_CORE_VARIABLES, MOST_CORE_CLAUSES = 20_000, 6_000_000
"""The first limits the sets of bits in which cliques are sought. The second keeps a formula within about 1 GiB."""
SMALLEST_START, SIZE_POWER = 0.6, 2
"""A core starts from a clique with this share of the largest one's size or more, and prefers it by this power."""
CORE_GROWTH, HOPEFUL_GROWTH = 0.2, 1.0
"""The share by which a core grows. A small one keeps its twins for a proof. Aiming at the bound, it saves rounds."""
COMPLETING_SECONDS = 0.003
"""For completing a core's coloring by local search."""

Formulate = Callable[[list[int], int, int], Formula]
"""Returns a formula with an empty core, given the clique to start from, the value to beat and the attempt's number."""


def grow_cores(bounds: ValueBounds, energies: Energies, cliques: list[list[int]], formulate: Formulate) -> Steps:
    """Aim below the best value from one large clique after another, since a core is easy only around the right one.

    The largest comes first, and then those that local search has found most troublesome.
    """
    chain = Chain(energies, bounds.new_random(), bounds.run.stop_flag)
    cliques = [own for own in cliques if len(own) >= SMALLEST_START * len(cliques[0])]
    activity, tries = np.zeros(1 + max(map(max, cliques))), np.zeros(len(cliques))
    for attempt, length in enumerate(luby()):
        score = [len(own) ** SIZE_POWER * (1 + activity[own].sum()) for own in cliques]
        clique = cliques[chosen := int(np.argmax(score * 0.5**tries))]
        tries[chosen], target = tries[chosen] + 1, None
        while target != bounds.upper:
            with closing(formulate(clique, target := bounds.upper, attempt)) as formula:
                formula.add(clique)
                yield formula.spent()
                yield from _grow(bounds, chain, formula, target, length * FIRST_CONFLICTS, CORE_GROWTH)
        activity[: len(chain.activity)] = chain.activity[: len(activity)]
        tries -= tries.min()


def aim_at_bound(
    bounds: ValueBounds, energies: Energies, clique: list[int], formulate: Callable[[int], Formula], step: int = 1
) -> Steps:
    """Ask for the value of the lower bound, where the constraints may be tight enough to point to a plan.

    Values are multiples of `step`, and `formulate` gets the value to beat.
    """
    chain, target = Chain(energies, bounds.new_random(), bounds.run.stop_flag), 0
    while target <= bounds.lower and (target := (-(-bounds.lower // step) + 1) * step) < bounds.upper:
        with closing(formulate(target)) as formula:
            formula.add(clique)
            yield from _grow(bounds, chain, formula, target, NO_PLAN, HOPEFUL_GROWTH)


def _grow(bounds: ValueBounds, chain: Chain, formula: Formula, target: int, patience: int, growth: float) -> Steps:
    points, network, give_up = formula.points, formula.points.network, patience
    while bounds.lower < target <= bounds.upper and formula.conflicts < give_up and formula.clauses < MOST_CORE_CLAUSES:
        if (answer := formula.solve()) is False:
            cells = (cell for variable in formula.core for cell in points.variables[variable].cells)
            bounds.prove_value(target, "core", cells, ENGINE)
            yield formula.spent()
            return
        if answer:
            plan, give_up = formula.plan(), formula.conflicts + patience
            if len(formula.core) == len(points.variables):
                bounds.offer_plan(plan)
                yield formula.spent()
                return
            is_open = np.arange(network.columns) < formula.columns
            closed = ~is_open if target == NO_PLAN or network.instance.objective == SPAN else network.uses_of(plan) == 0
            values = network.values_from(plan)
            options = np.append(chain.options(values, closed), np.zeros(len(network.constants), np.int64))
            chain.start(values, closed)
            earlier = chain.activity.copy()
            if chain.repair(COMPLETING_SECONDS):
                bounds.offer_plan(chain.plan())
            formula.add(
                _most_hindered(
                    formula, growth, options, np.append(chain.activity - earlier, 0 * options[len(earlier) :])
                )
            )
        yield formula.spent() + chain.spent()


def _most_hindered(formula: Formula, growth: float, options: IntArray, activity: IntArray) -> list[int]:
    """Return the variables that are to join: those with the fewest options, and then the most edges to the core."""
    points = formula.points
    ties = np.array([1 / len(own.costs) for own in points.variables])
    for variable in formula.core:
        np.add.at(ties, [other // 2 for point in points.of(variable) for other, _ in points.neighbors(point)], 1)
    order = np.lexsort((-ties, -activity * (options == 0), options))
    return list(order[~np.isin(order, formula.core)][: 1 + int(growth * len(formula.core))].tolist())
