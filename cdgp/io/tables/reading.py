"""From a text table or a workbook to the instance: which table holds the graph, and what becomes of the others."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from cdgp.errors import InputError, quoted
from cdgp.io import files
from cdgp.io.builder import Builder
from cdgp.io.options import Choices, Options
from cdgp.io.tables import adjacency
from cdgp.io.tables.cell_table import read_cell_table
from cdgp.io.tables.columns import Table
from cdgp.io.tables.delimited import text_grid
from cdgp.io.tables.edge_list import read_edge_list
from cdgp.io.tables.grid import Grid
from cdgp.io.tables.headings import CELL_ROLES, LIST_ROLES, Role, heads_edges, role_of, role_of_title
from cdgp.io.tables.layout import Adjacency, EdgeList, find_layout
from cdgp.io.tables.matrix import read_matrix
from cdgp.io.tables.matrix_layout import Matrix
from cdgp.io.tables.names import Names
from cdgp.io.tables.preamble import check_title
from cdgp.io.tables.rows import chosen_rows, without_comments, without_margin
from cdgp.problem.numerals import looks_numeric

_TITLE_ROWS = 10
_PROSE_SHEETS = ("notes", "readme", "read me", "about", "info", "cover", "instructions", "help", "legend", "changelog")


def grids_of(
    content: bytes | str, file: str, choices: Choices, is_main: bool, delimiter: str | None = None
) -> list[Grid]:
    """Return the tables that hold anything, in a workbook's bytes or in a text."""
    if isinstance(content, str):
        grids = [
            chosen_rows(text_grid(content, delimiter, name=_stem(file), is_main=is_main, choices=choices, file=file))
        ]
    else:
        from cdgp.io.tables.workbook import grids_in

        grids = grids_in(content, is_main, choices, file)
    return [without_margin(grid) for grid in grids if len(grid)]


def _stem(file: str) -> str:
    return Path(file.removesuffix(".gz")).stem


def read(content: bytes | str, has_colons: bool, builder: Builder) -> None:
    """Read a workbook's bytes or a text. `has_colons` says that the text has the form of adjacency lists."""
    options, file = builder.options, builder.file or ""
    if isinstance(content, str) and has_colons and options.layout in (None, "adjacency"):
        return adjacency.read_adjacency(adjacency.colon_grid(content, file), builder)
    grids = grids_of(content, file, options.choices, True, options.delimiter)
    graphs, may_add = _graphs_among(grids, options), True
    for grid in graphs:
        builder.account += [f"sheet {quoted(grid.name)}"] * (len(grids) > 1)
        may_add &= _read_graph(replace(grid, is_main=len(graphs) == 1), builder, files.format_suffix(file))
    if not builder.numbers:
        raise InputError("the table has no rows")
    for grid in (grid for grid in grids if grid not in graphs):
        if options.sheet is not None and _holds_a_graph(grid, options):
            builder.account.append(f"not used: the sheet {quoted(grid.name)}")
        else:
            _read_cells(grid, builder, may_add, f"the sheet {quoted(grid.name)}")


def _read_graph(grid: Grid, builder: Builder, suffix: str) -> bool:
    """Returns whether the table may have left out a vertex without edges."""
    grid, stated = without_comments(grid)
    builder.problem = stated or builder.problem
    layout = find_layout(grid, builder.options, suffix)
    if isinstance(layout, EdgeList):
        builder.account += ["an edge list", *layout.body.notes]
        if layout.vertices is not None and layout.body.width == 2 and builder.options.header is None:
            builder.notify(f"line {grid.line} counts what follows; if it is an edge or a vertex, pass --no-header")
        read_edge_list(layout.body, layout.header, builder, layout.vertices)
        return not layout.vertices
    if isinstance(layout, Adjacency):
        adjacency.read_adjacency(layout.body, builder)
    else:
        read_matrix(layout, builder)
    builder.account += layout.body.notes
    return False


def _graphs_among(grids: list[Grid], options: Options) -> list[Grid]:
    by_name = {grid.name: grid for grid in grids}
    if options.sheet is not None and not (grids and grids[0].delimiter):
        wanted = [options.sheet] if isinstance(options.sheet, str) else options.sheet
        if missing := [name for name in wanted if name not in by_name]:
            raise InputError(f"no sheet named {quoted(missing[0])} holds a table; {', '.join(map(quoted, by_name))} do")
        return [by_name[name] for name in wanted]
    graphs = grids if len(grids) < 2 else [grid for grid in grids if _holds_a_graph(grid, options)]
    graphs = graphs or [grid for grid in grids if grid.width > 1 and _cell_header(grid) is None] or grids
    if len(graphs) > 1:
        flags = " and ".join(f"--sheet {quoted(grid.name)}" for grid in graphs)
        raise InputError(f"several sheets may hold the graph; of {flags}, pass those whose edges count")
    return graphs


