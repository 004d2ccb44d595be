"""The memory that compiling has left in this process. It is no part of a run's memory."""

import ctypes
import gc
from collections.abc import Iterator
from contextlib import contextmanager

import psutil

_retained = 0


def compiler_bytes() -> int:
    return _retained


@contextmanager
def compiling() -> Iterator[None]:
    global _retained
    before = _resident_bytes()
    try:
        yield
    finally:
        _retained += max(0, _resident_bytes() - before)


def _resident_bytes() -> int:
    """After giving back what is free, which a run could otherwise use without being charged."""
    gc.collect()
    if trim := getattr(ctypes.CDLL(None), "malloc_trim", None):
        trim(0)
    return psutil.Process().memory_info().rss
