"""Lists of neighbors: as the rows of a file, behind a colon, or within the entries of a column."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace

from cdgp.errors import InputError, quoted
from cdgp.io import files
from cdgp.io.builder import Builder
from cdgp.io.tables.cell_table import joined_names
from cdgp.io.tables.columns import Column, is_blank
from cdgp.io.tables.grid import Grid
from cdgp.io.tables.headings import Role, heads_edges, words_of
from cdgp.io.tables.names import add_vertices
from cdgp.problem.numerals import looks_numeric

_WRITTEN_BY_NETWORKX = re.compile(r"# GMT \w{3} \w{3} ")
_NO_LABEL = re.compile(r"[(){}\[\]=:]")
_BETWEEN = re.compile(r"[,;|\t]")
_END_MARKS = ("#", "$", ".", ";", "-1")


def is_adjacency(grid: Grid) -> bool:
    """Return whether the rows are adjacency lists. A comment must say so, or the rows must agree with each other."""
    if any(_WRITTEN_BY_NETWORKX.match(" ".join(cells)) for _, cells in grid.comments):
        return True
    sample, lengths = grid.sample, set(map(len, grid.sample))
    is_plausible = all("" not in cells and len(set(cells)) == len(cells) for cells in sample)
    if grid.width < 3 or heads_edges(sample[0]) or not is_plausible or len({c[0] for c in sample}) < len(sample):
        return False
    neighbors = {cells[0]: set(cells[1:]) for _, cells in grid.rows()}
    if not all(others <= neighbors.keys() for others in neighbors.values()):
        return False
    is_mutual = all(v in neighbors[u] for v, others in neighbors.items() for u in others)
    could_be_edges = grid.width == 3 and all(looks_numeric(cells[2]) for cells in sample if len(cells) == 3)
    if could_be_edges and (is_mutual or 2 in lengths):
        raise edges_or_lists(grid, 0)
    return is_mutual or (len(lengths) > 1 and not could_be_edges)


def edges_or_lists(grid: Grid, row: int) -> InputError:
    advice = "pass --layout edges, where a missing distance is 1, or --layout adjacency"
    return grid.fault(f"these could be edges, some without a distance, or lists of neighbors; {advice}", row)


def colon_grid(text: str, file: str) -> Grid:
    """Split lines such as `1: 2 3 5` or `a: [b, c]` at the colon. A first line of counts adds nothing."""
    grid = Grid.of(([] if line.strip()[:1] in "#%" else line.split(":", 1) for line in files.lines_of(text)), file=file)
    grid = grid if ":" in text.split("\n", grid.line)[grid.line - 1] else grid.after("counts")
    if all(len(cells) == 2 and looks_numeric(cells[1]) and not looks_numeric(cells[0]) for cells in grid.sample):
        raise grid.fault("each line gives a name a number, so these are no lists of neighbors")
    return replace(grid, texts=[text.strip("\"'") if _BETWEEN.search(text) is None else text for text in grid.texts])


def read_adjacency(grid: Grid, builder: Builder) -> None:
    rows = [[cells[0].removesuffix(":"), *cells[1:]] for _, cells in grid.rows()]
    known = {cells[0] for cells in rows}
    by_spaces = not any(_BETWEEN.search(cell) for cells in rows for cell in cells[1:])
    rows = [[v, *(name for cell in rest for name in _parts(cell, known, by_spaces))] for v, *rest in rows]
    if rows and (last := rows[0][-1]) in (*_END_MARKS, "0") and last not in known and all(r[-1] == last for r in rows):
        if last == "0":
            raise grid.fault("0 ends every list, and may be no vertex; remove it, or give it a line of its own")
        rows = [row[:-1] for row in rows]
    for row, names in enumerate(rows):
        if strays := [name for name in names if _NO_LABEL.search(name) or name in ("", *_END_MARKS)]:
            raise grid.fault(f"{quoted(strays[0])} is no plain vertex; a list of neighbors holds nothing else", row)
    texts = list(dict.fromkeys(name for names in rows for name in names))
    number = dict(zip(texts, add_vertices(builder, texts, keeps_order=False, is_declared=False), strict=True))
    for (v, *others), line in zip(rows, grid.lines.tolist(), strict=True):
        for other in others:
            builder.edge(number[v], number[other], 1, line)
    builder.account += ["adjacency lists", "every distance 1"]


def neighbor_lists(firsts: Sequence[Column], seconds: Sequence[Column]) -> list[list[str]] | None:
    """Return the neighbors of each row, or None if a row names only one."""
    column, marked = seconds[0], [v for own in seconds for v in own.first_rows if not v.isalnum()]
    may_list = not (column.is_chosen and column.role is Role.TO) and not column.grid.is_ours
    known = set(joined_names(firsts)) if marked or len(seconds) > 1 else set()
    open_entries = [entry for entry in marked if entry not in known] if may_list else []
    by_spaces = not any(map(_BETWEEN.search, open_entries))
    split = {entry: parts for entry in open_entries if len(parts := _parts(entry, known, by_spaces)) > 1}
    sure = [entry for entry, parts in split.items() if (all if by_spaces else any)(p in known for p in parts)]
    is_plural = column.role is Role.NEIGHBORS and (column.is_chosen or "s" in [w[-1] for w in words_of(column.heading)])
    is_listed = bool(sure) or (is_plural and (column.is_chosen or not by_spaces or all(map(_are_numbers, split))))
    if (sure and column.role is Role.TO and column.heading) or (split and is_plural and not is_listed):
        entry = (sure or list(split))[0]
        raise column.doubted(f"has {quoted(entry)}, which may be several vertices", "neighbors", "to", value=entry)
    if not (is_listed or is_plural or len(seconds) > 1):
        return None
    known = known or set(firsts[0].first_rows)
    rows = zip(*(own.entries for own in seconds), strict=True)
    kept = ([entry for entry in row if entry in known or not is_blank(entry)] for row in rows)
    return [[name for e in row for name in (_parts(e, known, by_spaces) if is_listed else [e])] for row in kept]


def _are_numbers(entry: str) -> bool:
    return all(map(str.isdigit, entry.strip("[]{}").split()))


def _parts(entry: str, known: Collection[str], by_spaces: bool) -> list[str]:
    if entry in known:
        return [entry]
    bare = re.sub(r"^[\[{](.*)[\]}],?$", r"\1", entry)
    parts = (part.strip().strip("\"'") for part in (bare.split() if by_spaces else _BETWEEN.split(bare)))
    return [part for part in parts if part not in ("", ":", "->")]
