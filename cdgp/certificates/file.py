"""The certificate file: gzip of a line that names the format, a line of JSON with the claim, and then integers."""

import gzip
import json
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cdgp.certificates.budget import Budget
from cdgp.errors import InputError, quoted
from cdgp.io.kinds import check_version
from cdgp.io.output import PathLike

VERSION = 3
"""Version 2 adds the members `raster` and `within`, and the rules `list-prices` and `dolls`.

Version 3 adds the member `objective` with its rule `clauses`, and the rule `tours`. It is written only for those.
"""
CUT_SHORT, GOES_ON = "the proof ends before it has refuted every case", "the proof goes on after its last case"
_NAME = b"cdgp-certificate "
_LONGEST_CLAIM, _MOST_BRACKETS = 2**26, 2**21
_NUMBER = np.dtype("<i8")
_CHUNK, _MOST_CHUNKS_SKIPPED = 2**22, 16
"""Bytes unpacked between two looks at the clock; and the chunks that are read past a flaw, in a quarter second."""


class Flaw(Exception):
    """A step of the proof does not hold."""


def require(condition: Any, flaw: str) -> None:
    if not condition:
        raise Flaw(flaw)


def checked_places(values: Any, key: str, n: int) -> list[int]:
    """Return the values as a list of different vertices of the subgraph, or raise Flaw."""
    require(type(values) is list and all(type(v) is int and 0 <= v < n for v in values), f"`{key}` lists no vertices")
    require(len(set(values)) == len(values), f"`{key}` repeats a vertex")
    return list(values)


class Reader:
    """Reads a certificate as a stream. `longest_claim` is the most bytes that a claim about this instance can need."""

    def __init__(self, stream: IO[bytes] | gzip.GzipFile, budget: Budget, longest_claim: int) -> None:
        self._stream, self.budget = stream, budget
        first = stream.readline(len(_NAME) + 10)
        if not (first.startswith(_NAME) and first[len(_NAME) : -1].isdigit()):
            raise InputError("not a cdgp certificate")
        check_version("certificate", int(first[len(_NAME) :]), VERSION)
        line = stream.readline(min(longest_claim, _LONGEST_CLAIM))
        try:
            # Nested lists would take many times their size in memory.
            claim = json.loads(line) if line.count(b"[") + line.count(b"{") < _MOST_BRACKETS else None
        except (ValueError, RecursionError):
            claim = None
        if not isinstance(claim, dict):
            raise InputError("the claim of the certificate is no JSON object, is cut short, or is far too long")
        self.claim = claim

    def integer(self, key: str, low: int, high: int) -> int:
        value: Any = self.claim.get(key)
        require(type(value) is int and low <= value <= high, f"`{key}` must lie in {low}..{high}, not {quoted(value)}")
        return int(value)

    def places(self, key: str, n: int) -> list[int]:
        return checked_places(self.claim.get(key), key, n)

    def numbers(self, count: int) -> NDArray[np.int64]:
        size = count * _NUMBER.itemsize
        data = self._stream.read(size) if size <= _CHUNK else self._long_step(size)
        require(len(data) == size, CUT_SHORT)
        return np.frombuffer(data, _NUMBER)

    def _long_step(self, size: int) -> bytearray:
        self.budget.reserve("a step", size)
        data = bytearray()
        while chunk := self._stream.read(min(_CHUNK, size - len(data))):
            self.budget.tick()
            data += chunk
        return data

    def rest(self, bytes_per_number: int) -> NDArray[np.int64]:
        """Read all remaining steps, and reserve so many bytes for each of their numbers."""
        data = bytearray()
        while chunk := self._stream.read(_CHUNK):
            self.budget.reserve("the steps", (len(data) + len(chunk)) // _NUMBER.itemsize * bytes_per_number)
            data += chunk
        require(len(data) % _NUMBER.itemsize == 0, GOES_ON)
        return np.frombuffer(data, _NUMBER).astype(np.int64, copy=False)

    def finish(self) -> None:
        """Read to the end of the file, which also checks gzip's checksum."""
        require(not self._stream.read(1), GOES_ON)

    def check_integrity(self) -> None:
        """Tell a damaged file from a wrong proof, as far as that can be done quickly."""
        for _ in range(_MOST_CHUNKS_SKIPPED):
            self._stream.read(_CHUNK)


@contextmanager
def opened(path: PathLike, budget: Budget, longest_claim: int) -> Iterator[Reader]:
    try:
        with gzip.open(path, "rb") as stream:
            yield Reader(stream, budget, longest_claim)
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise InputError(f"not a certificate, or damaged or cut short ({error})") from None
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None


class Writer:
    def __init__(self, path: PathLike, claim: dict[str, Any]) -> None:
        self._stream = gzip.GzipFile(path, "wb", compresslevel=1, mtime=0)
        version = VERSION if "objective" in claim or claim.get("rule") == "tours" else 2
        self._stream.write(b"%s%d\n%s\n" % (_NAME, version, json.dumps(claim).encode()))

    def numbers(self, values: ArrayLike) -> None:
        self._stream.write(np.ascontiguousarray(values, _NUMBER).tobytes())

    def close(self) -> None:
        self._stream.close()
