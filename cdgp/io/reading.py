"""Read an instance, in the format that its content shows."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Literal

from cdgp.errors import InputError
from cdgp.io import calma, dimacs, files, json_instance, matrix_market, output
from cdgp.io.builder import Builder
from cdgp.io.detection import DIMACS_SUFFIXES, Format, detect
from cdgp.io.options import Choices, Given, Options
from cdgp.io.output import PathLike
from cdgp.io.restrictions import EVERY_VERTEX
from cdgp.problem.instance import Instance, Problem

_GRAPH_SUFFIXES = {".graphml", ".gml", ".g6", ".s6", ".mtx", ".edgelist", ".edges", ".adjlist"}
SUFFIXES = {*DIMACS_SUFFIXES, ".b", ".json", *files.TABLE_SUFFIXES, *_GRAPH_SUFFIXES}
"""Of the files that a search through a folder takes."""


def read(
    path: PathLike,
    problem: Problem | str | None = None,
    *,
    minimize: str | None = None,
    uniform: int | None = None,
    demands: bool | Literal["auto"] | None = "auto",
    cells: PathLike | None = None,
    blocked: Iterable[int] | str | None = None,
    layout: str | None = None,
    header: bool | None = None,
    diagonal: bool | None = None,
    vertex_columns: Sequence[str | int] | None = None,
    distance_column: str | int | None = None,
    demand_column: str | int | None = None,
    columns: Given | None = None,
    rows: Given | None = None,
    similar_names: str | None = None,
    commas: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    sheet: str | Sequence[str] | None = None,
) -> Instance:
    r"""Read an instance from DIMACS, JSON, a table, a workbook, a graph format or a CALMA folder.

    The format is recognized by the file's content. The arguments from `layout` on settle what a table leaves open, and
    an error names the one that is needed.

    Parameters
    ----------
    path : str or path-like
        The file, which may be gzipped, or a CALMA folder.
    problem : Problem or str, optional
        The question to answer. By default it is the one that the file states, or else "mingeq".
    minimize : {"span", "order", "cost"}, optional
        The objective. By default it is the one that a JSON file or a CALMA folder states, or else the span.
    uniform : int, optional
        A distance that replaces that of every edge.
    demands : bool, None or "auto", default "auto"
        Whether the demands and separations count. With "auto" they do if the file has demands, except in DIMACS. With
        None they do in any format.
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
    rows : mapping, optional
        "read" or "ignore" for rows, by line, as in ``{"7-9": "ignore", "Cells!hidden": "read"}``.
    similar_names : {"same", "distinct"}, optional
        Whether names that differ only in case, spacing or leading zeros are the same vertex.
    commas : {"list", "thousands"}, optional
        What a comma between digits separates in a list of colors.
    delimiter : str, optional
        The character between the cells of a text table.
    encoding : str, optional
        The encoding of a text file.
    sheet : str or sequence of str, optional
        The sheets of a workbook that hold the graph.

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
        For what was left aside and does not change the network.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("links.csv").write_text("from,to,distance\na,b,3\nb,c,2\n")
    >>> cdgp.read("links.csv").edge_list()
    [(0, 1, 3), (1, 2, 2)]
    """
    choices = Choices(columns, rows, vertex_columns, distance_column, demand_column)
    options = Options(
        problem, uniform, demands, cells, blocked, layout, header, diagonal, commas, similar_names, delimiter, encoding,
        sheet, choices, minimize,
    )  # fmt: skip
    instance, _ = read_with_account(path, options)
    choices.check_found(os.fspath(path))
    return instance


def read_with_account(path: PathLike, options: Options) -> tuple[Instance, str]:
    """Read as `read` does, and also return the *account*, which says how the file was understood."""
    builder = Builder(file := os.fspath(path), options)
    try:
        with output.recording_inputs() as inputs:
            if (parts := calma.set_of(Path(path))) is None:
                _read_file(file, builder)
            else:
                calma.read(parts, builder)
            if options.cells is not None:
                from cdgp.io.tables import reading as tables

                tables.read_cell_file(os.fspath(options.cells), builder)
        if options.blocked is not None:
            builder.restrictions.add("blocked", EVERY_VERTEX, options.blocked)
        instance = builder.build(Path(file).name if parts is None else calma.name_of(parts))
    except InputError as error:
        raise error.locate(file) from None
    except MemoryError:
        raise InputError("too large for the memory that this process may use", file) from None
    instance = replace(instance, folder=Path(os.path.abspath(path)).parent.name, files=tuple(inputs))
    if options.cells is not None or options.blocked is not None:
        instance = replace(instance, derived_from=instance.name, is_altered=True)
    return instance, "; ".join(builder.account)


def _read_file(file: str, builder: Builder) -> None:
    """Choose the reader. Those of tables and of graph files are imported late, since that takes time."""
    data, suffix = files.read_bytes(file), files.format_suffix(file)
    if dimacs.is_binary(data) and suffix not in files.TABLE_SUFFIXES:
        return dimacs.read_binary(data, builder)
    text = None if files.is_workbook(data) else files.text_of(data, file, builder.options.encoding)
    if text is not None and (not text or text.isspace()):
        raise InputError("the file is empty")
    kind = Format.TABLE if text is None else detect(text, suffix)
    if text is None or kind in (Format.TABLE, Format.ADJACENCY):
        from cdgp.io.tables import reading as tables

        return tables.read(data if text is None else text, kind is Format.ADJACENCY, builder)
    if kind is Format.DIMACS:
        return dimacs.read_text(text, builder)
    if kind is Format.MATRIX_MARKET:
        return matrix_market.read(text, builder)
    document = json_instance.parse_json(text) if kind is Format.JSON else text
    if kind is Format.JSON and not json_instance.is_node_link(document):
        return json_instance.read(document, builder)
    from cdgp.io import graph_files

    return graph_files.read(kind, document, builder)
