"""The rows of an edge list that have a weight, or a set of forbidden differences in place of a distance."""

import numpy as np
from numpy.typing import NDArray

from cdgp.errors import InputError
from cdgp.io.builder import Builder
from cdgp.io.tables.cells import NO_VERTEX
from cdgp.io.tables.columns import Column, Table, is_blank
from cdgp.io.tables.headings import Role, words_of
from cdgp.limits import MAX_DISTANCE
from cdgp.problem.instance import IntArray
from cdgp.problem.numerals import whole_label, whole_number
from cdgp.problem.relations import Relation, least_distance, t_set, weight_of

_HARD = -1


def _set_in(entry: str) -> Relation | None:
    return t_set(entry[1:-1]) if entry.startswith("{") and entry.endswith("}") else None


def distance_in(entry: str) -> int:
    relation = _set_in(entry)
    return whole_number(entry, "the distance", MAX_DISTANCE) if relation is None else least_distance(relation)


def _weight_in(entry: str) -> int:
    return _HARD if is_blank(entry) or entry.lower() == "hard" else weight_of(entry)


def take_weights(table: Table, asks_cost: bool) -> Column | None:
    """Take the edges' weights. Graph libraries say `weight` for a distance, so under cost that is open."""
    distances = table.with_role(Role.DISTANCE)
    for column in table.free if not table.with_role(Role.PENALTY) else ():
        words = words_of(column.heading)
        if column.is_chosen:
            continue
        if words in (["cost"], ["costs"]) and (distances or asks_cost):
            is_weight = asks_cost or all(str(whole_label(value)).isdigit() for value in column.values)
            column.role = Role.PENALTY if is_weight else column.role
        elif words in (["weight"], ["weights"]) and asks_cost:
            if distances == [column]:
                raise column.doubted("may hold the distances, or what breaking them costs", Role.DISTANCE, Role.PENALTY)
            column.role = Role.PENALTY
    return table.take_one(Role.PENALTY)


def add_listings(
    builder: Builder,
    rows: IntArray,
    u: IntArray,
    v: IntArray,
    distances: IntArray,
    column: Column | None,
    relations: Column | None,
    weights: Column | None,
) -> NDArray[np.bool_]:
    """Add those of the rows that are listings, and say which they are. `column` holds the distances."""
    has_sets = column is not None and any(entry.startswith("{") for entry in column.first_rows)
    if (source := weights or (column if has_sets else None)) is None:
        return np.zeros(len(rows), bool)
    grid, weight = (
        source.grid,
        np.full(len(rows), _HARD) if weights is None else weights.parsed(_weight_in, _HARD)[rows],
    )
    is_set = column.parsed(lambda entry: entry.startswith("{"), 0)[rows] > 0 if column else np.zeros(len(rows), bool)
    is_listed = np.asarray(is_set | (weight != _HARD))
    for i in np.flatnonzero(is_listed).tolist():
        row, own = rows[i], None if weight[i] == _HARD else int(weight[i])
        if v[i] in (NO_VERTEX, u[i]) and not is_set[i] and own is not None:
            builder.demand_weights[int(u[i])], is_listed[i] = own, False
            continue
        distance = _set_in(grid.texts[column.codes[row]]) if column and is_set[i] else int(distances[i])
        try:
            builder.edge(int(u[i]), int(v[i]), distance, 0, relations and grid.texts[relations.codes[row]], own)
        except InputError as error:
            raise grid.fault(error.cause, row) from None
    return is_listed