def _holds_a_graph(grid: Grid, options: Options) -> bool:
    with suppress(InputError):
        layout = find_layout(without_comments(grid)[0], Options(choices=options.choices))
        if not isinstance(layout, EdgeList):
            return _cell_header(grid) is None or (
                isinstance(layout, Matrix) and layout.first_column > layout.rows_in_order
            )
        roles = {column.role for column in Table(grid, layout.header).free}
        is_bare = not any(layout.header) and grid.width == 3 and all(looks_numeric(c[-1]) for c in layout.body.sample)
        return is_bare or not roles.isdisjoint((Role.TO, Role.NEIGHBORS))
    return False


def _cell_header(grid: Grid) -> int | None:
    """Return the place of the row that heads a table of cells."""
    for place, cells in enumerate(grid.sample[:_TITLE_ROWS]):
        roles = [grid.choices.role(cells, c, grid.name, False) or role_of(cell) for c, cell in enumerate(cells)]
        is_header = len(list(filter(None, cells))) > 1 and not any(map(looks_numeric, cells))
        if is_header and not set(roles).isdisjoint((*CELL_ROLES, Role.CELL, Role.NAME, Role.COLOR, Role.DOUBTFUL)):
            return None if heads_edges(cells) and Role.TO in roles else place
    return None


def _read_cells(grid: Grid, builder: Builder, may_add: bool, where: str) -> None:
    """Read a table beside the graph as one of cells, unless it plainly says nothing of them."""
    titled, names, place = role_of_title(grid.name), Names(builder.numbers), _cell_header(grid)
    named = [row for row, cells in enumerate(grid.sample) if len(cells) > 1 and any(map(names.__contains__, cells))]
    is_bare_list = place is None and titled in (Role.DEMAND, *LIST_ROLES) and grid.width <= 2
    if is_bare_list:
        header, place = ["cell", grid.name][-2 if titled is Role.DEMAND else -grid.width :], -1
        grid = grid if grid.sample[0][-1][:1].isdigit() else grid[1:]
    elif place is None and (grid.name.lower() in _PROSE_SHEETS or not (named or _holds_numbers(grid, titled))):
        builder.account.append(f"not used: {where}")
        return
    elif place is None and not (named and named[0]):
        raise grid.fault(
            "it holds vertices or numbers, and is neither the graph nor a table of cells", 0, "ignore", lines="all"
        )
    else:
        header = grid.sample[place := named[0] - 1 if place is None else place]
    for row in range(place):
        check_title(grid[row:])
    body = without_comments(grid[place + 1 :])[0]
    table = Table(body, header + [""] * (int(body.index["width"].max(initial=0)) - len(header)))
    if is_bare_list and not table.free[len(header) - 1].is_chosen:
        table.free[len(header) - 1].role = titled
    read_cell_table(table, builder, may_add)
    builder.account.append(f"{', '.join(table.account)} of {where}")


def _holds_numbers(grid: Grid, titled: Role) -> bool:
    is_telling = titled in (*CELL_ROLES, Role.DOUBTFUL, Role.COLOR, Role.DISTANCE)
    for row in range(len(grid.sample)):
        check_title(grid[row:])
    return is_telling or any(cell[:1].isdigit() for cells in grid.sample if len(cells) > 1 for cell in cells)


def read_cell_file(file: str, builder: Builder) -> None:
    """Read the table or the workbook of `--cells`."""
    try:
        data, options = files.read_bytes(file), builder.options
        content = data if files.is_workbook(data) else files.text_of(data, file, options.encoding)
        for grid in grids_of(content, file, options.choices, is_main=False):
            # The one sheet of a workbook often has a name that says nothing, such as Sheet1.
            is_named_by_file = grid.sheet is None and role_of_title(_stem(file)) in CELL_ROLES
            named = replace(grid, name=_stem(file)) if is_named_by_file else grid
            _read_cells(named, builder, "an edge list" in builder.account, file)
        if not builder.has_cell_table and builder.options.reads_demands:
            raise InputError("no list of cells; it needs a header with `cell`, and demand, allowed, blocked or fixed")
    except InputError as error:
        raise error.locate(file) from None
