"""Decide whether a table is a matrix, and where its labels, entries and further columns are."""

import re
from collections.abc import Sequence
from enum import Enum
from typing import NamedTuple

from cdgp.errors import InputError
from cdgp.io.options import Options
from cdgp.io.tables.grid import Grid
from cdgp.io.tables.headings import Role, are_positional, heads_edges, role_of
from cdgp.io.tables.names import key_of
from cdgp.problem.numerals import NO_EDGE, TICKS, UNIT_EDGE, are_row_numbers, looks_numeric

Block = Sequence[Sequence[str]]


class Form(Enum):
    SQUARE = "a matrix"
    BITS = "a matrix of bits"
    LOWER = "a lower triangle"
    UPPER = "an upper triangle"


class Matrix(NamedTuple):
    """The layout of a matrix. Columns are numbered as the cells of a row below the header are."""

    body: Grid
    header: Sequence[str] = ()
    first_column: int = 0
    """That of the entries. If it is not 0, the one before it has the labels of the rows."""
    extras: Sequence[int] = ()
    """The columns past the labels that stand for no vertex."""
    rows_in_order: bool = False
    """The labels of the rows and of the columns cannot be matched, since one side only numbers them."""
    form: Form = Form.SQUARE
    diagonal: bool = True
    totals: int | None = None
    """The one of the extras that only sums the others."""
    demands: tuple[int, list[str]] | None = None
    """The line and the numbers of a vector above or below."""

    @property
    def labels(self) -> list[str]:
        return [cell for i, cell in enumerate(self.header) if i >= self.first_column and i not in self.extras]


def is_entry(cell: str) -> bool:
    """Return whether the cell could stand in a matrix."""
    return cell in NO_EDGE or cell in UNIT_EDGE or looks_numeric(cell)


def are_entries(rows: Block, start: int = 0) -> bool:
    return all(is_entry(cell) for cells in rows for cell in cells[start:])


def _is_zero(cell: str) -> bool:
    return cell in NO_EDGE or (looks_numeric(cell) and not cell.lower().partition("e")[0].strip("+-0.,"))


def is_symmetric(rows: Block, start: int = 0) -> bool:
    """Return whether the rows are symmetric or triangular. Of a wider matrix, only the top left corner is tested."""
    corner = (enumerate(cells[start : start + len(rows)]) for cells in rows)
    cell = {(u, v): text for u, cells in enumerate(corner) for v, text in cells if not _is_zero(text)}
    triangular = all(u <= v for u, v in cell) or all(u >= v for u, v in cell)
    return triangular or all(cell.get((v, u)) == text for (u, v), text in cell.items())


def _has_empty_diagonal(rows: Block) -> bool:
    return all(_is_zero(cell) for u, cells in enumerate(rows) for cell in cells[u : u + 1])


def edges_or_matrix(grid: Grid) -> InputError:
    return grid.fault("this could be an edge list or a matrix; pass --layout edges or --layout matrix")


def spellings(label: str) -> tuple[object, ...]:
    """Return the keys of a row's label in a header. R's `read.csv` makes North.Hill of "North Hill", and X7 of 7."""
    name = re.sub(r"[^\w.]", ".", label)
    return key_of(label), key_of(name if name[:1].isalpha() else "X" + name)


def _headed_extras(grid: Grid, header: Sequence[str], start: int) -> list[int]:
    """Return the columns to which their heading or the user gives a role. A lone letter is taken for a label."""
    chosen = [grid.choices.role(header, c, grid.name, grid.is_main) for c in range(len(header))]
    plain = (Role.UNKNOWN, Role.FROM, Role.TO, Role.INDEX)
    return [c for c in range(start, len(header)) if chosen[c] or (header[c][1:] and role_of(header[c]) not in plain)]


