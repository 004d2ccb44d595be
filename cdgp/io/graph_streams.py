"""Files and streams of many graphs, one a line in graph6 or sparse6, as nauty writes them."""

import io
import os
import re
import sys
from collections.abc import Generator, Iterator
from contextlib import closing, suppress
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path
from typing import cast

from cdgp.errors import InputError
from cdgp.io import files
from cdgp.io.builder import Builder
from cdgp.io.detection import Format, is_graph6
from cdgp.io.options import Options
from cdgp.io.output import PathLike, note_inputs
from cdgp.io.restrictions import EVERY_VERTEX
from cdgp.problem.instance import Instance

STANDARD_INPUT = "-"
_HEADER = re.compile(r"^\ufeff?(>>(graph|sparse)6<<)?")
_LONGEST_LINE = 2**24
_HEAD_BYTES = 4096
_LONGEST_CODE_IN_NAME = 24
"""In characters, which hold a graph of 17 vertices."""


def read_graphs(path: PathLike) -> Iterator[Instance]:
    """Read the graphs of a graph6 or sparse6 file one at a time, in constant memory.

    Parameters
    ----------
    path : str or path-like
        The file, which may be gzipped, or "-" for standard input.

    Yields
    ------
    Instance
        It has the distance 1 on each edge, and is named after the file, its line and, if that is short, its code.

    Raises
    ------
    InputError
        If the file cannot be read, or a line is no graph.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("three.g6").write_text("BW\\nBw\\n")
    >>> [(graph.name, graph.m) for graph in cdgp.read_graphs("three.g6")]
    [('three.g6:1 BW', 2), ('three.g6:2 Bw', 3)]
    """
    return (instance for _, instance in coded_graphs(path, Options()))


def holds_graphs(path: PathLike) -> bool:
    """Return whether this is standard input, or a file that starts with two graphs."""
    if os.fspath(path) == STANDARD_INPUT:
        return True
    # A pipe can be read only once, and the usual reader explains a file that cannot be read.
    if Path(path).is_file():
        with suppress(InputError), closing(_lines(os.fspath(path))) as lines:
            first = [line for _, line in islice(lines, 2)]
            is_declared = files.format_suffix(path) in (".g6", ".s6")
            return len(first) == 2 and (is_declared or all(map(is_graph6, first)))
    return False


def coded_graphs(path: PathLike, options: Options) -> Iterator[tuple[str, Instance]]:
    """Yield each graph's line and its instance."""
    from cdgp.io import graph_files

    if options.cells is not None:
        raise InputError("holds many graphs, and a table of cells describes one", os.fspath(path))
    file = "standard input" if os.fspath(path) == STANDARD_INPUT else os.fspath(path)
    stem, sources = ("stdin", ()) if file != os.fspath(path) else (Path(path).name, (os.path.abspath(path),))
    note_inputs(sources)
    for number, line in _lines(os.fspath(path)):
        try:
            graph_files.read(Format.GRAPH6, line, builder := Builder(file, options))
            if options.blocked is not None:
                builder.restrictions.add("blocked", EVERY_VERTEX, options.blocked)
            instance = builder.build(f"{stem}:{number}" + f" {line}" * (len(line) <= _LONGEST_CODE_IN_NAME))
        except InputError as error:
            raise InputError(error.cause, file, number) from None
        yield line, replace(instance, folder=stem, files=sources)


def _lines(file: str) -> Generator[tuple[int, str], None, None]:
    """Yield each line that is not blank, with its number."""
    source = cast(io.BufferedReader, sys.stdin.buffer) if file == STANDARD_INPUT else file
    with files.unpacked(source, file) as stream:
        text = io.TextIOWrapper(stream, files.encoding_of(stream.peek(_HEAD_BYTES)) or "utf-8", errors="replace")
        for number, line in enumerate(iter(partial(text.readline, _LONGEST_LINE), ""), 1):
            if len(line) == _LONGEST_LINE:
                raise InputError(f"the line is over the limit of {_LONGEST_LINE:,} characters", file, number)
            if code := _HEADER.sub("", line).strip():
                yield number, code
