"""Decide what a table is: a matrix, adjacency lists or an edge list, and where its header is."""

import re
from itertools import takewhile
from typing import NamedTuple

from cdgp.errors import InputError, quoted
from cdgp.io.options import Options
from cdgp.io.tables import matrix_layout as matrices
from cdgp.io.tables.adjacency import edges_or_lists, is_adjacency
from cdgp.io.tables.counts import counts_in, take_counts
from cdgp.io.tables.grid import Grid
from cdgp.io.tables.headings import Role, are_a_pair, are_positional, heads_edges, role_of
from cdgp.io.tables.matrix_layout import Matrix, are_entries, is_symmetric
from cdgp.io.tables.preamble import captioned_vectors, without_titles
from cdgp.problem.numerals import are_row_numbers, looks_numeric

_TITLE = re.compile(r"[\s:]|graph|network|neighbo|adjacen|list", re.IGNORECASE)
_NO_VERTEX = re.compile(r"<?[-=\u2013\u2014]+>?|[:\u2192\u2194]|[(\[{][^)\]}]*|[^(\[{]*[)\]}],?|.+:")


class Adjacency(NamedTuple):
    body: Grid


class EdgeList(NamedTuple):
    body: Grid
    header: list[str]
    """It has "" for a column without a name."""
    vertices: int | None = None
    """How many there are, if the file says so."""


Layout = Matrix | Adjacency | EdgeList


def find_layout(whole: Grid, options: Options, suffix: str = "") -> Layout:
    has_ends = not {Role.FROM, Role.TO, Role.NEIGHBORS}.isdisjoint(options.choices.columns.values())
    may_be_matrix = options.layout == "matrix" or (options.layout is None and not has_ends)
    for rest, vector in captioned_vectors(whole) if may_be_matrix else ():
        if matrix := _matrix_of_size(without_titles(rest, options), options, len(vector[1])):
            return matrix._replace(demands=vector)
    if options.layout == "adjacency" or (options.layout is None and suffix == ".adjlist"):
        has_header = len(whole) and (heads_edges(whole.sample[0][:2]) if options.header is None else options.header)
        return Adjacency(whole.after("header") if has_header else whole)
    if not len(grid := without_titles(whole, options)):
        raise InputError("no table found; if its cells are not split correctly, pass --delimiter")
    if not may_be_matrix:
        return _edge_list(grid, options)
    grid, size = _without_size(grid, options)
    if matrix := _plain_matrix(grid, options, size):
        return matrix
    if options.layout is None and is_adjacency(grid):
        # A line of one word above the lists is a lone vertex, unless it reads like a title.
        above = reversed(whole.sample[: 0 if options.header else len(whole) - len(grid)])
        lone = list(takewhile(lambda cells: len(cells) == 1 and not _TITLE.search(cells[0]), above))
        return Adjacency(whole[len(whole) - len(grid) - len(lone) :] if lone and size is None else grid)
    body = grid.after("header") if options.header else grid
    matrix = _below_a_bare_vector(grid, options)
    if matrix is None and len(body):
        matrix = matrices.triangle(body, options, size) or matrices.bare_matrix(body, options)
    return matrix or _edge_list(grid, options)


def _without_size(grid: Grid, options: Options) -> tuple[Grid, int | None]:
    """Take off a first line that gives the size of the matrix below, as n, or as n and one more number."""
    numbers, rest = counts_in(grid.sample[0]), grid.after("size")
    if options.header is False or len(numbers) not in (1, 2) or not len(rest):
        return grid, None
    n, lengths = numbers[0], list(map(len, rest.sample))
    if lengths == [n] * min(n, 4) and n <= 3:
        return (rest, n) if len(numbers) == 1 and n > 1 and is_symmetric(rest.sample) else (grid, None)
    if lengths[:3] == [1, 2, 3][: len(lengths)] and len(lengths) > 1:
        is_matrix = len(rest) in (n - 1, n)
    else:
        is_matrix = rest.width > 3 and n - 1 <= max(lengths[0], lengths[-1]) <= n + 2 and n - 1 <= len(rest)
    return (rest, n) if is_matrix and (n > 1 or len(numbers) == 1) and lengths[0] != len(numbers) + 1 else (grid, None)


def _plain_matrix(grid: Grid, options: Options, size: int | None) -> Matrix | None:
    """Recognize a matrix that cannot be mistaken for adjacency lists."""
    matrix = matrices.bit_matrix(grid) or (None if size is None else matrices.triangle(grid, options, size))
    matrix = matrix or (None if options.header is False else matrices.labelled_matrix(grid, options))
    return matrix or (None if options.header else matrices.triangle(grid, options, size))


def _matrix_of_size(grid: Grid, options: Options, n: int) -> Matrix | None:
    grid = _without_size(grid, options)[0] if len(grid) else grid
    if abs(len(grid) - n) > 1 or (n <= 3 and options.demands is not True and not is_symmetric(grid.sample)):
        return None
    forced = Options(layout="matrix", header=options.header, diagonal=options.diagonal)
    matrix = _plain_matrix(grid, forced, n) or matrices.bare_matrix(grid, forced)
    return matrix if matrix and len(matrix.body) == n - (not matrix.diagonal) else None


