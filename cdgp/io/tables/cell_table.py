"""A table with a row for each cell, beside the graph: which column names the cells, and which vertices those are."""

from collections.abc import Sequence

import numpy as np

from cdgp.errors import quoted
from cdgp.io.builder import Builder
from cdgp.io.restrictions import EVERY_VERTEX
from cdgp.io.tables.cells import NO_VERTEX, add_cells, settle_cell_roles
from cdgp.io.tables.columns import Column, Table
from cdgp.io.tables.headings import CELL_ROLES, Role
from cdgp.io.tables.names import Names, misspelled
from cdgp.io.tables.rows import TOTAL
from cdgp.io.tables.strays import check_strays
from cdgp.problem.instance import IntArray
from cdgp.problem.numerals import whole_label

_ALL_CELLS = ("*", "all")
# Looking for a misspelling takes a pass over all names, and so many are no slip.
_MOST_SUSPECTS = 50


def name_columns(table: Table, names: Names) -> list[Column]:
    """Return the column that names the cells. Several that the user chose hold the parts of a name."""
    headed = table.with_role(Role.CELL) + [c for c in table.with_role(Role.FROM) if c.is_chosen]
    if any(column.is_chosen for column in headed):
        return [column for column in headed if column.is_chosen]
    others = [column for column in table.free if column.role in (Role.NAME, Role.UNKNOWN, Role.REMARK, Role.DOUBTFUL)]
    hits = {
        c: sum(map(names.__contains__, c.values)) for c in table.free if c in headed + others or c.role is Role.INDEX
    }
    named = [column for column in others if column.role is Role.NAME or not column.holds_counts]
    ranks = headed, named, [column for column in others if column.role is Role.UNKNOWN], list(hits)
    fitting = next(filter(None, ([column for column in rank if hits[column]] for rank in ranks)), headed)
    best = max(fitting, key=hits.__getitem__, default=None)
    for rival in (*fitting, *table.with_role(Role.NAME)):
        if best and hits[rival] == len(rival.values) >= max(1, hits[best]) and not rival.equals(best):
            both = f"the {best} and the {rival} could both name the cell"
            raise table.grid.fault(f"{both}; pass {best.flag(Role.CELL)} or {rival.flag(Role.CELL)}")
    return [] if best is None else [best]


def joined_names(columns: Sequence[Column]) -> list[str]:
    return [" ".join(filter(None, parts)) for parts in zip(*(column.entries for column in columns), strict=True)]


def read_cell_table(table: Table, builder: Builder, may_add: bool) -> None:
    """Add the table to the builder. `may_add` lets it give a demand to a vertex that no edge has."""
    names = Names(builder.numbers)
    own = table.take(name_columns(table, names), "cells")
    settle_cell_roles(table, builder)
    constraints = [column for column in table.free if column.role in CELL_ROLES]
    if not own and constraints and (other := next((c for c in table.free if c not in constraints and c.values), None)):
        raise other.doubted("may name the cells, but no column names a vertex of the graph", Role.CELL)
    if not builder.options.reads_demands:
        constraints = [column for column in constraints if column.role not in (Role.DEMAND, Role.SEPARATION)]
    texts = joined_names(own) if own else ["*"] * len(table.grid)
    add_cells(table, _vertices(table, texts, constraints, builder, may_add), builder)
    table.take(column for column in table.free if column.role is Role.CELL)
    check_strays(table, names, own, of_edges=False, lacks_distances=False)
    builder.has_cell_table |= bool(constraints)


def _vertices(table: Table, texts: list[str], constraints: list[Column], builder: Builder, may_add: bool) -> IntArray:
    """Return the vertex of each row. A cell that only one side has must be neither a total nor a misspelling."""
    grid, names = table.grid, Names(list(builder.numbers))
    found = [names.find(text) if text else None for text in texts]
    rowless = names.by_text.keys() - set(found)
    demands = next((column for column in constraints if column.role is Role.DEMAND), None)
    vertices, blocks, added = np.full(len(texts), NO_VERTEX), grid.blocks, 0
    for row, (text, own) in enumerate(zip(texts, found, strict=True)):
        if own is not None:
            vertices[row] = builder.numbers[names.by_text[own]]
        elif text.lower() in _ALL_CELLS:
            vertices[row] = EVERY_VERTEX
        elif any(column.codes[row] for column in constraints) or (constraints and text and blocks[row]):
            twin = misspelled(text, names.by_text) if (added := added + 1) <= _MOST_SUSPECTS else None
            if TOTAL.fullmatch(text) or not text or (demands is not None and _is_sum(demands, row)):
                cause = "it may be a total"
            elif twin or rowless:
                cause = f"it may be {quoted(twin or min(rowless))}, in which case correct it"
            else:
                cause = "" if may_add and demands and not blocks[row] else "it may be no cell"
            if not text or (cause and not grid.index["is_confirmed"][row]):
                raise grid.fault(
                    f"{quoted(text)} is not a vertex of the graph: {cause}", row, "ignore", *["read"] * bool(text)
                )
            vertices[row] = builder.vertex(names.label_for(text))
    if demands and builder.options.similar_names != "distinct" and len(rowless) <= _MOST_SUSPECTS:
        for text in sorted(rowless):
            if twin := misspelled(text, filter(None, found)):
                cause = f"the graph has {quoted(text)}, which has no row here and may be {quoted(twin)}"
                raise grid.fault(f"{cause}; correct it, or pass --similar-names distinct", found.index(twin))
    return vertices


def _is_sum(demands: Column, row: int) -> bool:
    """Return whether the first or the last row holds the sum of three or more others."""
    if len(demands.codes) < 4 or row not in (0, len(demands.codes) - 1):
        return False
    counts = [whole_label(entry) or 0 for entry in demands.entries]
    return 0 < 2 * counts[row] == sum(counts)
