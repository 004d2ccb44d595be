"""What a table says of each cell: its demand, its separation, and its allowed, blocked and fixed colors."""

import re
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from cdgp.errors import InputError, quoted
from cdgp.io.builder import Builder
from cdgp.io.restrictions import EVERY_VERTEX
from cdgp.io.tables.color_entries import NO, YES, ListColumn
from cdgp.io.tables.columns import Column, Table, is_blank
from cdgp.io.tables.headings import LIST_ROLES, Role, role_of_title, unit_of, words_of
from cdgp.problem.instance import IntArray
from cdgp.problem.objectives import COST
from cdgp.problem.relations import weight_of

NO_VERTEX = -2
"""Stands for the vertex of a row that says nothing of any cell."""
_FLAGS = YES | NO


def settle_cell_roles(table: Table, builder: Builder) -> None:
    """Give the roles that depend on the rows being cells, on the name of the table, or on the other columns."""
    colors, titled = table.with_role(Role.COLOR), role_of_title(table.grid.name)
    for column in table.free:
        is_weight = words_of(column.heading) in (["weight"], ["cost"]) and builder.options.minimize == COST
        if is_weight and not column.is_chosen and column.values:
            raise column.doubted("may hold what an unserved channel costs", Role.PENALTY)
        if column.role is Role.DISTANCE:
            is_own = column.is_chosen or re.search("sep|spacing|abstand", column.heading, re.IGNORECASE)
            column.role = Role.SEPARATION if is_own else Role.DOUBTFUL
        elif column.role in LIST_ROLES and not column.is_chosen:
            _question_list(column, bool(colors), table)
    for column in colors:
        if table.with_role(Role.LOCK):
            column.role = Role.FIXED
        elif titled in (Role.DEMAND, *LIST_ROLES) and not table.with_role(*LIST_ROLES) and len(colors) == 1:
            column.role = titled
        elif builder.options.demands is True and titled is not Role.DOUBTFUL and not table.with_role(Role.DEMAND):
            is_count = words_of(column.heading)[-1].endswith("s") and column.holds_counts
            column.role = Role.DEMAND if is_count else Role.COLOR


def _question_list(column: Column, has_colors: bool, table: Table) -> None:
    """Refuse a column whose values may be flags or counts. Words such as `yes` beside the colors lock them."""
    values, role = {value.lower() for value in column.values}, column.role
    if values and values <= _FLAGS and not (role is Role.BLOCKED and values <= NO):
        may_lock = role is Role.FIXED and has_colors
        is_color_1 = values == {"1"} and role is not Role.ALLOWED and not may_lock
        if may_lock and not column.holds_counts:
            column.role = Role.LOCK
        elif not (is_color_1 and (len(words_of(column.heading)) > 1 or np.count_nonzero(column.codes) == 1)):
            roles = [Role.LOCK] * may_lock + [role] * column.holds_counts
            raise column.doubted(f"seems to hold flags ({quoted(column.values[0])}), not colors", *roles)
    demands = table.with_role(Role.DEMAND)
    needs_several = any(not set(own.values) <= {"0", "1"} for own in demands)
    if role is Role.ALLOWED and values and column.holds_counts and (needs_several or "avail" in column.heading.lower()):
        raise column.doubted("has one number in a row, which may count colors", role)


def note_unit(column: Column, builder: Builder) -> None:
    """Refuse distances and colors in different units. The user may vouch for a column that names none."""
    if (unit := unit_of(column.heading)) or not column.is_chosen:
        builder.units.setdefault(
            unit, f"the {column}" + f" (if it shares it, pass {column.flag(column.role)})" * (not unit)
        )
    if len(builder.units) > 1:
        raise column.grid.fault(f"{' and '.join(builder.units.values())} differ in their unit; write all in one")


def add_cells(table: Table, vertices: IntArray, builder: Builder) -> None:
    """Take the columns that describe cells, and add each row's entries to its vertex."""
    options = builder.options
    if not options.reads_demands:
        table.take([column for column in table.free if column.role in (Role.DEMAND, Role.SEPARATION)], "left aside")
    if (demands := table.take_one(Role.DEMAND)) is not None:
        builder.has_optional_demands &= not demands.values
        _add_entries(demands, vertices, lambda v, entry, _: builder.demand(v, entry))
    if (separations := table.take_one(Role.SEPARATION)) is not None and separations.values:
        note_unit(separations, builder)
        _add_entries(separations, vertices, lambda v, entry, _: builder.edge(v, v, entry, 0))
    if (weights := table.take_one(Role.PENALTY)) is not None:
        _add_entries(weights, vertices, lambda v, entry, _: builder.demand_weights.update({v: weight_of(entry)}))
    lock = table.take_one(Role.LOCK)
    if lock is not None and not table.with_role(Role.FIXED):
        raise lock.doubted("locks cells, but no column has the role fixed or color")
    for role in LIST_ROLES:
        columns = table.take([column for column in table.free if column.role is role], f"{role} colors")
        _check_joinable(columns)
        kept = (
            vertices if lock is None or role is not Role.FIXED else np.where(lock.parsed(_flag, 0), vertices, NO_VERTEX)
        )
        for column in (column for column in columns if column.values):
            note_unit(column, builder)
            _add_entries(column, kept, partial(_add_list, builder, column, ListColumn(column, options.commas)))


def _flag(entry: str) -> int:
    if not (is_blank(entry) or entry.lower() in _FLAGS):
        raise InputError(f"a lock must say yes or no, not {quoted(entry)}")
    return entry.lower() in YES


def _check_joinable(columns: Sequence[Column]) -> None:
    """Blocked and fixed colors add up. Two lists of allowed ones may be alternatives, unless they are numbered."""
    is_numbered = all(words_of(column.heading)[-1:] == [str(i)] for i, column in enumerate(columns, 1))
    for column in columns[1:]:
        if column.role is Role.ALLOWED and not (column.is_chosen or is_numbered or column.equals(columns[0])):
            raise column.doubted(f"may add to the {columns[0]}, or be an alternative", column.role)


def _add_list(builder: Builder, column: Column, lists: ListColumn, v: int, entry: str, row: int) -> None:
    if (text := lists.text_of(entry)) is not None:
        builder.restrictions.add(column.role, v, text, partial(column.grid.fault, row=row))


def _add_entries(column: Column, vertices: IntArray, add: Callable[[int, str, int], None]) -> None:
    for row in np.flatnonzero((column.codes != 0) & (vertices != NO_VERTEX)).tolist():
        if not is_blank(entry := column.grid.texts[column.codes[row]]):
            try:
                if vertices[row] == EVERY_VERTEX and column.role not in LIST_ROLES:
                    raise InputError("a demand, a separation or a penalty belongs to one cell")
                add(int(vertices[row]), entry, row)
            except InputError as error:
                raise column.grid.fault(error.cause, row) from None
