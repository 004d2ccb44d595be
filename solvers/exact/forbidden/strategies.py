"""The portfolio for the span of a T-coloring: the spans of cliques, local search within a span, and cores."""

from collections.abc import Generator
from functools import partial
from itertools import combinations

import numpy as np

from cdgp.problem.relations import Relation, plain_relation
from cdgp.solvers.exact.network.bounds import ValueBounds
from cdgp.solvers.exact.network.chain import Chain, Energies
from cdgp.solvers.exact.network.cores import MOST_CORE_VARIABLES, grow_cores
from cdgp.solvers.exact.network.formula import Formula
from cdgp.solvers.exact.network.network import Network
from cdgp.solvers.exact.network.points import Points
from cdgp.solvers.exact.shared.scheduler import Steps, Strategy, luby, within

_REPAIR_SECONDS = 0.002
"""Nominal seconds for one repair, times the Luby sequence."""
_CLIQUE_SECONDS, _LARGEST_CLIQUE, _WIDEST_CLIQUE = 1.0, 400, 100_000
"""The search on a complete graph gives up after these nominal seconds. It recurses once for each vertex."""
_STEP_NODES, _NODE_SECONDS = 5000, 4e-7


def forbidden_strategies(bounds: ValueBounds, network: Network | None) -> list[Strategy]:
    if network is None:
        return []
    energies, points = Energies(network, 1), Points(network)
    refuting = [Strategy(_refute(bounds, energies, points), 1.0)] * (len(points.variables) <= MOST_CORE_VARIABLES)
    return [*refuting, Strategy.replicated(partial(_descend, bounds, energies), 1.0)]


def _descend(bounds: ValueBounds, energies: Energies) -> Steps:
    """Close the colors from the best span up, and repair the best plan."""
    network, chain = energies.network, Chain(energies, bounds.new_random(), bounds.run.stop_flag)
    for length in luby():
        plan, upper = bounds.run.plan, bounds.upper
        chain.start(network.values_from(plan) if plan and length == 1 else -1, np.append(network.colors, 0) >= upper)
        for _ in range(length):
            if chain.repair(_REPAIR_SECONDS):
                bounds.offer_plan(chain.plan())
            yield chain.spent() + bounds.report_seconds
            if bounds.upper < upper or not chain.broken:
                break


def _refute(bounds: ValueBounds, energies: Energies, points: Points) -> Steps:
    cliques, colors = (yield from points.cliques()), energies.network.colors
    chain = Chain(energies, bounds.new_random(), bounds.run.stop_flag)
    cells = [points.cell(2 * variable) for variable in cliques[0][:_LARGEST_CLIQUE]]
    yield from within(_CLIQUE_SECONDS, _by_clique(bounds, chain, cells))

    def formulate(clique: list[int], upper: int, attempt: int) -> Formula:
        return Formula(points, int(np.searchsorted(colors, upper)))

    yield from grow_cores(bounds, energies, cliques, formulate)


def _by_clique(bounds: ValueBounds, chain: Chain, cells: list[int]) -> Steps:
    """Bound the span by what all edges of a clique forbid. Then try to color the graph with that clique's colors.

    If all edges forbid the same, and the graph needs no more colors than its clique, this settles it.
    """
    network, instance = chain.energies.network, bounds.instance
    widest = min(_WIDEST_CLIQUE, int(network.colors[-1]))
    relations = {(v, v): plain_relation(apart) for v, apart in enumerate(instance.separations or ())}
    for u, v, relation, _ in network.listings:
        relations[u, v] = relations.get((u, v), Relation(())) | relation
    common = -1
    for relation in {relations[pair] for pair in combinations(sorted(cells), 2)}:
        common &= sum((2 << min(high, widest)) - (1 << low) for low, high in relation.forbidden if low <= widest)
    graphs = CompleteGraphs(common)
    while len(graphs.colorings) < len(cells) and (yield from graphs.grow(widest)):
        bounds.prove_value(graphs.colorings[-1][-1] + 1, "clique", cells[: len(graphs.colorings)])
    if len(graphs.colorings) == len(cells) and bounds.lower < bounds.upper:
        chain.start(-1, ~np.isin(np.append(network.colors, 0) - 1, graphs.colorings[-1]))
        if chain.repair(_REPAIR_SECONDS * len(cells)):
            bounds.offer_plan(chain.plan())
        yield chain.spent()


class CompleteGraphs:
    """`colorings[k - 1]` is a narrowest set of k colors from 0, no two of which have a forbidden difference."""

    def __init__(self, forbidden: int) -> None:
        self.colorings, self._forbidden, self._nodes = [[0]], forbidden | 1, 0

    def grow(self, widest: int) -> Generator[float, None, bool]:
        """Find the coloring for one more vertex. Returns whether it has one within this width."""
        for width in range(self.colorings[-1][-1] + 1, widest + 1):
            if found := (yield from self._complete([0], (2 << width) - 1 & ~self._forbidden, width)):
                self.colorings.append(found)
                return True
        return False

    def _complete(self, colors: list[int], free: int, width: int) -> Generator[float, None, list[int] | None]:
        """The vertices are alike, so their colors ascend. Those still to come need the width of a smaller graph."""
        if (left := len(self.colorings) + 1 - len(colors)) == 0:
            return colors
        while free.bit_count() >= left:
            color, self._nodes = (free & -free).bit_length() - 1, self._nodes + 1
            if self._nodes % _STEP_NODES == 0:
                yield _STEP_NODES * _NODE_SECONDS
            if color + self.colorings[left - 1][-1] > width:
                break
            if found := (yield from self._complete([*colors, color], free & ~(self._forbidden << color), width)):
                return found
            free &= free - 1
        return None
