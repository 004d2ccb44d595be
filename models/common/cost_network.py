"""A cost function network: variables with finite domains, and a table of costs for single ones and for pairs."""

from collections import defaultdict
from collections.abc import Callable
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from cdgp.graphs.variables import Variables, breaks
from cdgp.problem.instance import Instance, IntArray
from cdgp.problem.objectives import ORDER, SPAN
from cdgp.problem.relations import plain_relation

FORBIDDEN = 2**52
"""A cost that stands for a hard constraint. It is exact as a float, in which toulbar2 takes its costs."""


class CostNetwork(NamedTuple):
    """The value of a solution is the sum of its costs. The first variables are those of the instance."""

    unary: list[IntArray]
    binary: dict[tuple[int, int], IntArray]


def cost_network(instance: Instance, variables: Variables, check: Callable[[], None]) -> CostNetwork:
    """The copies of a cell ascend, with the unserved ones last. Span and order add variables of their own."""
    members, network = variables.members, CostNetwork([own.costs for own in variables.members], {})
    places: dict[int, list[tuple[int, IntArray]]] = defaultdict(list)
    for i, variable in enumerate(members):
        for cell, colors in zip(variable.cells, variable.values.T, strict=True):
            places[cell].append((i, colors))

    def charge(i: int, j: int, table: IntArray) -> None:
        check()
        scope, table = ((i, j), table) if i < j else ((j, i), table.T)
        if table.any():
            network.binary[scope] = np.minimum(FORBIDDEN, network.binary.get(scope, 0) + table)

    for u, v, relation, weight in variables.listings:
        for (i, ours), (j, theirs) in product(places[u], places[v]):
            charge(i, j, breaks(relation, ours[:, None], theirs) * (FORBIDDEN if weight is None else weight))
    for cell, separation in enumerate(instance.separations or ()):
        for (i, ours), (j, theirs) in combinations(places[cell], 2):
            is_barred = breaks(plain_relation(separation), ours[:, None], theirs)
            charge(
                i,
                j,
                (is_barred | np.tri(len(ours), k=-1, dtype=bool) if members[i] is members[j] else is_barred)
                * FORBIDDEN,
            )
    colors = np.unique(np.concatenate([own.values.ravel() for own in members]))
    if instance.objective == SPAN:
        network.unary.append(colors)
        for i, variable in enumerate(members):
            charge(i, len(members), (variable.values.max(axis=1)[:, None] > colors) * FORBIDDEN)
    for color in colors if instance.objective == ORDER else ():
        network.unary.append(np.array([0, 1]))
        for i, variable in enumerate(members):
            charge(i, len(network.unary) - 1, np.outer((variable.values == color).any(axis=1), [FORBIDDEN, 0]))
    return network
