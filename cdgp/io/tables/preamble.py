"""What stands above or beside a table and is none of its rows: titles, and a vector of demands."""

import re
from collections.abc import Iterator
from itertools import takewhile

import numpy as np

from cdgp.errors import quoted
from cdgp.io.options import Options
from cdgp.io.tables.grid import SAMPLE, Grid, Row
from cdgp.io.tables.headings import (
    CELL_ROLES,
    Role,
    are_positional,
    has_other_unit,
    heads_edges,
    role_of,
    says_exact,
    words_of,
)
from cdgp.io.tables.matrix_layout import are_entries, is_entry, labelled_matrix
from cdgp.problem.numerals import folded, looks_numeric

_STATED_COUNT = re.compile(r"(number of |#)?(n|m|nodes|vertices|cells|edges|links|arcs|size)\s*[:= ]\s*[0-9]+")
_CAPTION_FILLERS = {"vector", "list", "the", "of", "per", "each", "cell", "cells", "site"}
_CAPTION = re.compile(r"(?P<caption>[^\W\d][^:=]*?)(\s*[:=]\s*(?P<first>[0-9]+)?)?")
_STATEMENT = re.compile(r"([^\W\d][^:=0-9]*)[:= ]\s*(?!(19|20)[0-9]{2}\b)[0-9]")


def check_title(grid: Grid) -> None:
    """Refuse to pass over a first row that states a constraint, as "Blocked channels: 3, 4" does."""
    text = " ".join(grid.sample[0]).strip()
    if re.search("distance|separation|spacing", text.lower()) and (
        has_other_unit(text) or says_exact(text.split("=")[0])
    ):
        raise grid.fault(f"{quoted(text)} says that the distances below are not least ones in channels", 0, "ignore")
    if (match := _STATEMENT.match(text)) and role_of(match[1]) in (*CELL_ROLES, Role.DISTANCE, Role.COLOR):
        cause = f"{quoted(text)} may state a constraint, which belongs in a column or in a flag such as --blocked"
        raise grid.fault(cause, 0, "ignore")


def without_titles(grid: Grid, options: Options) -> Grid:
    for _ in range(0 if options.header is False else SAMPLE):
        if not len(grid) or grid.index["is_confirmed"][0] or not _is_title(grid):
            break
        check_title(grid)
        grid = grid.after("title")
    return grid


def _is_title(grid: Grid) -> bool:
    top, *below = grid.sample
    # A typical row lies below any further titles, and above any footer.
    following, typical = next(iter(below), []), grid.sample[2 * len(grid.sample) // 3]
    has_ends = {Role.FROM, Role.TO} <= set(map(role_of, top))
    heading_follows = heads_edges(following) and not any(map(looks_numeric, following)) and not has_ends
    if len(top) == 1:
        return not is_entry(top[0]) or (top[0].isalpha() and grid.width > 3) or heading_follows
    is_label = any(cell in row[:2] for row in below for cell in top[:2] if not looks_numeric(cell) and cell != "=")
    has_colon = any(cell.endswith(":") for cell in top) and not typical[0].endswith(":")
    if below and not is_label and (has_colon or _STATED_COUNT.fullmatch(" ".join(top).lower())):
        return not heads_edges(top) and labelled_matrix(grid, Options()) is None
    is_prose = grid.delimiter == " " and not (is_label or heads_edges(top) or any(map(is_entry, top[:2])))
    if is_prose and len(below) > 1 and are_entries(below) and looks_numeric(top[-1]):
        return True
    if not heading_follows and (heads_edges(top) or are_entries([top[2:] or ["x"]])):
        return False
    if heading_follows or (below and not is_label and labelled_matrix(grid[1:], Options())):
        return True
    if len(top) + 1 == len(typical) and (grid.quotes_row_names or are_positional(top)):
        return False
    # Prose that is split at its spaces or commas has the wrong width, and words where numbers belong.
    is_out_of_shape = (
        len(typical) > 2 and looks_numeric(typical[2]) and len(top) != len(typical) and not looks_numeric(top[0])
    )
    is_header = len(top) > len(typical) and len(top) in map(len, below)
    return is_out_of_shape and not (is_label or is_header) and labelled_matrix(grid, Options()) is None


def captioned_vectors(grid: Grid) -> Iterator[tuple[Grid, Row]]:
    """Yield each row of numbers beside or below a caption such as "Demand vector:", with the table that is left."""
    if grid.width < 2 or {Role.FROM, Role.TO} <= set(map(role_of, grid.sample[0])):
        return
    rows = list(grid[: grid.width + SAMPLE].rows())
    for place, (line, cells) in enumerate(rows):
        words = list(takewhile(lambda cell: not looks_numeric(cell), cells))
        caption = _CAPTION.fullmatch(" ".join(words).strip()[:200])
        if caption is None or "" in words[:1]:
            continue
        # A vertex of that name heads a column too.
        is_vertex = any(folded(cells[0]) in map(folded, above[1:]) for _, above in rows[: min(place, SAMPLE)])
        named = [word for word in words_of(caption["caption"]) if word not in _CAPTION_FILLERS]
        if is_vertex or role_of(" ".join(named[:-1] if named[1:] in (["m"], ["d"]) else named)) is not Role.DEMAND:
            continue
        counts, lines = [*filter(None, [caption["first"]]), *cells[len(words) :]], [line]
        if not counts:
            # A long vector wraps, and ends where the matrix gets a caption of its own.
            below = list(takewhile(lambda row: all(map(looks_numeric, row[1])), rows[place + 1 :]))
            below = below if place + 1 + len(below) < len(rows) or place > len(below) else below[:1]
            counts, lines = [cell for _, own in below for cell in own], [line, *(own for own, _ in below)]
        if len(counts) > 1 and all(map(looks_numeric, counts)):
            yield grid[~np.isin(grid.lines, lines)], (lines[-1], counts)