def labelled_matrix(grid: Grid, options: Options) -> Matrix | None:
    """Recognize a matrix by a first row of labels that recur down a column, or that top rows of as many numbers."""
    if len(grid) < 2:
        return None
    top, body = grid.sample[0], grid.after("header")
    # The corner cell is missing when a space-separated table leaves it blank.
    headers = (top, ["", *top]) if body.width > len(top) > 1 else (top,)
    for header in headers:
        has_index = (not header[0] or role_of(header[0]) in (Role.INDEX, Role.NAME)) and len(header) > 3
        for column in range(min(1 + has_index, len(header) - 1)):
            if matrix := _with_recurring_labels(header, column, body, options):
                return matrix
    numbered = (_with_numbered_side(header, body, options) for header in reversed(headers))
    return next(filter(None, numbered), None) or _without_row_labels(top, body, options)


def _with_recurring_labels(header: list[str], column: int, body: Grid, options: Options) -> Matrix | None:
    if (header[column] and is_entry(header[column])) or any(len(cells) <= column for cells in body.sample[:-1]):
        return None
    firsts, keys = (
        ["".join(cells[column : column + 1]) for cells in body.sample],
        set(map(key_of, header[column + 1 :])),
    )
    known = sum(not keys.isdisjoint(spellings(first)) for first in firsts)
    if 2 * known <= len(firsts) or key_of(header[column]) == key_of(firsts[0]) or len(body) > 2 * len(header):
        return None
    # A column that has a row of its name is a vertex, whatever that name is.
    rows = {key for code in body.column(column) for key in spellings(body.texts[code])}
    places = [c for c in range(column + 1, len(header)) if key_of(header[c]) in rows]
    extras = sorted(set(range(column + 1, len(header))) - set(places))
    matrix, size = Matrix(body, header, column + 1, extras), len(header) - column - 1
    if size - len(set(extras).intersection(_headed_extras(body, header, 0))) > 3:
        has_footer = key_of(firsts[0]) in keys and is_symmetric(body.sample[:known], column + 1)
        is_whole = (known == len(firsts) and len(body) <= size) or has_footer
        return matrix if is_whole or not are_positional(header[column + 1 :]) else None
    # A short edge list can look much the same, so a small matrix must be flawless or have a blank corner.
    if not known == len(set(firsts)) == len(firsts):
        return None
    entries = [[cells[c] for c in places if c < len(cells)] for cells in body.sample]
    if header[column + 1 :] in (["0", "1"], ["0", "1", "2"]) and options.layout is None and not is_symmetric(entries):
        raise edges_or_matrix(body)
    is_flawless = all(is_entry(cell) or cell in TICKS for cells in entries for cell in cells) and known > 1
    return (
        matrix if (column == 0 and not header[0]) or is_flawless or (known == size and are_entries(entries)) else None
    )


def _heads_edges(header: list[str], entries: Block, options: Options) -> bool:
    """Among the vertices a, b, c, d of a matrix, d is no distance."""
    is_symmetric_block = len(entries) > 3 and len(entries[0]) > 3 and is_symmetric(entries)
    return options.layout is None and heads_edges(header) and not is_symmetric_block


def _with_numbered_side(header: list[str], body: Grid, options: Options) -> Matrix | None:
    """Recognize names on one side only: R heads the columns V1, V2 and so on, and pandas numbers the rows."""
    matrix = Matrix(body, header, 1, extras := _headed_extras(body, header, 1), rows_in_order=True)
    entries = [[cell for c, cell in enumerate(cells) if c and c not in extras] for cells in body.sample]
    labels = matrix.labels
    if (
        len(labels) != len(body)
        or len(labels) < 2
        or looks_numeric(header[0])
        or _heads_edges(header, entries, options)
    ):
        return None
    if not (are_positional(labels) or are_row_numbers([cells[0] for cells in body.sample])) or not are_entries(entries):
        return None
    if len(labels) > 3 or options.layout is not None:
        return matrix
    if header[0] or not is_symmetric(entries) or any(role_of(header[c]) is not Role.DEMAND for c in extras):
        return None
    if len(labels) == 3 and not (extras or _has_empty_diagonal(entries)):
        raise edges_or_matrix(body)
    return matrix if extras or _has_empty_diagonal(entries) else None


