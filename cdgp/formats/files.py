"""The bytes and the text of an input file: size limits, gzip and encodings."""

import codecs
import gzip
import io
import os
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import TextIO

from cdgp.errors import InputError, notify, quoted
from cdgp.io.output import PathLike, note_inputs
from cdgp.limits import MAX_FILE_BYTES

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_LONGEST_LINE = 2**22
_BLOCK_CHARACTERS = 2**15
"""Some two thousand edges: enough to pay for a call of numpy, and quickly read line by line if one is unusual."""


def read_bytes(path: PathLike) -> bytes:
    """Return the file's content, unpacked if it is gzip."""
    file = os.fspath(path)
    content = io.BytesIO()
    note_inputs([file])
    try:
        with open(path, "rb") as raw:
            stream = gzip.GzipFile(fileobj=raw) if raw.peek(2)[:2] == b"\x1f\x8b" else raw
            while chunk := stream.read(2**22):
                content.write(chunk)
                check_unpacked_size(content.tell(), file)
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise InputError(f"the gzip data is damaged or cut short ({error})", file) from None
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", file) from None
    return content.getvalue()


def check_unpacked_size(size: int, file: str | None = None) -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(f"the content, unpacked, is over the limit of {MAX_FILE_BYTES >> 20} MiB", file)


def detect_encoding(data: bytes, file: str, chosen: str | None) -> str:
    """Return an encoding that decodes all the data: the user's, a byte order mark's, UTF-8, or Windows-1252."""
    marked = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)
    head = data[:2000]
    if marked is None and head.count(0) > len(head) // 4:
        marked = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    candidates = [known] if (known := chosen or marked) else ["utf-8", "cp1252"]
    for encoding in candidates:
        try:
            b"\n\n\n\n".decode(encoding, "ignore")
            decoder = codecs.getincrementaldecoder(encoding)()
            for offset in range(0, len(data), 2**22):
                decoder.decode(data[offset : offset + 2**22])
            decoder.decode(b"", final=True)
        except LookupError:
            raise InputError(f"unknown encoding {quoted(encoding)}") from None
        except UnicodeError as error:
            line = data.count(b"\n", 0, offset + getattr(error, "start", 0)) + 1
            continue
        if encoding == "cp1252" and chosen is None:
            notify(f"{file}: not UTF-8, so read as Windows-1252; --encoding names another code page")
        return encoding
    raise InputError(f"not valid {' or '.join(candidates)} text; name the encoding with --encoding", file, line)


def text_lines(data: bytes, encoding: str, file: str) -> Iterator[str]:
    """Yield the lines with their endings, whichever those are, and decode them only as they are needed."""
    return _checked_lines(io.TextIOWrapper(io.BytesIO(data), encoding, newline=""), file, 1)


def text_blocks(data: bytes, encoding: str) -> Iterator[str]:
    """Yield the text in blocks of whole lines. Only a line that is over the limit can be cut."""
    stream = io.TextIOWrapper(io.BytesIO(data), encoding, newline="")
    while block := stream.read(_BLOCK_CHARACTERS):
        yield block + stream.readline(_LONGEST_LINE)


def lines_in(block: str, file: str, first_number: int) -> Iterator[str]:
    return _checked_lines(io.StringIO(block, newline=""), file, first_number)


def _checked_lines(stream: TextIO, file: str, first_number: int) -> Iterator[str]:
    for number, line in enumerate(iter(lambda: stream.readline(_LONGEST_LINE), ""), first_number):
        if len(line) == _LONGEST_LINE:
            raise InputError(f"the line is over the limit of {_LONGEST_LINE:,} characters", file, number)
        if "\0" in line:
            raise InputError("binary data where text was expected", file, number)
        # Joined files carry a mark in the middle, and DOS tools end a file with Ctrl-Z.
        yield line.lstrip("\ufeff").rstrip("\x1a")


def format_suffix(path: PathLike) -> str:
    """Return the lower-case suffix that names the format, ignoring a final `.gz`."""
    return Path(Path(path).name.lower().removesuffix(".gz")).suffix
