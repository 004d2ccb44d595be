"""An instance as the rows of an edge list or a matrix, and rows as delimited text or `.xlsx`."""

import io
import re
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from typing import Any

from cdgp.errors import InputError, quoted
from cdgp.io.builder import refuse_features
from cdgp.io.kinds import SHEET_TITLE
from cdgp.io.labels import Remark, guard_cell, labels_by_text
from cdgp.io.objects.matrices import to_matrix
from cdgp.io.tables.names import key_of
from cdgp.io.tables.rows import VERSION
from cdgp.problem.color_lists import colors_text
from cdgp.problem.features import KINDS
from cdgp.problem.instance import Instance, Problem
from cdgp.problem.numerals import whole_labels
from cdgp.run.result import Result


def rows_of(instance: Instance, layout: str) -> list[list[Any]]:
    texts = list(labels_by_text(instance.labels))
    if not texts:
        raise InputError("a table cannot hold an empty graph; use .json or .col")
    for text in texts:
        if not text or text != text.strip() or text.startswith("\ufeff") or re.search(r"[\0\x1a\r\n]", text):
            raise InputError(f"a table cannot hold the label {quoted(text)}; use .json or .col")
    values = whole_labels(texts)
    if values and list(map(str, values)) != texts:
        raise InputError("a table would read labels such as '1.0' as whole numbers; use .json or .col")
    numeric = all(type(label) is int for label in instance.labels)
    cells = instance.labels if numeric else tuple(texts)
    plain = replace(instance, labels=cells)
    # Without this line a table is version 1 and mingeq, so the common case stays a plain table.
    # With it, the reader does not ask whether odd or similar names are slips.
    rows: list[list[Any]] = [[Remark(f"# cdgp {VERSION if instance.features else 1} problem {instance.problem}")]]
    are_plain = len({*map(key_of, texts), "all", "none"}) == len(texts) + 2 and all(
        re.fullmatch(r"\w+( \w+)*|-[0-9]+", t) for t in texts
    )
    rows = [] if instance.problem is Problem.MINGEQ and not instance.features and are_plain else rows
    if layout == "edges":
        return rows + table_rows(plain, sorted(range(len(texts)), key=values.__getitem__) if values else None)
    if layout != "matrix":
        raise InputError(f"the layout must be edges or matrix, not {quoted(layout)}")
    if (instance.edges[:, 2] == 0).any() or 0 in (instance.separations or ()):
        raise InputError("a matrix cannot hold a distance of 0; use an edge list")
    if "demand" in map(key_of, texts):
        raise InputError("a matrix keeps the heading `demand` for its demands; use an edge list")
    demands = [[count] for count in instance.demands] if instance.demands else [[]] * instance.n
    rows.append([None, *cells, *(["demand"] if instance.demands else [])])
    return rows + [[c, *row, *d] for c, row, d in zip(cells, to_matrix(plain).tolist(), demands, strict=True)]


def table_rows(instance: Instance, implied_order: list[int] | None = None) -> list[list[Any]]:
    """Return a header and the rows of an edge list that loses nothing.

    A row (v, None, None) declares a vertex, where the edges alone would miss it or change the order: that of first
    appearance, unless the reader implies another. Such a row also holds its allowed, blocked and fixed colors. With
    demands, it is (v, v, separation, demand).
    """
    refuse_features(instance, "a table", held=("relations", *KINDS))
    labels, header = instance.labels, ["u", "v", "distance"]
    edges: list[list[Any]] = [[labels[u], labels[v], d] for u, v, d in instance.edge_list()]
    vertices: list[list[Any]] = [[label, None, None] for label in labels]
    if instance.demands is not None and instance.separations is not None:
        header.append("demand")
        vertices = list(map(list, zip(labels, labels, instance.separations, instance.demands, strict=True)))
    for kind in (kind for kind in KINDS if kind in instance.features):
        header.append(kind)
        for row, colors in zip(vertices, getattr(instance, kind), strict=True):
            row.append(colors_text(colors) if colors or (colors == () and kind == "allowed") else None)
    seen = list(dict.fromkeys(instance.edges[:, :2].ravel().tolist()))
    if len(header) == 3 and len(seen) == instance.n and (implied_order or seen) == list(range(instance.n)):
        vertices = []
    edges = [[*edge, *[None] * (len(header) - 3)] for edge in edges]
    if instance.exact_pairs is None:
        return [header, *vertices, *edges]
    related = ([*edge, "=" if is_exact else ">="] for edge, is_exact in zip(edges, instance.is_exact, strict=True))
    return [[*header, "relation"], *([*row, None] for row in vertices), *related]