def _without_row_labels(top: list[str], body: Grid, options: Options) -> Matrix | None:
    if "" in top or _heads_edges(top, body.sample, options) or not all(is_entry(cells[0]) for cells in body.sample):
        return None
    matrix = Matrix(body, top, 0, _headed_extras(body, top, 0) if len(body) < len(top) else ())
    labels, is_forced = matrix.labels, options.layout == "matrix"
    if any(map(looks_numeric, top)):
        is_header = are_row_numbers(labels) or (options.header and all(map(looks_numeric, labels)))
        is_vector = options.demands is True and not (
            matrix.extras or options.header or _has_empty_diagonal(body.sample)
        )
        return matrix if is_header and not is_vector and len(body) == len(labels) > (0 if is_forced else 3) else None
    if not is_forced and len(body) == len(labels) <= 3 and body.width <= len(top) and is_symmetric(body.sample):
        if not matrix.extras:
            raise edges_or_matrix(body)
        return matrix if len(labels) > 1 and Role.DEMAND in map(role_of, top) else None
    is_wide = len(labels) > 4 and not _headed_extras(body, top, 0) and are_entries(body.sample)
    return matrix if is_forced or len(body) == len(labels) > 3 or is_wide else None


def bit_matrix(grid: Grid) -> Matrix | None:
    """Recognize rows of zeros and ones with nothing between them."""
    is_bits = all(len(cells) == 1 and len(cells[0]) == len(grid) and not cells[0].strip("01") for cells in grid.sample)
    return Matrix(grid, form=Form.BITS) if is_bits and len(grid) > 1 else None


def triangle(grid: Grid, options: Options, size: int | None) -> Matrix | None:
    """Recognize rows that each have one number more, or one fewer, than the last. `size` is the stated vertex count."""
    lengths, n = list(map(len, grid.sample)), len(grid)
    is_lower = lengths == list(range(1, len(lengths) + 1))
    if not (is_lower or (lengths == list(range(n, n - len(lengths), -1)) and n > 2)) or not are_entries(grid.sample):
        return None
    diagonal = options.diagonal if options.diagonal is not None or size is None else size == n
    if diagonal is None and n > 1 and not all(_is_zero(cells[-is_lower]) for cells in grid.sample):
        advice = "pass --diagonal or --no-diagonal (for lists of neighbors, --layout adjacency)"
        raise grid.fault(f"a triangle that may or may not include its diagonal; {advice}")
    return Matrix(grid, form=Form.LOWER if is_lower else Form.UPPER, diagonal=diagonal is not False)


def bare_matrix(grid: Grid, options: Options) -> Matrix | None:
    """Recognize a matrix without a header, which may have a label or a number before each row."""
    sample, extras = grid.sample, _headed_extras(grid, [""] * grid.width, 0)
    size, rows, firsts = grid.width - len(extras), len(grid), [cells[0] for cells in sample]
    has_labels = not all(map(is_entry, firsts)) or (rows == size - 1 and are_row_numbers(firsts))
    matrix = Matrix(grid, (), int(has_labels), extras)
    if options.layout == "matrix" or not are_entries(sample, has_labels):
        return matrix if options.layout == "matrix" else None
    if has_labels:
        return matrix if size > 4 or (size == 4 and rows == 3 and is_symmetric(sample, 1)) else None
    if size > 3:
        if rows == size == 4 and are_row_numbers(firsts) and not is_symmetric(sample):
            raise edges_or_matrix(grid)
        return matrix if size > 4 or rows == size else None
    if rows != size or not is_symmetric(sample):
        return None
    # Three rows of three numbers. With zeros down the diagonal the edge list would be absurd.
    if not _has_empty_diagonal(sample):
        raise edges_or_matrix(grid)
    return matrix
