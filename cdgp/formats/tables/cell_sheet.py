"""A second sheet of a workbook that lists the cells, each with its demand."""

from collections.abc import Sequence
from typing import NamedTuple

from cdgp.builder import Builder
from cdgp.columns import NO_COLUMN, column_name
from cdgp.errors import InputError, quoted
from cdgp.formats.sheets import Grid
from cdgp.headings import VERTEX_NOUNS, Role, check_droppable, is_distance, named_ends, role_of, words_of
from cdgp.numerals import folded, looks_numeric

_TITLE_ROWS = 10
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
    if role_of(title) is Role.DEMAND and max(map(len, rows)) <= 2:
        return Heading(int(not looks_numeric(rows[0][-1])), ["cell", title])
    return None


def _role(heading: str, chosen: str | int | None) -> Role:
    return (
        Role.DEMAND if chosen not in (None, NO_COLUMN) and folded(heading) == folded(str(chosen)) else role_of(heading)
    )


def _names_vertices(heading: str) -> bool:
    return bool(words_of(heading)) and VERTEX_NOUNS.issuperset(words_of(heading))


def read_cells(grid: Grid, heading: Heading, builder: Builder, chosen: str | int | None, may_add: bool) -> str:
    """Returns the account. `may_add` lets the sheet name vertices that no edge has."""
    header = heading.cells
    rows = [(line, (cells + [""] * len(header))) for line, cells in list(grid.rows())[heading.rows_above :]]
    roles = [_role(cell, chosen) for cell in header]
    named = [column for column, role in enumerate(roles) if role is Role.DEMAND]
    demand = next(
        (column for column in named if folded(header[column]) == folded(str(chosen))), next(iter(named), None)
    )
    separation = next((column for column, role in enumerate(roles) if role is Role.DISTANCE), None)
    known = {folded(str(label)): v for label, v in builder.numbers.items()} | dict(builder.numbers.items())
    others = [column for column in range(len(header)) if column not in (demand, separation)]
    label = max(
        others,
        key=lambda c: (sum(folded(cells[c]) in known for _, cells in rows), _names_vertices(header[c])),
        default=0,
    )
    unused = [column for column in others if column != label and any(cells[column] for _, cells in rows)]
    line = 0
    try:
        for line, cells in rows:
            if any(cells[len(header) :]):
                raise InputError(f"a cell stands beyond the header: {quoted(cells)}")
            for column in unused:
                check_droppable(header[column], roles[column], cells[column], builder.posed)
            if demand is None or builder.posing.demands is False:
                continue
            v = known.get(cells[label], known.get(folded(cells[label])))
            if v is None:
                if not (may_add and cells[label]):
                    raise InputError(f"{quoted(cells[label])} is not a vertex of the other sheet")
                builder.notify(f"{quoted(cells[label])} has a demand but no edge; read it as a vertex of its own")
                v = builder.vertex(cells[label])
            if cells[demand]:
                builder.demand(v, cells[demand])
            if separation is not None and cells[separation]:
                builder.edge(v, v, cells[separation], line)
    except InputError as error:
        raise type(error)(f"sheet {quoted(grid.sheet)}: {error.cause}", line=line) from None
    if demand is None or builder.posing.demands is False:
        hint = "" if demand is None else "; its demands describe multicoloring, which --demands turns on"
        builder.notify(f"not used: the sheet {quoted(grid.sheet)}{hint}")
        return f"not used: sheet {quoted(grid.sheet)}"
    if unused:
        builder.notify(
            f"not used on the sheet {quoted(grid.sheet)}: {', '.join(column_name(header, c) for c in unused)}"
        )
    return f"demands in {column_name(header, demand)} of the sheet {quoted(grid.sheet)}"
