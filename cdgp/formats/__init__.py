"""Read and write instances. The content decides how a file is read; the suffix, how it is written."""

import codecs
import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from cdgp.building.column_roles import ColumnRoles, GivenRoles
from cdgp.building.columns import Choice
from cdgp.color_lists import color_list
from cdgp.errors import InputError, notify
from cdgp.formats import calma, dimacs, files, json_instance, sheets, workbooks
from cdgp.formats.detection import DIMACS_SUFFIXES, HEAD_CHARACTERS, Format, detect
from cdgp.formats.reading import Read, Reading
from cdgp.instance import Instance, Problem
from cdgp.io import kinds, output
from cdgp.io.output import PathLike

_GRAPH_SUFFIXES = {".graphml", ".gml", ".g6", ".s6", ".mtx", ".edgelist", ".edges", ".adjlist"}
SUFFIXES = {*DIMACS_SUFFIXES, ".b", ".json", *sheets.SUFFIXES, *_GRAPH_SUFFIXES}
"""Of the files that a search through a folder takes."""


def read(
    path: PathLike,
    problem: Problem | str | None = None,
    *,
    uniform: int | None = None,
    demands: bool | None = False,
    cells: PathLike | None = None,
    blocked: Iterable[int] | str | None = None,
    layout: str | None = None,
    header: bool | None = None,
    diagonal: bool | None = None,
    vertex_columns: Sequence[str | int] | None = None,
    distance_column: str | int | None = None,
    demand_column: str | int | None = None,
    columns: GivenRoles | None = None,
    commas: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Instance:
    r"""Read an instance from DIMACS, JSON, a table, a workbook, a graph format or a CALMA folder.

    The format is recognized by the file's content. The arguments from `layout` on settle what a table leaves open, and
    an error or a notice names the one that is needed.

    Parameters
    ----------
    path : str or path-like
        The file, which may be gzipped, or a CALMA folder.
    problem : Problem or str, optional
        The question to answer. By default it is the one that the file states, or else "mingeq".
    uniform : int, optional
        A distance that replaces that of every edge.
    demands : bool or None, default False
        Whether to read demands and separations. None reads them exactly when the file has some.
    cells : str or path-like, optional
        A table of the cells, with their demands and their allowed, blocked and fixed colors.
    blocked : iterable of int or str, optional
        Colors that no vertex may take, such as ``"13, 20-22"``.
    layout : {"edges", "matrix", "adjacency"}, optional
        The layout of a table.
    header : bool, optional
        Whether the first line of a table is a header or a line of counts, and not data.
    diagonal : bool, optional
        Whether a triangular matrix includes its diagonal.
    vertex_columns : sequence of str or int, optional
        The two columns that hold the ends of the edges, by heading or by number from 1.
    distance_column, demand_column : str or int, optional
        The column of the distances and that of the demands, by heading, by number from 1, or "none".
    columns : mapping, optional
        A role for any column, by heading, as in ``{"Kanäle": "allowed", "available": "ignore"}``.
    commas : {"list", "thousands"}, optional
        What a comma between digits separates in a list of colors.
    delimiter : str, optional
        The character between the cells of a text table.
    encoding : str, optional
        The encoding of a text file.
    sheet : str, optional
        The sheet of a workbook that holds the graph.

    Returns
    -------
    Instance
        It is named after the file.

    Raises
    ------
    InputError
        If the file cannot be read, is malformed or too large, or could mean two things. The error names the file, the
        line and the cause.

    Warns
    -----
    Notice
        For whatever was ignored or had to be guessed.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("links.csv").write_text("from,to,distance\na,b,3\nb,c,2\n")
    >>> cdgp.read("links.csv").edge_list()
    [(0, 1, 3), (1, 2, 2)]
    """
    options = {"layout": layout, "header": header, "diagonal": diagonal, "cells": cells, "blocked": blocked}
    chosen = {"vertex_columns": vertex_columns, "distance_column": distance_column, "demand_column": demand_column}
    source = {"delimiter": delimiter, "encoding": encoding, "sheet": sheet, "commas": commas}
    roles = ColumnRoles(columns)
    found = read_with_account(
        path, problem, uniform=uniform, demands=demands, roles=roles, **options, **chosen, **source
    )
    roles.check_found(os.fspath(path))
    return found.instance


def read_with_account(path: PathLike, problem: Problem | str | None = None, **options: Any) -> Read:
    """Read as `read` does, and also return the *account*, which says how the file was understood."""
    ends, distance, demand = (
        options.pop(name, None) for name in ("vertex_columns", "distance_column", "demand_column")
    )
    columns = Choice([part.strip() for part in ends.split(",")] if isinstance(ends, str) else ends, distance, demand)
    cells, blocked = options.pop("cells", None), options.pop("blocked", None)
    reading, amend = Reading(None if problem is None else Problem(problem), columns=columns, **options), None
    if cells is not None or blocked is not None:
        from cdgp.formats.amendments import Amendments

        amend = Amendments(cells, None if blocked is None else color_list(blocked, "blocked"), reading)
        reading = replace(reading, amend=amend, columns=columns if cells is None else replace(columns, demand=None))
    try:
        parts = calma.set_of(Path(path))
        with output.recording_inputs() as inputs:
            found = (
                _read(os.fspath(path), reading)
                if parts is None
                else calma.read(parts, os.fspath(path), reading, reading.encoding)
            )
        # Set in place, since `replace` would check and sort the edges again.
        object.__setattr__(found.instance, "folder", Path(os.path.abspath(path)).parent.name)
        object.__setattr__(found.instance, "files", tuple(inputs))
        if amend is None:
            return found
        vars(found.instance).update(derived_from=found.instance.name, is_altered=True)
        return found._replace(account="; ".join(filter(None, [found.account, *amend.account])) or None)
    except InputError as error:
        raise error.locate(os.fspath(path)) from None
    except MemoryError:
        raise InputError("too large for the memory that this process may use", os.fspath(path)) from None


def _read(file: str, reading: Reading) -> Read:
    data, name, suffix = files.read_bytes(file), Path(file).name, files.format_suffix(file)
    if not data or data.isspace():
        raise InputError("the file is empty")
    if workbooks.is_workbook(data):
        from cdgp.formats import tables

        return tables.read_workbook(workbooks.Workbook(data, file), file, name, reading)
    if dimacs.is_binary(data) and suffix not in sheets.SUFFIXES:
        found = Read(dimacs.read_binary(data, file, name, reading))
    else:
        found = _read_text(data, files.detect_encoding(data, file, reading.encoding), file, name, reading)
    if found.account is None and reading.columns != Choice():
        notify(f"{file}: this format has no columns to choose from, so it was read as it stands")
    return found


def _read_text(data: bytes, encoding: str, file: str, name: str, reading: Reading) -> Read:
    head = codecs.getincrementaldecoder(encoding)().decode(data[: 4 * HEAD_CHARACTERS])
    kind = detect(head.lstrip("\ufeff").rstrip("\x1a")[:HEAD_CHARACTERS], files.format_suffix(file))
    if kind is Format.ADJACENCY and reading.layout in ("edges", "matrix"):
        kind = Format.TABLE
    lines = files.text_lines(data, encoding, file)
    match kind:
        case Format.DIMACS:
            return Read(dimacs.read_text(data, encoding, file, name, reading))
        case Format.TABLE:
            from cdgp.formats import tables

            return tables.read(sheets.text_grid(data, encoding, file, reading.delimiter), file, name, reading)
        case Format.ADJACENCY:
            from cdgp.formats import tables

            return tables.read_colon_lists(lines, file, name, reading)
        case Format.MATRIX_MARKET:
            from cdgp.formats import matrix_market

            return matrix_market.read(lines, file, name, reading)
    text = data.decode(encoding).lstrip("\ufeff").rstrip("\x1a")
    document = json_instance.parse_json(text) if kind is Format.JSON else None
    if kind is Format.JSON and not json_instance.is_node_link(document):
        return Read(json_instance.read(document, file, name, reading))
    from cdgp.formats import graph_files

    match kind:
        case Format.JSON:
            return graph_files.read_node_link(document, file, name, reading)
        case Format.XML:
            return graph_files.read_graphml(text, file, name, reading)
        case Format.GML:
            return graph_files.read_gml(text, file, name, reading)
        case Format.GRAPH6:
            return graph_files.read_graph6(text, file, name, reading)
    return graph_files.read_edge_list(lines, file, name, reading)


def write(instance: Instance, path: PathLike, *, layout: str = "edges") -> None:
    """Write an instance to a file in one step.

    It replaces only an instance as cdgp writes one, and never one of the files that this instance was read from.

    Parameters
    ----------
    instance : Instance
        The instance to write.
    path : str or path-like
        The suffix names the format: .col, .col.b, .json, .csv, .tsv, .txt or .xlsx. A further .gz compresses the file.
    layout : {"edges", "matrix"}, default "edges"
        The layout of a table.

    Raises
    ------
    InputError
        If the suffix is unknown, the format would lose a part of the instance, or the file cannot or may not be
        written.

    Examples
    --------
    >>> instance = cdgp.Instance.from_edges([("a", "b", 3), ("b", "c", 2)])
    >>> cdgp.write(instance, "path.json")
    >>> cdgp.read("path.json") == instance
    True
    """
    output.check(path, kinds.INSTANCE, instance.files)
    try:
        content = content_of(instance, check_instance_suffix(path), layout)
    except InputError as error:
        raise error.locate(os.fspath(path)) from None
    output.write(path, kinds.INSTANCE, content)


def check_instance_suffix(path: PathLike) -> str:
    """Return the suffix that names the format, or raise InputError if cdgp writes no instance in that format."""
    if (suffix := files.format_suffix(path)) not in (*DIMACS_SUFFIXES, ".b", ".json", *sheets.SUFFIXES):
        cause = "unknown format; end the name in .col, .col.b, .json, .csv, .tsv, .txt or .xlsx"
        raise InputError(cause, os.fspath(path))
    return suffix


def content_of(instance: Instance, suffix: str, layout: str = "edges") -> bytes:
    """Return the bytes of a file that holds the instance, in the format that the suffix names."""
    if suffix in DIMACS_SUFFIXES:
        return dimacs.write_text(instance)
    if suffix == ".b":
        return dimacs.write_binary(instance)
    if suffix == ".json":
        return json_instance.write(instance)
    from cdgp.formats.tables.writing import rows_of

    return sheets.write(rows_of(instance, layout), suffix)
