"""The bytes and the text of an input file: size limits, gzip and encodings."""

import gzip
import io
import os
import re
import warnings
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from itertools import chain
from pathlib import Path

import chardet

from cdgp.errors import InputError, notify, quoted
from cdgp.io.output import PathLike, note_inputs
from cdgp.limits import MAX_FILE_BYTES

TABLE_SUFFIXES = {".csv", ".tsv", ".txt", ".xlsx"}
# Other code pages cannot be told apart by a few names among many numbers.
_ENCODINGS = ("ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
_LONGEST_LINE = 2**22
_BLOCK_CHARACTERS = 2**15
"""Some two thousand edges: enough to pay for a call of numpy, and quickly read line by line if one is unusual."""


@contextmanager
def unpacked(source: PathLike | io.BufferedReader, file: str) -> Iterator[io.BufferedReader | gzip.GzipFile]:
    """Yield the content of a file or an open stream, unpacked if it is gzip. `file` names it in an error."""
    try:
        with nullcontext(source) if isinstance(source, io.BufferedReader) else open(source, "rb") as raw:
            yield gzip.GzipFile(fileobj=raw) if raw.peek(2)[:2] == b"\x1f\x8b" else raw
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise InputError(f"the gzip data is damaged or cut short ({error})", file) from None
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", file) from None


def read_bytes(path: PathLike) -> bytes:
    """Return the file's content, unpacked if it is gzip."""
    file = os.fspath(path)
    content = io.BytesIO()
    note_inputs([file])
    with unpacked(path, file) as stream:
        while chunk := stream.read(2**22):
            content.write(chunk)
            check_unpacked_size(content.tell(), file)
    return content.getvalue()


def is_workbook(data: bytes) -> bool:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("an old .xls or a password-protected workbook; save it as plain .xlsx or CSV")
    return data.startswith(b"PK\x03\x04")


def refuse_xml_entities(text: str) -> None:
    """Entities and default attributes can blow a small file up, or pull in another."""
    if "<!ENTITY" in text or "<!ATTLIST" in text:
        raise InputError("declares XML entities or defaults, which are not read; save it without a DOCTYPE")


def check_unpacked_size(size: int, file: str | None = None) -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(f"the content, unpacked, is over the limit of {MAX_FILE_BYTES >> 20} MiB", file)


def encoding_of(data: bytes) -> str | None:
    return chardet.detect(data, max_bytes=len(data) + 1, include_encodings=_ENCODINGS)["encoding"]


def text_of(data: bytes, file: str, encoding: str | None = None) -> str:
    """Return the text, with "\\n" at the end of each line."""
    used = encoding or encoding_of(data)
    try:
        text = io.TextIOWrapper(io.BytesIO(data), used or "utf-8").read()
    except LookupError:
        raise InputError(f"unknown encoding {quoted(encoding)}", file) from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(f"not valid {used or 'UTF-8'} text; name the encoding with --encoding", file, line) from None
    if used == "Windows-1252" != encoding:
        notify(f"{file}: not UTF-8, so read as Windows-1252; --encoding names another code page")
    # Joined files carry a byte order mark in the middle. DOS tools end a file with Ctrl-Z, and some others with NUL.
    text = text.replace("\n\ufeff", "\n").lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise InputError("binary data where text was expected", file, text.count("\n", 0, text.index("\0")) + 1)
    return text


def read_text(path: PathLike, encoding: str | None = None) -> str:
    return text_of(read_bytes(path), os.fspath(path), encoding)


def blocks_of(text: str) -> Iterator[str]:
    """Yield the text in blocks of whole lines."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + _BLOCK_CHARACTERS) + 1 or len(text)
        if end - start > _BLOCK_CHARACTERS + _LONGEST_LINE:
            line = text.count("\n", 0, end - 1) + 1
            raise InputError(f"the line is over the limit of {_LONGEST_LINE:,} characters", line=line)
        yield text[start:end]
        start = end


def lines_of(text: str) -> Iterator[str]:
    """Yield the lines with their endings, without a second copy of a large text."""
    return chain.from_iterable(map(io.StringIO, blocks_of(text)))


def format_suffix(path: PathLike) -> str:
    """Return the lower-case suffix that names the format, ignoring a final `.gz`."""
    return Path(Path(path).name.lower().removesuffix(".gz")).suffix


@contextmanager
def explained(kind: str) -> Iterator[None]:
    """Raise InputError for whatever a library's parser runs into, since NetworkX and openpyxl let it all through."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        place = re.search(r"(?:at \(|: line )([0-9]+), ", str(error))
        cause = f"{error} is missing or unknown" if isinstance(error, KeyError) else str(error)[:200]
        raise InputError(f"not readable as {kind}: {cause}", line=int(place[1]) if place else None) from None
