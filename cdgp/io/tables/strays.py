"""A column without a role is either plainly no constraint, or stops the reading."""

import re
from collections.abc import Sequence

from cdgp.errors import InputError, quoted
from cdgp.io.relations import SYMBOLS, symbol_of
from cdgp.io.tables.color_entries import NO, YES, could_list_colors
from cdgp.io.tables.columns import Column, Table
from cdgp.io.tables.headings import LIST_ROLES, Role, unit_of
from cdgp.io.tables.names import Names
from cdgp.problem.numerals import looks_numeric

_PLAIN = (Role.IGNORE, Role.DETAIL, Role.INDEX)
_EXAMINED = (Role.REMARK, Role.NAME, Role.MEASURE, Role.UNKNOWN)
_STARTS_AS_NUMBER = re.compile(r"[+\-\u2212]?[.,]?[0-9](?![0-9]{0,3}([-/.])[0-9]{1,2}\1[0-9])")
_DROPS_A_ROW = re.compile("inactive|removed|deleted|disabled|obsolete|decommissioned|dismantled|cancell?ed")
_KIND_OF_EDGE = re.compile(r"(co|adj|adjacent)[ -]?(channel|site|cell)?|exact(ly)?|equal|duplex|max(imum)?|soft")


def check_strays(table: Table, names: Names, own: Sequence[Column], *, of_edges: bool, lacks_distances: bool) -> None:
    """Raise InputError for the first free column that may be a constraint.

    `own` has the columns that name the vertices of a row, and `of_edges` says that a row is an edge and not a cell.
    """
    strays = [column for column in table.free if column.first_rows]
    for column in strays:
        if column.role not in _PLAIN and column.values and not any(map(column.equals, own)):
            _check_words(column, of_edges, lacks_distances)
            _check_names(column, names, of_edges)
            _check_parts(column, own)
            _check_numbers(column, of_edges, lacks_distances)
    if strays:
        table.account.append(f"not used: {', '.join(map(str, strays[:8]))}" + " and more" * (len(strays) > 8))


def _holds(column: Column, what: str, values: Sequence[str], *roles: Role) -> InputError:
    return column.doubted(f"has no role, but {what} ({quoted(values[0])})", *roles, value=values[0])


def _cell_roles_for(column: Column) -> list[Role]:
    """Return the roles that suit the values, first any that the heading names."""
    roles = [Role.DEMAND, Role.SEPARATION, *LIST_ROLES] if column.values[0].isdigit() else list(LIST_ROLES)
    return sorted(roles, key=lambda role: role not in column.heading.lower())


def _check_words(column: Column, of_edges: bool, lacks_distances: bool) -> None:
    values, role = column.values, column.role
    if found := [value for value in values if symbol_of(value) in SYMBOLS]:
        raise _holds(column, "holds relations", found, Role.RELATION)
    if found := [value for value in values if _DROPS_A_ROW.fullmatch(value.lower())]:
        raise _holds(column, "may say that a row does not count, which --row LINE=ignore would settle", found)
    if role not in _EXAMINED:
        roles = [Role.DISTANCE] if of_edges else _cell_roles_for(column)
        roles = [Role.NEIGHBORS] if role in (Role.TO, Role.NEIGHBORS) else [Role.CELL] if role is Role.CELL else roles
        where = "on the row of an edge" if of_edges else "on the row of a cell"
        raise column.doubted(f"may be a constraint ({quoted(values[0])}), and has no sure meaning {where}", *roles)
    if not of_edges:
        return
    found = [value for value in values if _KIND_OF_EDGE.fullmatch(value.lower())]
    if found and (lacks_distances or not found[0].lower().startswith(("co", "adj"))):
        raise _holds(column, "may tell the distances or relations apart, which need columns of their own", found)
    if len({unit_of(value) for value in values if len(value) < 4} - {""}) > 1:
        raise _holds(column, "names several units, where the distances must share one", values)
    words = {value.lower() for value in values}
    if (
        role is Role.UNKNOWN
        and words <= YES | NO
        and not words <= {"0", "1"}
        and (words & NO or not column.codes.all())
    ):
        raise _holds(column, "may say which rows are edges, which --row LINE=ignore would settle", values)


def _check_names(column: Column, names: Names, of_edges: bool) -> None:
    def names_vertices(value: str) -> bool:
        return value in names or all(part in names for part in re.split(r"\s*[,;|/]\s*|\s+", value))

    if column.role is Role.MEASURE or (column.role is Role.NAME and not of_edges):
        return
    found = list(filter(names_vertices, column.values))
    # Small numbers and remarks coincide with names too easily, so there every entry must be one.
    is_weak = column.role is Role.REMARK or all(map(looks_numeric, found))
    is_coincidence = column.role is not Role.UNKNOWN or not of_edges
    if found and not (is_weak and len(found) < len(column.values)) and not (is_coincidence and column.holds_counts):
        roles = [Role.NEIGHBORS, Role.CELL]
        raise _holds(column, "holds names of vertices", found, *[Role.DISTANCE] * column.holds_counts, *roles)


def _check_parts(column: Column, own: Sequence[Column]) -> None:
    """Refuse a column such as `sector` that tells apart the rows of one name, since it may be a part of the name."""
    is_part = column.role is Role.NAME and re.search("site|sector|cell|station|transmitter", column.heading.lower())
    if is_part and own and len(set(zip(own[0].codes, column.codes, strict=True))) > len(set(own[0].codes)):
        flags = f"{own[0].flag(Role.CELL)} {column.flag(Role.CELL)} or {column.flags()}"
        raise column.grid.fault(f"the {column} may be a part of the name in the {own[0]}; pass {flags}")


def _check_numbers(column: Column, of_edges: bool, lacks_distances: bool) -> None:
    values, is_unknown = column.values, column.role is Role.UNKNOWN
    lists = [value for value in values if could_list_colors(value) and not looks_numeric(value)]
    if lists and (is_unknown or (column.role is Role.REMARK and len(lists) == len(values))):
        raise _holds(column, "holds lists of channels", lists, *LIST_ROLES)
    numbers = list(filter(_STARTS_AS_NUMBER.match, values))
    if numbers and of_edges and ((lacks_distances and column.role is Role.MEASURE) or is_unknown):
        if lacks_distances or not column.heading:
            where = "and no column gives the distance in channels" if lacks_distances else "under no heading"
            raise _holds(column, f"holds numbers, {where}", numbers, Role.DISTANCE)
    elif is_unknown and (counts := list(filter(could_list_colors, numbers))):
        raise _holds(column, "holds whole numbers", counts, *_cell_roles_for(column))
