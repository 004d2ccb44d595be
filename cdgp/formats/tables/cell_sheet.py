"""A sheet or file that lists the cells, each with its demand and its allowed, blocked and fixed colors."""

from collections.abc import Hashable, Sequence
from functools import partial
from typing import NamedTuple

from cdgp.builder import Builder
from cdgp.columns import NO_COLUMN, column_name
from cdgp.errors import InputError, quoted
from cdgp.formats.labels import unguard_cell
from cdgp.formats.sheets import Grid, Row
from cdgp.headings import (
    VERTEX_NOUNS,
    Role,
    check_droppable,
    is_distance,
    named_ends,
    restriction_of,
    role_of,
    words_of,
)
from cdgp.numerals import folded, looks_numeric, whole_label
from cdgp.restrictions import EVERY_VERTEX

_TITLE_ROWS = 10
_ALL_CELLS = ("*", "all")
# Beyond this many unknown headings, a sheet is more likely a matrix with a column of demands.
_MOST_OTHER_COLUMNS = 12


class Heading(NamedTuple):
    rows_above: int
    """How many rows come before the data."""
    cells: list[str]


def heading_of(title: str, rows: Sequence[list[str]], chosen: str | int | None) -> Heading | None:
    """The header, if these rows say something of each vertex and list no edges."""
    for place, cells in enumerate(rows[:_TITLE_ROWS]):
        if named_ends(cells):
            return None
        is_about_cells = any(_role(cell, chosen) in (Role.DEMAND, Role.RESTRICTION) for cell in cells if cell)
        if is_about_cells and len(list(filter(None, cells))) > 1 and not any(map(looks_numeric, cells)):
            labels = {folded(cell) for row in rows[place + 1 :] for cell in row[:2] if cell}
            is_matrix = len(labels.intersection(map(folded, cells))) > 1 or len(cells) > _MOST_OTHER_COLUMNS
            has_edges = any(map(is_distance, cells)) and sum(map(_names_vertices, cells)) != 1
            return None if is_matrix or has_edges else Heading(place + 1, cells)
    width = max(map(len, rows), default=0)
    if role_of(title) is Role.DEMAND and 0 < width <= 2:
        return Heading(int(not looks_numeric(rows[0][-1])), ["cell", title])
    if restriction_of(title) and 0 < width <= 2:
        return Heading(int(not rows[0][-1][:1].isdigit()), ["cell", title][-width:])
    return None


def _role(heading: str, chosen: str | int | None) -> Role:
    return (
        Role.DEMAND if chosen not in (None, NO_COLUMN) and folded(heading) == folded(str(chosen)) else role_of(heading)
    )


def _names_vertices(heading: str) -> bool:
    return bool(words_of(heading)) and VERTEX_NOUNS.issuperset(words_of(heading))


class _Columns(NamedTuple):
    label: int | None
    """None in a bare list of colors, which holds for all cells."""
    demand: int | None
    separation: int | None
    lists: dict[int, str]
    unused: list[int]


def _columns(header: list[str], rows: list[Row], known: dict[Hashable, int], chosen: str | int | None) -> _Columns:
    roles = [_role(cell, chosen) for cell in header]
    named = [column for column, role in enumerate(roles) if role is Role.DEMAND]
    demand = next((c for c in named if folded(header[c]) == folded(str(chosen))), next(iter(named), None))
    separation = next((column for column, role in enumerate(roles) if role is Role.DISTANCE), None)
    lists = {column: kind for column, cell in enumerate(header) if column != demand and (kind := restriction_of(cell))}
    others = [column for column in range(len(header)) if column not in (demand, separation, *lists)]
    label = max(
        others,
        key=lambda c: (sum(folded(cells[c]) in known for _, cells in rows), _names_vertices(header[c])),
        default=None,
    )
    if label is None and len(header) > 1:
        raise InputError(f"no column of {quoted(header)} names the cells")
    unused = [column for column in others if column != label and any(cells[column] for _, cells in rows)]
    return _Columns(label, demand, separation, lists, unused)


def _vertex(text: str, known: dict[Hashable, int]) -> int | None:
    spellings = text, unguard_cell(text), folded(text), str(whole_label(text))
    return next((known[key] for key in spellings if key in known), EVERY_VERTEX if folded(text) in _ALL_CELLS else None)


def read_cells(
    grid: Grid, heading: Heading, builder: Builder, chosen: str | int | None, may_add: bool, file: str | None = None
) -> str:
    """Returns the account. `may_add` lets it give a demand to a vertex that no edge has. `file` is its own."""
    header, where = heading.cells, file or f"the sheet {quoted(grid.sheet)}"
    rows = [(line, (cells + [""] * len(header))) for line, cells in list(grid.rows())[heading.rows_above :]]
    known: dict[Hashable, int] = {folded(str(label)): v for label, v in builder.numbers.items()}
    known |= {str(label): v for label, v in builder.numbers.items()}
    line = None

    def fault(cause: str, line: int | None) -> InputError:
        return InputError(f"sheet {quoted(grid.sheet)}: {cause}" if grid.sheet else cause, file, line)

    try:
        columns = _columns(header, rows, known, chosen)
        has_demands = columns.demand is not None and builder.posing.demands is not False
        for line, cells in rows:
            if any(cells[len(header) :]):
                raise InputError(f"a cell stands beyond the header: {quoted(cells)}")
            for column in columns.unused:
                check_droppable(header[column], role_of(header[column]), cells[column], builder.posed)
            lists = [(kind, cells[column]) for column, kind in columns.lists.items() if cells[column]]
            if not (has_demands or lists):
                continue
            label = "" if columns.label is None else cells[columns.label]
            if (v := EVERY_VERTEX if columns.label is None else _vertex(label, known)) is None:
                if lists or not (may_add and label):
                    raise InputError(f"{quoted(label)} is not a vertex of the {'instance' if file else 'other sheet'}")
                builder.notify(f"{quoted(label)} has a demand but no edge; read it as a vertex of its own")
                v = known[label] = builder.vertex(label)
            for kind, colors in lists:
                builder.restrictions.add(kind, v, colors, partial(fault, line=line))
            if has_demands:
                _add_demand(builder, v, *("" if c is None else cells[c] for c in (columns.demand, columns.separation)))
    except InputError as error:
        raise type(error)(*fault(error.cause, line).args) from None
    return _account(header, columns, has_demands, where, builder)


def _add_demand(builder: Builder, v: int, demand: str, separation: str) -> None:
    if v == EVERY_VERTEX and (demand or separation):
        raise InputError("a demand or a separation belongs to one cell")
    if demand:
        builder.demand(v, demand)
    if separation:
        builder.edge(v, v, separation, 0)


def _account(header: list[str], columns: _Columns, has_demands: bool, where: str, builder: Builder) -> str:
    used = {column: f"{kind} colors" for column, kind in columns.lists.items()}
    used = {columns.demand: "demands", **used} if has_demands and columns.demand is not None else used
    hint = (
        ""
        if has_demands or columns.demand is None
        else "; its demands describe multicoloring, which --demands turns on"
    )
    if not used:
        builder.notify(f"not used: {where}{hint}")
        return f"not used: {where.removeprefix('the ')}"
    idle = [] if has_demands else [c for c in (columns.demand, columns.separation) if c is not None]
    if columns.unused or idle:
        builder.notify(
            f"not used on {where}: {', '.join(column_name(header, c) for c in (*idle, *columns.unused))}{hint}"
        )
    return f"{', '.join(f'{what} in {column_name(header, column)}' for column, what in used.items())} of {where}"
