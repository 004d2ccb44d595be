"""Read the rows of a separation matrix as edges."""

from collections.abc import Hashable

import numpy as np

from cdgp.errors import InputError, counted, quoted
from cdgp.io.builder import Builder
from cdgp.io.objects.matrices import matrix_entry
from cdgp.io.tables.cells import add_cells, settle_cell_roles
from cdgp.io.tables.columns import Table
from cdgp.io.tables.headings import Role, are_positional, has_other_unit, says_exact
from cdgp.io.tables.matrix_layout import Form, Matrix, spellings
from cdgp.io.tables.names import Names, add_vertices, key_of
from cdgp.io.tables.rows import TOTAL
from cdgp.io.tables.strays import check_strays
from cdgp.problem.numerals import NO_EDGE, TICKS, looks_numeric


def read_matrix(matrix: Matrix, builder: Builder) -> None:
    """The header gives the vertices their order. If a label is spelled in two ways, the row's spelling is kept."""
    matrix = _without_totals(matrix)
    grid, places = matrix.body, _places_of_rows(matrix)
    labels = _labels(matrix, places)
    numbers = add_vertices(builder, labels, keeps_order=True, is_declared=True)
    if len(set(numbers)) < len(labels):
        raise grid.fault("two rows have the same label")
    diagonal = (
        "" if matrix.form in (Form.SQUARE, Form.BITS) else f" with{'' if matrix.diagonal else 'out'} its diagonal"
    )
    builder.account += [f"{matrix.form.value}{diagonal}, {counted(len(labels), 'vertex')}"]
    header = list(matrix.header or [""] * grid.width)
    table = Table(grid, header, [c for c in (*range(matrix.first_column - 1), *matrix.extras) if c != matrix.totals])
    for column in table.with_role(Role.UNKNOWN):
        if column.heading and column.number >= matrix.first_column and all(map(looks_numeric, column.first_rows)):
            cause = "has no row: the matrix is cut short, or the column stands for no vertex"
            raise column.doubted(cause, Role.DEMAND, Role.SEPARATION, Role.FIXED)
    _question_corner(matrix, builder)
    _add_entries(matrix, places, numbers, builder)
    settle_cell_roles(table, builder)
    add_cells(table, np.array(numbers)[places], builder)
    check_strays(table, Names(builder.numbers), (), of_edges=False, lacks_distances=False)
    builder.account += table.account
    if matrix.demands is not None and builder.options.reads_demands:
        line, counts = matrix.demands
        builder.account.append(f"demands on line {line}")
        try:
            for v, count in zip(numbers, counts, strict=True):
                builder.demand(v, count)
        except InputError as error:
            raise error.locate(line=line) from None


def _question_corner(matrix: Matrix, builder: Builder) -> None:
    """Refuse a matrix whose corner or sheet says that its entries are not least distances in channels."""
    if matrix.header and matrix.first_column and builder.options.reads_distances:
        [corner] = Table(matrix.body, matrix.header, [matrix.first_column - 1]).free
        for text in () if corner.is_chosen else (corner.heading, matrix.body.sheet or ""):
            if has_other_unit(text) or (says_exact(text) and not builder.posed.is_equality):
                cause = f"{quoted(text)} says that the entries are not least distances in channels"
                raise matrix.body.fault(f"{cause}; if they are, pass {corner.flag(Role.CELL)}")


def _without_totals(matrix: Matrix) -> Matrix:
    """Drop a last row and column that are named like totals and hold the sums."""
    if len(matrix.labels) < 3 or not TOTAL.fullmatch(matrix.header[-1]) or matrix.body.is_ours:
        return matrix
    rows = [_entries(matrix._replace(extras=()), cells) for _, cells in matrix.body.rows()]
    sums = [[int(cell) if cell.isdecimal() and len(cell) < 19 else 0 for cell in row] for row in rows]
    if not all(row and row[-1] == sum(row[:-1]) for row in sums if len(row) == len(rows[0])) or not any(sums[-1]):
        return matrix
    last = len(matrix.header) - 1
    body = matrix.body if last in matrix.extras else matrix.body[:-1]
    return matrix._replace(body=body, extras=sorted({*matrix.extras, last}), totals=last)


