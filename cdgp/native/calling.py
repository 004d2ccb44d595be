"""How Python calls machine code: the arguments are checked against their annotations, and passed as 64-bit words.

A number takes one word. An array takes its address and then its shape. A named tuple takes those of its members.
"""

import inspect
import struct
from collections.abc import Callable
from ctypes import CFUNCTYPE, addressof, c_char, c_char_p, c_int32, c_int64, c_void_p
from functools import cache
from typing import Annotated, Any, NamedTuple, get_args, get_origin, get_type_hints

import numpy as np

from cdgp.native.arrays import Contiguous, Lanes

_Entry = CFUNCTYPE(c_int32, c_char_p, c_void_p)
# Taking it refuses an array that is read-only or not contiguous.
_first_byte = (c_char * 0).from_buffer

Packed = dict[int, tuple[Any, bytes]]
"""By the place of an argument: a named tuple, which keeps its arrays alive, and its words."""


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


class Caller:
    def __init__(self, signature: Signature, address: int) -> None:
        self._entry, self._results = _Entry(address), signature.results
        self._packers = list(map(_packer, signature.parameters))
        self._room = c_int64 * len(signature.results)

    def __call__(self, arguments: tuple[Any, ...], packed: Packed) -> Any:
        """Call the kernel. `packed` keeps the words of the previous call's named tuples, so that they are not packed
        again.
        """
        parts, returned = [], self._room()
        for place, (pack, value) in enumerate(zip(self._packers, arguments, strict=True)):
            if not isinstance(value, tuple):
                parts.append(pack(value))
                continue
            last, words = packed.get(place, (None, b""))
            if last is not value:
                packed[place] = value, (words := pack(value))
            parts.append(words)
        if self._entry(b"".join(parts), returned):
            raise IndexError("a kernel reached outside an array")
        values = [kind(value) for kind, value in zip(self._results, returned[:], strict=True)]
        return tuple(values) if len(values) > 1 else next(iter(values), None)


def signature_of(function: Callable[..., Any], lane_type: str | None) -> Signature:
    hints = get_type_hints(function, include_extras=True)
    parameters = tuple(_kind_of(hints[name], lane_type) for name in inspect.signature(function).parameters)
    result = hints["return"]
    return Signature(parameters, () if result is type(None) else get_args(result) or (result,))


@cache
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
    return sum(
        words_in(kind.members) if isinstance(kind, Record) else 1 + getattr(kind, "dimensions", 0) for kind in kinds
    )


def _packer(kind: Kind) -> Callable[[Any], bytes]:
    if isinstance(kind, Record):
        packers = list(map(_packer, kind.members))
        return lambda record: b"".join([pack(value) for pack, value in zip(packers, record, strict=True)])
    if kind is bool:
        return lambda value: struct.pack("q", bool(value))
    if not isinstance(kind, Contiguous):
        return struct.Struct("d" if kind is float else "q").pack
    dtype, dimensions, pack = np.dtype(kind.dtype), kind.dimensions, struct.Struct(f"Q{kind.dimensions}q").pack

    def pack_array(array: Any) -> bytes:
        if array.dtype != dtype or array.ndim != dimensions:
            raise TypeError(f"a kernel takes {kind}, not {array.dtype} in {array.ndim} dimensions")
        return pack(addressof(_first_byte(array)), *array.shape)

    return pack_array
