"""The kinds of files that cdgp writes, each recognized by the way in which cdgp begins it.

A file that only shares the suffix or the format is of another kind. An edge list with a column of remarks, for example,
is no `INSTANCE`, since writing an instance over it would lose the remarks.
"""

import gzip
import io
import re
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from cdgp.errors import InputError, quoted

SHEET_TITLE = "instance"
"""The name of the only sheet in each workbook that cdgp writes."""
# Room for the first row of the largest matrix, and for a MiniZinc model ahead of its data.
_HEAD_BYTES = 2**20
# A remark, a header and one row.
_HEAD_ROWS = 3
# Enough to tell one format from another, and too little to reach much of the instance.
_TELLING_BYTES = 40


class Kind(NamedTuple):
    """A kind of output. `noun` names it in a message, and one of the patterns in `openings` matches its start."""

    noun: str
    openings: tuple[bytes, ...]

    def includes(self, file: Path) -> bool:
        """Return whether the file is of this kind. An empty file is of every kind, since it holds nothing to lose."""
        if file.stat().st_size == 0:
            return True
        head = _head_of(file)
        return any(re.match(opening, head) for opening in self.openings)


_REMARK = rb"(?:# cdgp \d+ problem \w+[,\t]*\r?\n)?"
INSTANCE = Kind(
    "an instance",
    (
        rb"(?:\d+\n)?c cdgp \d+\r?\n",
        rb'\{\s*"format": "cdgp-instance"',
        _REMARK + rb"u[,\t]v[,\t]distance(?:[,\t](?:demand|allowed|blocked|fixed|relation))*\r?\n",
        # In a matrix, the label of the first column also starts the first row.
        _REMARK + rb'[,\t]("(?:[^"]|"")*+"|[^,\t\r\n]++).*\n\1(?:[,\t]\d+)++\r?\n',
    ),
)
RESULT = Kind("a result", (rb'\{\s*"format": "cdgp-result"',))
PLAN = Kind("a plan", (rb"vertex(?:[,\t]color|(?:[,\t]color \d+)+)(?:[,\t]note)?\r?\n",))
COLORINGS = Kind("a table of colorings", (rb"coloring[,\t\n]",))
GRAPHS = Kind("a table of graphs", (rb"graph,graph6,vertices,",))
CERTIFICATE = Kind("a certificate", (rb"cdgp-certificate \d+\n",))
PLOT = Kind(
    "a plot",
    (
        rb"(?s)\x89PNG.{,100}tEXtSoftware\0Matplotlib",
        rb"(?s)<\?xml.{,1000}<dc:title>Matplotlib v",
        # Matplotlib's choice of the four bytes that mark a PDF as binary.
        rb"%PDF-1\.\d\n%\xac\xdc \xab\xba\n",
    ),
)
CNF = Kind("a formula", (rb"c satisfiable exactly when ",))
DRAT = Kind("a DRAT proof", (rb"(?:(?:d )?(?:-?[1-9]\d* )*+0\n)++[-d\d ]*\Z",))
MODEL = Kind(
    "a model",
    (
        *CNF.openings,
        rb"c the value of a plan is ",
        rb"\\\* cdgp \*\\",  # LP
        rb"(?:\*.*\n)*NAME +(?:cdgp|MODEL)\r?\n",  # MPS
        rb"(?s)\x12.[\n\x12]",  # A CP-SAT proto starts with its first variable.
        rb"variables \{",
        rb"(?s)(?:.*\n)?(?:n = \d+;\n)?(?:m = \d+;\n)?(?:max_color = \d+;\n)?u = \[[\d, ]*(?:\];\nv = \[|\Z)",
    ),
)
NEW = Kind("an empty file", ())
"""For a file that the user goes on to edit, and that therefore replaces nothing."""
ANY = Kind("a file", (b"",))
"""For a file that is known to be ours by other means than its content."""


def kind_like(noun: str, sample: Path) -> Kind:
    """Return the kind of the files that start as this one does, apart from the numbers in them."""
    parts = re.split(rb"\d+", _head_of(sample)[:_TELLING_BYTES])
    return Kind(noun, (rb"\d+".join(map(re.escape, parts)),) if any(parts) else ())


def _head_of(file: Path) -> bytes:
    """Return the start of the content, unpacked. Of a workbook, it is the first rows as comma-separated text."""
    with file.open("rb") as raw:
        stream = gzip.GzipFile(fileobj=raw) if raw.peek(2)[:2] == b"\x1f\x8b" else raw
        try:
            head = stream.read(_HEAD_BYTES)
            return _first_rows(head + stream.read()) if head.startswith(b"PK\x03\x04") else head
        except Exception:
            # Whatever gzip or openpyxl cannot open is not a file as we wrote it.
            return b""


def _first_rows(workbook: bytes) -> bytes:
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(workbook), read_only=True)
    if book.sheetnames != [SHEET_TITLE]:
        return b""
    rows = islice(book[SHEET_TITLE].iter_rows(values_only=True), _HEAD_ROWS)
    lines = (",".join("" if cell is None else str(cell).replace(",", " ") for cell in row) for row in rows)
    return "".join(line.rstrip(",") + "\n" for line in lines).encode()


def check_version(kind: str, found: object, supported: int) -> None:
    if type(found) is not int or found < 1:
        raise InputError(f"{quoted(found)} is not a version of the {kind} format")
    if found > supported:
        raise InputError(
            f"written by a newer cdgp ({kind} format {quoted(found)}; this release reads up to {supported}); "
            "upgrade cdgp to open it"
        )
