"""Which columns of an edge list hold the ends of its edges."""

from collections.abc import Sequence
from itertools import combinations, product
from typing import NamedTuple

from cdgp.errors import InputError
from cdgp.io.relations import SYMBOLS, symbol_of
from cdgp.io.tables.cell_table import name_columns
from cdgp.io.tables.columns import Column, Table
from cdgp.io.tables.headings import Role, are_a_pair, are_positional, stem_of
from cdgp.io.tables.names import Names
from cdgp.problem.numerals import are_row_numbers, looks_numeric

# Fewer rows than this count up by chance too often.
_FEWEST_NUMBERED_ROWS = 4
# Columns: the ends of edges stand among the first, and each pair costs a pass over the rows.
_MOST_COMPARED = 12


class Ends(NamedTuple):
    """As many columns on each side hold the parts of a name. Otherwise each of `seconds` holds further neighbors."""

    firsts: list[Column]
    seconds: list[Column]
    is_of_cells: bool
    """The headings say that a row is about the cell in `firsts`, as `cell` and `neighbor` do."""


def take_ends(table: Table, reads_distances: bool) -> Ends:
    for column in table.free:
        if not column.is_chosen and _holds_relations(column):
            column.role = Role.RELATION
    headings = [column.heading for column in table.free]
    if not any(headings[1:]) or are_positional(headings) or (not headings[0] and are_positional(headings[1:])):
        _give_roles_by_position(table, reads_distances)
    firsts, seconds = table.with_role(Role.FROM), table.with_role(Role.TO)
    if not seconds or any(column.is_chosen for column in table.with_role(Role.NEIGHBORS)):
        seconds = [column for column in table.free if column.role is Role.NEIGHBORS or column in seconds]
    elif seconds[0].is_chosen and not firsts:
        seconds += [column for column in table.free if column.role is Role.NEIGHBORS]
    # Beside `neighbor 1`, `neighbor 2` has more of them, but `neighbor name` or `neighbor sector` has not.
    seconds = [
        c for c in seconds if c.is_chosen or c.role is Role.TO or stem_of(c.heading) == stem_of(seconds[0].heading)
    ]
    table.take(seconds)
    if is_of_cells := bool(seconds) and not firsts:
        listed = {part for column in seconds for value in column.values for part in (value, *value.split())}
        firsts = name_columns(table, Names({text.strip(",;") for text in listed})) or table.with_role(Role.NAME)[:1]
    elif not seconds:
        firsts, seconds = _paired(table)
    if not (firsts and seconds):
        raise _no_ends(table, seconds)
    if not (is_of_cells or any(column.is_chosen for column in (*firsts, *seconds))):
        if len(firsts) == len(seconds) > 1:
            _refuse_rival_ends(table, firsts, seconds)
            table.take(firsts)
        else:
            table.free += seconds[1:]
        firsts, seconds = firsts[:1], seconds[:1]
    table.take([*firsts, *seconds], "vertices")
    return Ends(firsts, seconds, is_of_cells)


def _holds_relations(column: Column) -> bool:
    """Return whether the first rows hold only symbols such as = and >=, which need no heading."""
    entries = {cells[column.number] for cells in column.grid.sample if cells[column.number :]} - {""}
    return bool(entries) and all(symbol_of(entry) in SYMBOLS for entry in entries)


def _paired(table: Table) -> tuple[list[Column], list[Column]]:
    """Find first columns that are headed like `exam 1` and `exam 2`, or are the only two that could be the ends."""
    first, second, *rest = [*(c for c in table.free if c.role not in (Role.INDEX, Role.IGNORE)), None, None]
    if first is None or second is None or not {first.role, second.role} <= {Role.UNKNOWN, Role.CELL, Role.NAME}:
        return [], []
    is_pair = are_a_pair(first.heading, second.heading) or first.heading == second.heading.removesuffix(".1")
    if all(
        column is None or column.role in (Role.DISTANCE, Role.RELATION, Role.REMARK, Role.DETAIL) for column in rest
    ):
        is_pair |= first.role is second.role is Role.UNKNOWN and not set(first.values).isdisjoint(second.values)
    has_third = any(column and stem_of(column.heading) == stem_of(first.heading) for column in rest)
    return ([first], [second]) if is_pair and not has_third else ([], [])


def _no_ends(table: Table, seconds: list[Column]) -> InputError:
    """Return the error, with flags for the two columns that have the most entries in common."""
    cause = "this is a coloring, not an instance" if table.with_role(Role.COLOR) else "no headings name the two ends"
    pairs = product(table.free, seconds) if seconds else combinations(table.free[:_MOST_COMPARED], 2)
    if pair := max(pairs, key=lambda pair: len(pair[0].first_rows.keys() & pair[1].first_rows.keys()), default=None):
        cause += f"; if two columns hold them, name those as in {pair[0].flag(Role.FROM)} {pair[1].flag(Role.TO)}"
    return table.grid.fault(cause)


def _refuse_rival_ends(table: Table, firsts: Sequence[Column], seconds: Sequence[Column]) -> None:
    """Several pairs of ends are in order only if they name the same vertices, as an id and a name do."""
    names = [first.entries + second.entries for first, second in zip(firsts, seconds, strict=True)]
    if any(len(set(own)) < len(set(zip(*names, strict=True))) for own in names):
        pairs = [f"{u.flag(Role.FROM)} {v.flag(Role.TO)}" for u, v in zip(firsts, seconds, strict=True)]
        others = " ".join(column.flags() for column in (*firsts[1:], *seconds[1:]))
        cause = f"the {firsts[0]} and the {firsts[1]} could both name a vertex"
        raise table.grid.fault(f"{cause}; pass {' '.join(pairs)} if a name has several parts, or {others}")


def _give_roles_by_position(table: Table, reads_distances: bool) -> None:
    """Without headings the columns are the two ends and the distance, perhaps behind one that numbers the rows."""
    columns = [
        column for column in table.free if not column.is_chosen and column.role not in (Role.INDEX, Role.RELATION)
    ]
    roles = [role for role in (Role.FROM, Role.TO, Role.DISTANCE) if not table.with_role(role)]
    roles = [role for role in roles if role is not Role.TO or not table.with_role(Role.NEIGHBORS)]
    if Role.FROM not in roles:
        while columns and columns[0].number < table.with_role(Role.FROM)[0].number:
            columns.pop(0).role = Role.NAME
    elif len(columns) > 2 and not table.with_role(Role.INDEX) and _is_index(*columns):
        columns.pop(0).role = Role.INDEX
    for column in () if roles else columns:
        column.role = Role.NAME
    for column, role in zip(columns, roles, strict=False):
        column.role = role if role is not Role.DISTANCE or reads_distances else Role.IGNORE


def _is_index(column: Column, second: Column, third: Column, *more: Column) -> bool:
    """A tree that is listed by its children counts up too, but its second column then names earlier rows."""
    sample = [cells for cells in column.grid.sample if len(cells) > third.number]
    firsts, seconds, thirds = ([cells[own.number] for cells in sample] for own in (column, second, third))
    if len(sample) < _FEWEST_NUMBERED_ROWS or not are_row_numbers(firsts):
        return False
    if not any(map(looks_numeric, thirds)):
        return not set(seconds).isdisjoint(thirds)
    is_apart = set(firsts).isdisjoint(seconds) and len(set(seconds)) > 1 and not set(seconds).isdisjoint(thirds)
    is_index = is_apart or any(map(str.__eq__, firsts, seconds))
    if is_index and not more and not column.grid.is_ours:
        raise column.doubted("counts the rows, and may hold no vertices", Role.FROM)
    return is_index