def _below_a_bare_vector(grid: Grid, options: Options) -> Matrix | None:
    """Recognize a symmetric matrix of n rows below a row of n numbers that has no caption."""
    top, rest = grid.sample[0], grid[1:]
    if options.header or not 1 < len(top) == len(rest) == rest.width or not all(map(looks_numeric, top)):
        return None
    if not are_entries(rest.sample) or not is_symmetric(rest.sample):
        return None
    if len(top) <= 3 and options.demands is not True and options.layout is None:
        if len(top) == 3 and all(len(cells) == 3 for cells in rest.sample):
            raise matrices.edges_or_matrix(grid)
        return None
    if len(set(top)) == len(top) and options.header is None and options.demands is not True:
        raise grid.fault("this row may label the columns or give the demands; pass --header or --demands")
    return Matrix(rest, demands=(grid.line, top))


def _edge_list(grid: Grid, options: Options) -> EdgeList:
    grid, vertices = take_counts(grid, options.header)
    top, body = grid.sample[0], grid.after("header")
    if not (_has_header(grid) if options.header is None or vertices is not None else options.header):
        if options.header is None and (commented := _commented_header(grid)):
            return EdgeList(grid, commented, vertices)
        if options.layout is None and not options.choices.columns:
            _check_bare_edges(grid)
        return EdgeList(grid, ["", ""], vertices)
    if any(map(looks_numeric, top)) and not are_positional(top[not top[0] :]) and not heads_edges(top):
        return EdgeList(body, ["", ""], vertices)
    return EdgeList(body, ["", *top] if _has_row_names(top, body) else top + [""] * (2 - len(top)), vertices)


def _has_header(grid: Grid) -> bool:
    top, *rest = grid.sample
    is_chosen = any(not looks_numeric(cell) and grid.choices.role([cell], 0, "", False) for cell in top)
    if is_chosen or (not top[0] and len(top) > 2 and are_positional(top[1:])):
        return True
    if any(map(looks_numeric, top)):
        if top == [str(i) for i in range(len(top))] and len(rest) > 1:
            if len(top) > 3:
                return not are_row_numbers([cells[0] for cells in grid.sample])
            if grid.delimiter != " " and any(cells[:2] == top[:2] for cells in rest):
                return True
            if not any("0" in cells[:2] for cells in rest):
                raise grid.fault("this could be an edge or column numbers; pass --header or --no-header")
        return heads_edges(top) and len(top) > 3
    is_used_below = any(cell in cells[:2] for cells in rest for cell in top[:2] if cell and cells != top)
    if heads_edges(top) and (len(top) > 2 or not is_used_below or top == ["u", "v"]):
        return True
    if is_used_below or grid.width == 1:
        return False
    if (
        len(top) > 2
        or are_positional(top)
        or (rest and are_entries(rest[: len(rest) // 2 + 1]))
        or role_of(top[-1]) is not Role.UNKNOWN
    ):
        return True
    if rest and not (are_a_pair(*top * (3 - len(top))) and len(top[0]) > 2) and not grid.quotes_row_names:
        raise grid.fault(f"{quoted(top)} could be a header or an edge; pass --header or --no-header")
    return bool(rest)


def _commented_header(grid: Grid) -> list[str] | None:
    """Find a header such as `# source target id`, which numpy writes, or one whose first column is headed `#`."""
    cells = next((cells for line, cells in reversed(grid.comments) if line < grid.line), None)
    if cells is None or any(map(looks_numeric, cells)):
        return None
    if cells[0] == "#" and len(cells) >= max(3, grid.width) and grid.delimiter != " ":
        return cells
    bare = [*filter(None, [cells[0].lstrip("#% ")]), *cells[1:]]
    is_glued = grid.delimiter != " " and cells[0][1:2].isalpha()
    return bare if len(bare) == grid.width and (heads_edges(bare) or is_glued) else None


def _has_row_names(top: list[str], body: Grid) -> bool:
    """Return whether the column without a heading is the first, as R's `write.table` has it, and not the last."""
    if not len(body) or not top[0] or any(len(cells) != len(top) + 1 for cells in body.sample):
        return False
    names, seconds, lasts = ([cells[column] for cells in body.sample] for column in (0, 1, -1))
    if len(set(names)) < len(names) or not all(map(looks_numeric, names)):
        return False
    is_last_named = Role.DISTANCE in map(role_of, top) or not all(map(looks_numeric, lasts))
    return body.quotes_row_names or (is_last_named and (are_row_numbers(names) or set(names).isdisjoint(seconds)))


def _check_bare_edges(grid: Grid) -> None:
    """Look for signs that rows without a header are no edges, since anything passes for a label."""
    if grid.width == 1:
        raise grid.fault("every row is one cell, so there is no edge; pass --delimiter, or --layout edges for vertices")
    for row, cells in enumerate(grid.sample):
        if stray := next(filter(_NO_VERTEX.fullmatch, cells[:2]), None):
            cause = f"{quoted(stray)} does not look like a vertex; write each edge as `U V DISTANCE`"
            raise grid.fault(f"{cause}, or pass --layout edges if it is one", row)
    if 2 in (lengths := list(map(len, grid.sample))) and grid.width > 2:
        raise edges_or_lists(grid, lengths.index(2))
    if all(len(cells) == 2 and looks_numeric(cells[1]) and not looks_numeric(cells[0]) for cells in grid.sample):
        raise grid.fault("each row gives a name a number; if these are edges all the same, pass --layout edges")