def _places_of_rows(matrix: Matrix) -> list[int]:
    """Return the place in the order of the columns that each row stands for."""
    grid, header = matrix.body, matrix.labels
    if len(set(header)) < len(header) or "" in header:
        raise grid.fault("the header has an empty cell, or names a vertex twice")
    # Without its diagonal, a lower triangle has no row for the first vertex.
    start = int(matrix.form is Form.LOWER and not matrix.diagonal)
    places = list(range(start, start + len(grid)))
    if header and matrix.first_column and not matrix.rows_in_order:
        place_of: dict[Hashable, int] = {key_of(label): v for v, label in enumerate(header)}
        place_of |= {(label,): v for v, label in enumerate(header)}
        firsts = (grid.texts[code] for code in grid.column(matrix.first_column - 1))
        places = [next((place_of[key] for key in ((own,), *spellings(own)) if key in place_of), -1) for own in firsts]
    seen = {-1, len(header) or -1}
    for row, place in enumerate(places):
        if place in seen:
            first = next(filter(None, next(grid[row:].rows())[1][max(0, matrix.first_column - 1) :]), "")
            raise grid.fault(f"the row that starts with {quoted(first)} is repeated, or has no column", row, "ignore")
        seen.add(place)
    return places


def _labels(matrix: Matrix, places: list[int]) -> list[str]:
    grid, header = matrix.body, matrix.labels
    labels = header or [str(v + 1) for v in range(len(places) + (not matrix.diagonal))]
    is_row_numbered = matrix.rows_in_order and (not are_positional(header) or grid.sample[0][0] == "0")
    if matrix.first_column and not is_row_numbered:
        for row, (place, code) in enumerate(zip(places, grid.column(matrix.first_column - 1), strict=True)):
            if not code:
                raise grid.fault("the row has no label", row, "ignore")
            labels[place] = grid.texts[code]
    return labels


def _entries(matrix: Matrix, cells: list[str]) -> list[str]:
    """Return the cells of a row that lie in the matrix."""
    if matrix.form is Form.BITS:
        return list(" ".join(cells))
    return [cell for c, cell in enumerate(cells) if c >= matrix.first_column and c not in matrix.extras]


def _add_entries(matrix: Matrix, places: list[int], numbers: list[int], builder: Builder) -> None:
    grid, n, form = matrix.body, len(numbers), matrix.form
    rows = [_entries(matrix, cells) for _, cells in grid.rows()]
    if form is Form.SQUARE and len(rows) < (width := max(n, *map(len, rows))):
        size = f"{counted(len(rows), 'row')} for {counted(width, 'column')}"
        advice = "--column NUMBER=ROLE gives a further column a role, and --layout edges reads an edge list"
        raise grid.fault(f"the matrix is cut short: {size}; {advice}", len(rows) - 1)
    # A row may end early only in a triangle, or where blank cells stand for 0.
    has_blanks = grid.is_rectangular or any("" in values or not values for values in rows)
    is_ragged = form is Form.SQUARE and (has_blanks or all(len(rows[i]) == u + 1 for i, u in enumerate(places)))
    is_ticked = all(value in NO_EDGE or value in TICKS for values in rows for value in values)
    for row, (u, values, line) in enumerate(zip(places, rows, grid.lines.tolist(), strict=True)):
        expected = {Form.LOWER: row + 1, Form.UPPER: len(rows) - row}.get(form, n)
        if len(values) != expected and not (is_ragged and len(values) < n):
            size = f"{counted(len(values), 'entry')} in a matrix of {counted(len(rows), 'row')}"
            raise grid.fault(f"{size}; if it is none, pass --layout edges or adjacency", row)
        try:
            for v, value in enumerate(values, u + (not matrix.diagonal) if form is Form.UPPER else 0):
                if value not in NO_EDGE and not (u == v and value in TICKS):
                    is_real = looks_numeric(value) and not builder.options.reads_distances
                    if distance := is_ticked or (bool(value.strip("+-0.,")) if is_real else matrix_entry(value)):
                        builder.edge(numbers[u], numbers[v], int(distance), line)
        except InputError as error:
            raise error.locate(line=line) from None