def plan_rows(result: Result, row_per_cell: bool) -> list[list[Any]]:
    """Return a header and a row for each color, or for each cell. An unserved color has a row without one."""
    colors, notes = result.colors or {}, _notes(result)
    plan = {label: own if isinstance(own, list) else [own] for label, own in colors.items()}
    width = max([1, *map(len, plan.values())])
    rows: list[list[Any]] = [
        ["vertex", *([f"color {i + 1}" for i in range(width)] if row_per_cell else ["color"]), "note"]
    ]
    for text, label in labels_by_text(colors).items():
        cell, own, remarks = label if type(label) is int else text, plan[label], notes[label]
        if row_per_cell:
            note = "; ".join(text if color is None else f"{color} {text}" for color, text in remarks)
            rows.append([cell, *own, *[None] * (width - len(own)), note or None])
        else:
            rows += [[cell, c, "; ".join(text for color, text in remarks if color == c) or None] for c in own]
            rows += [[cell, None, text] for color, text in remarks if color is None]
    return rows if result.objective == "cost" else [row[:-1] for row in rows]


def _notes(result: Result) -> dict[Hashable, list[tuple[int | None, str]]]:
    notes: dict[Hashable, list[tuple[int | None, str]]] = defaultdict(list)
    for kind, ends, colors, _ in result.payments:
        if kind == "broken":
            for own, other in ((0, 1), (1, 0)):
                notes[ends[own]].append((colors[own], f"breaks the edge to {ends[other]} on {colors[other]}"))
        elif kind == "moved":
            notes[ends[0]].append((colors[1], f"moved from {colors[0]}") if colors[1:] else (None, f"lost {colors[0]}"))
        else:
            notes[ends[0]].append((None, "unserved"))
    return notes


def table_bytes(rows: Iterable[Sequence[Any]], suffix: str) -> bytes:
    """Return the rows as the bytes of a file. Text cells stay text, so that no spreadsheet runs them as formulas."""
    guarded = ([guard_cell(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)
    if suffix == ".xlsx":
        return _write_workbook(list(guarded))
    delimiter = "," if suffix == ".csv" else "\t"
    lines = (delimiter.join(map(_quoted_cell, row)) + "\n" for row in guarded)
    return "".join(lines).encode(errors="backslashreplace")


def _quoted_cell(cell: object) -> str:
    # The csv module quotes only its own delimiter, and a reader that guesses could split at another.
    text = "" if cell is None else str(cell)
    return '"' + text.replace('"', '""') + '"' if re.search(r'[",;|\t\r\n]', text) else text


def _write_workbook(rows: list[list[Any]]) -> bytes:
    import openpyxl

    from cdgp.io.tables.workbook import XLSX_COLUMNS, XLSX_ROWS

    if len(rows) > XLSX_ROWS or max(map(len, rows)) > XLSX_COLUMNS:
        raise InputError(f"a sheet holds {XLSX_ROWS:,} rows of {XLSX_COLUMNS:,} cells; use .csv")
    for cell in (cell for row in rows for cell in row if isinstance(cell, str)):
        if len(cell) > 32_767 or re.search(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]", cell):
            raise InputError(f"a sheet cannot hold the text {quoted(cell)}; use .json")
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet(SHEET_TITLE)
    for row in rows:
        # A sheet keeps 15 digits of a number.
        sheet.append([str(cell) if isinstance(cell, int) and abs(cell) >= 10**15 else cell for cell in row])
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()
