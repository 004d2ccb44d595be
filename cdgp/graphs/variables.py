"""An instance as variables with finite domains: one for each color of a demand, or for two vertices that = ties."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cdgp.problem.instance import Instance, IntArray
from cdgp.problem.relations import Listing, Relation, plain_form


class Variable(NamedTuple):
    cells: tuple[int, ...]
    values: IntArray
    """A row for each value, with a color for each of `cells`. The last row is 0 if it may stay unserved."""
    costs: IntArray


class Variables(NamedTuple):
    """The cost of a plan is `offset`, the costs of its values, and the weights of the `listings` that it breaks."""

    members: list[Variable]
    listings: list[Listing]
    """Those that do not lie within one variable. The separations are not among them."""
    offset: int


def breaks(relation: Relation, ours: IntArray, theirs: IntArray) -> NDArray[np.bool_]:
    """Say, element by element, whether two colors break the relation. The unserved color 0 breaks none."""
    gap = np.abs(ours - theirs)
    is_broken = np.zeros(gap.shape, bool)
    for low, high in relation.forbidden:
        is_broken |= (low <= gap) & (gap <= high)
    return np.asarray(is_broken & (ours > 0) & (theirs > 0))


def value_count(instance: Instance, max_color: int) -> int:
    """Return about how many values all variables have together."""
    palettes = (instance.palette(v, max_color) for v in range(instance.n))
    pairs = zip(palettes, instance.demands or (1,) * instance.n, strict=True)
    return sum(demand * (high - low + 1) for palette, demand in pairs for low, high in palette)


def variables_of(instance: Instance, max_color: int, check: Callable[[], None]) -> Variables:
    """The costs are exact unless a cell with colors to keep may take one color twice."""
    by_cell, offset, listings = [], 0, list(instance.constraints())
    for v, demand in enumerate(instance.demands or (1,) * instance.n):
        check()
        by_cell.append(list(_of_cell(instance, v, demand, max_color)))
        weights = sorted((weight for _, weight in (instance.keep[v] if instance.keep else ())), reverse=True)
        offset += sum(weights[:demand]) - demand * max(weights, default=0)
    tied: dict[tuple[int, int], Variable] = {}
    for u, v, relation, weight in listings if "demands" not in instance.relax else ():
        distance, is_exact = plain_form(relation) or (0, False)
        if is_exact and weight is None and len(by_cell[u]) == len(by_cell[v]) == 1:
            tied[u, v] = _tied(by_cell[u].pop(), by_cell[v].pop(), distance)
    for u, v, relation, weight in (own for own in listings if own[:2] in tied):
        cells, values, costs = tied[u, v]
        is_broken = breaks(relation, values[:, 0], values[:, 1])
        is_kept = ~is_broken | (weight is not None)
        tied[u, v] = Variable(cells, values[is_kept], (costs + is_broken * (weight or 0))[is_kept])
    members = [*tied.values(), *(variable for own in by_cell for variable in own)]
    return Variables(members, [own for own in listings if own[:2] not in tied], offset)


def _of_cell(instance: Instance, v: int, demand: int, max_color: int) -> Iterator[Variable]:
    """Each value costs the cell's dearest color to keep, less the one that it keeps. Free copies are one object."""
    colors = np.array([c for low, high in instance.palette(v, max_color) for c in range(low, high + 1)], np.int64)
    kept, fixed = dict(instance.keep[v]) if instance.keep else {}, instance.fixed[v] if instance.fixed else ()
    costs = np.full(len(colors), dearest := max(kept.values(), default=0))
    for color, weight in kept.items():
        costs[colors == color] -= weight
    yield from (Variable((v,), colors[colors == own, None], costs[colors == own]) for own in fixed)
    if "demands" in instance.relax:
        weight = instance.demand_weights[v] if instance.demand_weights else 1
        colors, costs = np.append(colors, 0), np.append(costs, dearest + weight)
    yield from [Variable((v,), colors[:, None], costs)] * (demand - len(fixed))


def _tied(first: Variable, second: Variable, distance: int) -> Variable:
    ours, theirs = first.values[:, 0], second.values[:, 0]
    matches = [np.intersect1d(ours + step, theirs, return_indices=True)[1:] for step in {-distance, distance}]
    i, j = np.concatenate(matches, axis=1)
    i, j = i[rising := np.argsort(ours[i] + theirs[j], kind="stable")], j[rising]
    return Variable(first.cells + second.cells, np.column_stack([ours[i], theirs[j]]), first.costs[i] + second.costs[j])


def plan_from(variables: Variables, cells: int, choices: list[int]) -> list[list[int]]:
    """Return the colors of each cell, given the number of each variable's value."""
    plan: list[list[int]] = [[] for _ in range(cells)]
    for variable, choice in zip(variables.members, choices, strict=True):
        for cell, color in zip(variable.cells, variable.values[choice].tolist(), strict=True):
            plan[cell] += [color] * (color > 0)
    return plan
