"""How Python calls machine code: the arguments are checked against their annotations, and passed as 64-bit words.

A number takes one word. An array takes its address and then its shape. A named tuple takes those of its members.
"""

import inspect
import struct
from collections.abc import Callable, Iterator
from ctypes import CFUNCTYPE, addressof, c_char, c_char_p, c_int32, c_int64, c_void_p
from typing import Annotated, Any, NamedTuple, get_args, get_origin, get_type_hints

import numpy as np

from cdgp.native.arrays import Contiguous, Lanes

_Entry = CFUNCTYPE(c_int32, c_char_p, c_void_p)
# Taking it refuses an array that is read-only or not contiguous.
_first_byte = (c_char * 0).from_buffer

_Flatten = Callable[[Any, list[Any]], None]


class Record(NamedTuple):
    kind: type
    fields: tuple[str, ...]
    members: tuple["Kind", ...]


Kind = type | Contiguous | Record
"""`int`, `float`, `bool`, an array or a named tuple."""


class Signature(NamedTuple):
    parameters: tuple[Kind, ...]
    results: tuple[type, ...]
    """`int` or `bool`. Two or more make a tuple."""

    def caller(self, address: int) -> Callable[..., Any]:
        entry, flatten, results = _Entry(address), _flattener_of_all(self.parameters), self.results
        pack, room = struct.Struct("".join(_letters(self.parameters))).pack, c_int64 * len(results)

        def call(*arguments: Any) -> Any:
            words, returned = list[Any](), room()
            flatten(arguments, words)
            if entry(pack(*words), returned):
                raise IndexError("a kernel reached outside an array")
            values = tuple(kind(value) for kind, value in zip(results, returned, strict=True))
            return values if len(values) > 1 else next(iter(values), None)

        return call


def signature_of(function: Callable[..., Any], lane_type: str | None) -> Signature:
    hints = get_type_hints(function, include_extras=True)
    parameters = tuple(_kind_of(hints[name], lane_type) for name in inspect.signature(function).parameters)
    result = hints["return"]
    return Signature(parameters, () if result is type(None) else get_args(result) or (result,))


def _kind_of(annotation: Any, lane_type: str | None) -> Kind:
    if annotation == Lanes and lane_type is not None:
        return Contiguous(lane_type)
    if get_origin(annotation) is Annotated:
        return Contiguous(*get_args(annotation)[1])
    if annotation in (int, float, bool):
        return annotation  # type: ignore[no-any-return]
    members = get_type_hints(annotation, include_extras=True)
    return Record(annotation, tuple(members), tuple(_kind_of(member, lane_type) for member in members.values()))


def words_in(kinds: tuple[Kind, ...]) -> int:
    return len("".join(_letters(kinds)))


def _letters(kinds: tuple[Kind, ...]) -> Iterator[str]:
    """Of the words, for `struct`."""
    for kind in kinds:
        if isinstance(kind, Record):
            yield from _letters(kind.members)
        elif isinstance(kind, Contiguous):
            yield "Q" + "q" * kind.dimensions
        else:
            yield "d" if kind is float else "q"


def _flattener_of_all(kinds: tuple[Kind, ...]) -> _Flatten:
    parts = list(map(_flattener, kinds))

    def flatten(values: tuple[Any, ...], words: list[Any]) -> None:
        for part, value in zip(parts, values, strict=True):
            part(value, words)

    return flatten


def _flattener(kind: Kind) -> _Flatten:
    if isinstance(kind, Record):
        return _flattener_of_all(kind.members)
    if not isinstance(kind, Contiguous):
        return lambda value, words: words.append(bool(value) if kind is bool else value)
    dtype, dimensions = np.dtype(kind.dtype), kind.dimensions

    def flatten(array: Any, words: list[Any]) -> None:
        if array.dtype != dtype or array.ndim != dimensions:
            raise TypeError(f"a kernel takes {kind}, not {array.dtype} in {array.ndim} dimensions")
        words.append(addressof(_first_byte(array)))
        words += array.shape

    return flatten
