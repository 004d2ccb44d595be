"""Write an instance, in the format that the suffix names."""

import os

from cdgp.errors import InputError
from cdgp.io import dimacs, files, json_instance, kinds, output
from cdgp.io.detection import DIMACS_SUFFIXES
from cdgp.io.output import PathLike
from cdgp.io.tables.writing import rows_of, table_bytes
from cdgp.problem.instance import Instance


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
    if (suffix := files.format_suffix(path)) not in (*DIMACS_SUFFIXES, ".b", ".json", *files.TABLE_SUFFIXES):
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
    return table_bytes(rows_of(instance, layout), suffix)
