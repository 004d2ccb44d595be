"""A coloring from a table, which may have an index, further columns, or a vertex's colors side by side."""

import re
from collections.abc import Hashable
from typing import Any

from cdgp.errors import InputError, quoted
from cdgp.io.tables.cell_table import joined_names, name_columns
from cdgp.io.tables.columns import Column, Table, is_blank
from cdgp.io.tables.grid import Grid
from cdgp.io.tables.headings import Role, are_positional, role_of, stem_of, words_of
from cdgp.io.tables.names import Names
from cdgp.io.tables.rows import without_comments
from cdgp.problem.instance import Coloring, Instance
from cdgp.problem.numerals import are_row_numbers, looks_numeric

_NUMBERS = re.compile(r"[\[({]?[0-9]+([,;]? +[0-9]+|[,;][0-9]+)*,?[\])}]?")


def read_plan(grids: list[Grid], instance: Instance) -> Coloring:
    grid, *others = [grid for grid in grids if any(map(looks_numeric, grid.texts))] or grids or [Grid.of([])]
    if others:
        raise others[0].fault(
            f"the sheets {quoted(grid.name)} and {quoted(others[0].name)} both hold numbers", 0, "ignore", lines="all"
        )
    names, has_demands = Names(instance.labels), instance.demands is not None
    header, body = _split(without_comments(grid)[0], names)
    plan: dict[Hashable, list[Any]] = {}
    if len(header) == 1:
        if len(body) != instance.n:
            raise body.fault(f"one color a line takes a line for each of the {instance.n} vertices, not {len(body)}")
        texts, columns = list(names.by_text), Table(body, [""]).free
    else:
        texts, columns = _columns(Table(body, header), names, has_demands) if len(body) else ([], [])
    for row, (text, *entries) in enumerate(zip(texts, *(column.entries for column in columns), strict=True)):
        try:
            colors = [color for entry in entries for color in _colors(entry, has_demands)]
        except InputError as error:
            raise body.fault(error.cause, row) from None
        if not text or not (colors or has_demands):
            raise body.fault("a row must hold a vertex and a color", row, "ignore")
        plan.setdefault(names.label_for(text), []).extend(colors)
    if not plan and any(instance.demands or (1,) * instance.n):
        raise InputError("no rows of a vertex and a color were found")
    if instance.demands is not None:
        cells = zip(instance.labels, instance.demands, strict=True)
        return {label: [] for label, count in cells if not count or "demands" in instance.relax} | plan
    return {label: own[0] if len(own) == 1 else own for label, own in plan.items()}


def _split(grid: Grid, names: Names) -> tuple[list[str], Grid]:
    """Return the header and the rows below it. Titles above it are dropped."""
    header, start = list[str](), len(grid)
    for place, cells in enumerate(grid.sample):
        is_heading = any(role_of(cell) is Role.COLOR and cell not in names.by_text for cell in cells)
        is_heading |= not cells[0] and are_positional(cells[1:])
        is_listed = len(cells) == 2 or grid.width == 1 or (len(cells) > 1 and any(map(names.__contains__, cells)))
        has_number = any(looks_numeric(cell) or _NUMBERS.fullmatch(cell) for cell in cells)
        if not is_heading and (
            (is_listed and has_number) or (cells[0] in names.by_text and (len(cells) == 2 or header))
        ):
            start = place
            break
        header = cells if len(cells) > 1 else header
    body = grid[start:]
    # R gives the row names no heading.
    header = ["", *header] if header and all(len(cells) > len(header) for cells in body.sample) else header
    return header + [""] * (int(body.index["width"].max(initial=0)) - len(header)), body


def _columns(table: Table, names: Names, has_demands: bool) -> tuple[list[str], list[Column]]:
    """Return the name in each row, and the columns of its colors."""
    first, *others = table.free
    if len(others) > 1 and not first.heading and are_row_numbers(first.entries):
        is_named = all(map(names.__contains__, others[0].values)) and len(others[0].values) == len(table.grid)
        is_index = any(column.heading for column in others) or (
            is_named and not (has_demands and names.find(first.entries[0]))
        )
        table.take([first] * is_index)
    colors = table.with_role(Role.COLOR)
    if all(role_of(column.heading) is not Role.COLOR for column in colors):
        # The user's columns add to those that are headed as colors, unless they are a choice among them.
        colors = [column for column in table.free if column.role is Role.COLOR]
    table.take(column for column in table.free if column.role is Role.COLOR)
    is_bare = not any(words_of(column.heading) and not column.heading.isdigit() for column in table.free)
    own = table.take(table.free[:1] if is_bare or len(table.free) + len(colors) == 2 else name_columns(table, names))
    if not own:
        raise table.grid.fault("no column names the vertices; pass --column HEADING=cell")
    open_columns = [column for column in table.free if column.role is not Role.IGNORE and column.values]
    if not colors and ((is_bare and has_demands) or len(open_columns) == 1):
        colors = table.take(open_columns)
    for column in table.free:
        may_be_colors = column.role is Role.DOUBTFUL or (column.role is Role.UNKNOWN and (has_demands or not colors))
        if may_be_colors and any(map(_NUMBERS.fullmatch, column.values)):
            raise column.doubted("may hold colors", Role.COLOR)
    # Several columns hold one vertex's colors if their headings differ by a number alone, or are BCCH and TCH.
    stems = {stem_of(column.heading).replace("bcch", "tch") for column in colors}
    if not colors or (len(stems) > 1 and not any(column.is_chosen for column in colors)):
        flags = " or ".join(column.flag(Role.COLOR) for column in colors or open_columns)
        raise table.grid.fault(f"cannot tell which column holds the colors; pass {flags}")
    return joined_names(own), colors


def _colors(entry: str, may_list: bool) -> list[int | float]:
    """Read the colors of an entry, taking 5.0 as 5. Any other number is kept, so that the verifier can name it."""
    try:
        if _NUMBERS.fullmatch(entry) and (may_list or entry.isdigit()) and not re.fullmatch(r"[0-9]+,0+", entry):
            return list(map(int, re.findall("[0-9]+", entry)))
        if looks_numeric(entry):
            number = float(entry.replace(",", "."))
            return [int(number) if number.is_integer() else number]
    except ValueError:
        pass
    if not is_blank(entry):
        advice = "; several need --demands" if _NUMBERS.fullmatch(entry) and not may_list else ""
        raise InputError(f"the color {quoted(entry)} is not a plain number{advice}")
    return []
