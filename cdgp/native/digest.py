"""A digest of all that goes into a kernel's machine code.

numba freezes globals into the code, but its own cache only notices edits to the kernel's file. This
follows the values that the loaded code really refers to, so it also holds when the files change under
a running process.
"""

import hashlib
import inspect
import os
import types
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

_OURS = __name__.partition(".")[0]


def kernel_digest(function: Callable[..., Any]) -> bytes:
    seen: dict[int, Any] = {}
    parts = list(_describe_function(function, seen))
    # The files cover what no name leads to, such as the registered model of a numba type.
    files = {value.__code__.co_filename for value in seen.values()}
    sources = [Path(file).read_bytes() for file in sorted(files) if os.path.isfile(file)]
    return hashlib.sha256(b"\0".join([*(part.encode() for part in parts), *sources, _lowering_digest()])).digest()


@cache
def _lowering_digest() -> bytes:
    return hashlib.sha256(b"\0".join(map(Path.read_bytes, sorted(Path(__file__).parent.rglob("*.py"))))).digest()


def _describe(value: Any, seen: dict[int, Any]) -> Iterator[str]:
    if value is None or isinstance(value, str | bytes | int | float | np.generic):
        yield repr(value)
    elif isinstance(value, np.ndarray):
        yield repr((value.dtype, value.shape, value.tobytes()))
    elif isinstance(value, tuple | frozenset):
        yield f"{type(value).__name__} {len(value)}"
        for item in value if isinstance(value, tuple) else sorted(value, key=repr):
            yield from _describe(item, seen)
    elif isinstance(value, types.CodeType):
        yield from _describe((value.co_code, value.co_consts, value.co_names), seen)
    elif isinstance(value, type):
        yield f"{value.__qualname__} {getattr(value, '_fields', '')}"
    elif inspect.isfunction(inner := getattr(value, "function", None)):
        yield from _describe_function(inner, seen)
    elif inspect.isfunction(value) and value.__module__.partition(".")[0] == _OURS:
        yield from _describe_function(value, seen)


def _describe_function(function: Any, seen: dict[int, Any]) -> Iterator[str]:
    yield function.__name__
    if id(function) not in seen:
        seen[id(function)] = function
        cells = tuple(cell.cell_contents for cell in function.__closure__ or ())
        yield from _describe((function.__code__, function.__defaults__, cells, tuple(_referred_to(function))), seen)


def _referred_to(function: types.FunctionType) -> Iterator[Any]:
    """Yield the globals that the function names, and what it may take from those that are modules of ours."""
    names = sorted(_names(function.__code__))
    for value in (function.__globals__[name] for name in names if name in function.__globals__):
        if not inspect.ismodule(value):
            yield value
        elif value.__name__.partition(".")[0] == _OURS:
            yield from (vars(value)[name] for name in names if name in vars(value))


def _names(code: types.CodeType) -> set[str]:
    inner = (_names(constant) for constant in code.co_consts if isinstance(constant, types.CodeType))
    return set(code.co_names).union(*inner)
