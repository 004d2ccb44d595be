"""Read an edge list. A row may also declare one vertex, or list all the neighbors of one."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from cdgp.errors import InputError, counted, quoted
from cdgp.io.builder import Builder
from cdgp.io.relations import AS_POSED, relation_of
from cdgp.io.tables.adjacency import neighbor_lists
from cdgp.io.tables.cell_table import joined_names, read_cell_table
from cdgp.io.tables.cells import NO_VERTEX, add_cells, note_unit, settle_cell_roles
from cdgp.io.tables.columns import Column, Table, is_blank
from cdgp.io.tables.ends import Ends, take_ends
from cdgp.io.tables.footers import check_rows
from cdgp.io.tables.grid import Grid
from cdgp.io.tables.headings import LIST_ROLES, Role, says_exact
from cdgp.io.tables.listings import add_listings, distance_in, take_weights
from cdgp.io.tables.names import DoubtfulName, Names, add_vertices
from cdgp.io.tables.strays import check_strays
from cdgp.problem.instance import IntArray
from cdgp.problem.numerals import looks_numeric, whole_labels
from cdgp.problem.objectives import COST

_OUR_HEADER = ["u", "v", "distance"]


def read_edge_list(grid: Grid, header: list[str], builder: Builder, count: int | None = None) -> None:
    """Add the rows below the header. `count` is the number of vertices, if a line above the table gives it."""
    grid = _without_repeats_of(header, grid)
    header = header + [""] * (int(grid.index["width"].max(initial=0)) - len(header))
    table = Table(grid, header)
    beside = _take_table_beside(table, header)
    is_filled = np.any([column.codes for column in table.free], axis=0)
    ends = take_ends(table, builder.options.reads_distances)
    pairs, rows, is_listed = _pairs_of(ends, np.flatnonzero(is_filled))
    if (nameless := rows[pairs.column(0) == 0]).size:
        raise grid.fault("the row has no first vertex", nameless[0], "ignore")
    u, v = _vertices(pairs, builder, count, is_ours=grid.is_ours or header[:3] == _OUR_HEADER)
    if not is_listed:
        for column in table.with_role(Role.SEPARATION) if not table.with_role(Role.DISTANCE) else ():
            column.role = Role.DISTANCE if column.is_chosen else column.role
    elif builder.options.reads_demands and table.with_role(Role.DEMAND):
        for column in (column for column in table.with_role(Role.DISTANCE) if not column.is_chosen):
            raise column.doubted("may be a cell's own separation, or that to its neighbors", "distance", "separation")
    check = partial(check_rows, grid, rows, u, v, list(builder.numbers), header[:3] == _OUR_HEADER)
    lacks_distances = add_edges(table, rows, u, v, builder, check)
    _add_what_is_said_of_cells(table, ends, rows, u, (v == u) | (v == NO_VERTEX) | is_listed, builder)
    own = [*ends.firsts, *ends.seconds]
    if builder.options.minimize == COST and not builder.listings:
        for column in (column for column in table.free if column.role in (Role.UNKNOWN, Role.MEASURE)):
            if column.values and all(map(looks_numeric, column.values)) and not lacks_distances:
                raise column.doubted("holds numbers, and no column gives the weights of the edges", Role.PENALTY)
    check_strays(table, Names(builder.numbers), own, of_edges=not is_listed, lacks_distances=lacks_distances)
    if beside is not None:
        read_cell_table(beside, builder, may_add=True)
    builder.account += [*table.account, *(beside.account if beside else ())]


def _without_repeats_of(header: list[str], grid: Grid) -> Grid:
    """Files that were joined repeat their header."""
    if len(header) < 3 or header[0] not in grid.texts:
        return grid
    rows = np.flatnonzero(grid.column(0) == grid.texts.index(header[0]))
    repeats = [row for row, (_, cells) in zip(rows, grid[rows].rows(), strict=True) if cells == header]
    return replace(grid, index=np.delete(grid.index, repeats)) if repeats else grid


def _take_table_beside(table: Table, header: list[str]) -> Table | None:
    """Split off a table of cells that starts right of both ends, behind an empty column or as the user says."""
    for before, column in zip(table.free[1:], table.free[2:], strict=False):
        is_apart = column.role in (Role.CELL, Role.NAME) and not (before.heading or before.first_rows)
        if is_apart or (column.role is Role.CELL and column.is_chosen and table.with_role(Role.FROM)):
            table.free = table.free[: column.number]
            return Table(table.grid, header, range(column.number, len(header)))
    return None


def _pairs_of(ends: Ends, rows: IntArray) -> tuple[Grid, IntArray, bool]:
    """Return a grid with the two names of each edge, the row of each, and whether rows list several neighbors."""
    grid, is_paired = ends.firsts[0].grid, len(ends.firsts) == len(ends.seconds)
    lists = None if is_paired and len(ends.firsts) > 1 else neighbor_lists(ends.firsts, ends.seconds)
    if lists is None and len(ends.seconds) == 1:
        codes = np.column_stack([ends.firsts[0].codes[rows], ends.seconds[0].codes[rows]])
        return grid.with_pairs(codes, rows), rows, False
    firsts, others = joined_names(ends.firsts), lists or [[name] for name in joined_names(ends.seconds)]
    rows = np.array([row for row in rows for _ in others[row] or [""]], np.int64)
    names = Grid.of([[firsts[row], other] for row in dict.fromkeys(rows.tolist()) for other in others[row] or [""]])
    return grid.with_pairs(names.codes[:-1].reshape(-1, 2), rows, names.texts), rows, lists is not None


def _vertices(pairs: Grid, builder: Builder, count: int | None, is_ours: bool) -> tuple[IntArray, IntArray]:
    codes = pairs.codes[:-1]
    first = np.full(len(pairs.texts), len(codes))
    np.minimum.at(first, codes, np.arange(len(codes)))
    order = codes[np.sort(first[1:][first[1:] < len(codes)])]
    texts = list(map(pairs.texts.__getitem__, order.tolist()))
    if count and (values := whole_labels(texts)) and max(values) <= count:
        start = int(0 not in values)
        texts += map(str, set(range(start, start + count)) - set(values))
    elif count and count > len(texts):
        builder.notify(f"{counted(count, 'vertex')} are counted, but only {len(texts)} are named")
    declares = len(codes) > 0 and codes[1] in (0, codes[0]) and (is_ours or codes[1] == 0)
    declares |= pairs.file is None
    numbers = np.full(len(pairs.texts), NO_VERTEX)
    try:
        is_declared = pairs.is_ours or (is_ours and all(text.isascii() and " " not in text for text in texts))
        numbers[order] = add_vertices(builder, texts, keeps_order=declares, is_declared=is_declared)[: len(order)]
    except DoubtfulName as error:
        raise pairs.fault(error.cause, first[pairs.texts.index(error.name)] // 2) from None
    return numbers[codes[::2]], numbers[codes[1::2]]


def add_edges(
    table: Table, rows: IntArray, u: IntArray, v: IntArray, builder: Builder, check: Callable[[IntArray], None] | None
) -> bool:
    """Add the edges of these rows with their distances and relations. Returns whether distances are lacking.

    `check` sees the distance of each edge, or -1 for a faulty or missing one, before any fault is raised.
    """
    grid, options, is_edge = table.grid, builder.options, v != NO_VERTEX
    weights = take_weights(table, options.minimize == COST) if is_edge.any() else None
    if not options.reads_distances:
        table.take(table.with_role(Role.DISTANCE), "left aside")
    column, relations = table.take_one(Role.DISTANCE), table.take_one(Role.RELATION)
    distances = np.ones(len(rows), np.int64)
    if check is not None:
        check(distances if column is None else np.where(is_edge, column.parsed(_distance_or_fault, -1)[rows], 0))
    if column is None:
        table.account.append("every distance 1")
    else:
        _question_relation(column, builder, relations is not None)
        note_unit(column, builder)
        distances = column.parsed(distance_in, -1)[rows]
        is_paired = np.isin(rows, rows[is_edge]) if not is_edge.all() else is_edge
        if (unpaired := rows[(distances >= 0) & ~is_paired]).size and not table.with_role(Role.NEIGHBORS):
            raise grid.fault("the row has a distance, but a vertex is missing", unpaired[0], "ignore")
        if (missing := rows[(distances < 0) & is_edge]).size and options.layout != "edges":
            advice = "with --layout edges, a missing one is 1" if builder.file else "give every edge one"
            raise grid.fault(f"the edge has no distance in the {column}; {advice}", missing[0])
    codes = None if relations is None else relations.parsed(relation_of, AS_POSED)[rows]
    builder.edge_place, distances = grid.place, np.abs(distances)
    is_plain = is_edge & ~add_listings(builder, rows, u, v, distances, column, relations, weights)
    edges = u[is_plain], v[is_plain], distances[is_plain]
    builder.edges(*edges, grid.lines[rows[is_plain]], None if codes is None else codes[is_plain])
    return column is None and options.reads_distances


def _distance_or_fault(text: str) -> int:
    try:
        return distance_in(text)
    except InputError:
        return -1


def _question_relation(column: Column, builder: Builder, has_relations: bool) -> None:
    """Under least distances, refuse those that their heading or their sheet calls exact."""
    is_sheet = column.grid.delimiter is None or "dist" in column.grid.name.lower()
    names = [column.heading, *[column.grid.name] * is_sheet]
    if any(map(says_exact, names)) and not (column.is_chosen or builder.posed.is_equality or has_relations):
        cause = f"{quoted(next(filter(says_exact, names)))} may hold exact distances"
        raise column.grid.fault(f"{cause}; pass --problem mineq, or {column.flag(Role.DISTANCE)} for least ones")


def _add_what_is_said_of_cells(
    table: Table, ends: Ends, rows: IntArray, u: IntArray, is_of_cell: IntArray, builder: Builder
) -> None:
    """Add demands and lists. On the row of an edge they could be of either end, or of the edge itself."""
    vertices, edge_rows = np.full(len(table.grid), NO_VERTEX), rows[~is_of_cell]
    vertices[rows] = u
    for column in table.with_role(Role.COLOR) if len(edge_rows) else ():
        column.role = Role.DOUBTFUL
    settle_cell_roles(table, builder)
    for column in table.free:
        if column.role in (Role.DEMAND, Role.SEPARATION):
            is_settled = builder.options.demands is True or not builder.options.reads_demands
        else:
            is_settled = column.role not in LIST_ROLES
        if not (is_settled or column.is_chosen or ends.is_of_cells):
            entries = (table.grid.texts[code] for code in np.unique(column.codes[edge_rows]))
            if found := next((entry for entry in entries if not is_blank(entry)), None):
                cause = f"has {quoted(found)} on the row of an edge, which may be meant for its first vertex"
                raise column.doubted(cause, column.role, value=found)
    add_cells(table, vertices, builder)
