"""Vectors of 32 unsigned lanes for numba kernels. LLVM maps them to the widest SIMD that the CPU has."""

from collections.abc import Callable
from functools import cache
from typing import Annotated, Any, cast

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model
from numpy.typing import NDArray

from cdgp.native.jit import Function, compile_kernel, helper
from cdgp.native.pointers import address

_LANE_BITS = 5
LANES = 1 << _LANE_BITS
ALL_LANES = (1 << LANES) - 1
"""A mask has a bit for each lane."""
Lanes = Annotated[NDArray[Any], "uint8, uint16 or uint64: the narrowest that holds the span"]

LANE_TYPES = ("uint8", "uint16", "uint64")
_CACHE_LINE = 64
_MANTISSA_BITS, _DEEPEST_EXPONENT = 23, 100.0


def lane_type(value: int) -> str:
    """The narrowest whose largest value stays above this one, and so can stand for "too late"."""
    return next(dtype for dtype in LANE_TYPES if value < np.iinfo(dtype).max)


def width_for(count: int) -> int:
    """Rounded up to whole vectors."""
    return -(-count // LANES) * LANES


def new_lanes(dtype: str, size: int, value: int | None = None) -> NDArray[Any]:
    """Aligned to a cache line."""
    raw = np.empty(size * np.dtype(dtype).itemsize + _CACHE_LINE, np.uint8)
    lanes = raw[-raw.ctypes.data % _CACHE_LINE :][: len(raw) - _CACHE_LINE].view(dtype)
    if value is not None:
        lanes[:] = value
    return lanes


def compiled(function: Function, dtype: str) -> Function:
    """A kernel for one type of lane."""
    return cast(Function, _compiled(function, dtype))


@cache
def _compiled(function: Callable[..., Any], dtype: str) -> Callable[..., Any]:
    return compile_kernel(function, {Lanes: numba.from_dtype(np.dtype(dtype))[::1]})


class VectorType(types.Type):  # type: ignore[misc]
    def __init__(self, lane: Any) -> None:
        self.lane = lane
        super().__init__(name=f"Vector({lane})")


@register_model(VectorType)
class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, vector: VectorType) -> None:
        super().__init__(manager, vector, _llvm_vector(vector.lane))


def _llvm_vector(lane: Any) -> Any:
    return ir.VectorType(ir.IntType(lane.bitwidth), LANES)


def _address(context: Any, builder: Any, signature: Any, arguments: Any, extent: int = LANES) -> Any:
    first = address(context, builder, signature.args, arguments, extent)
    return builder.bitcast(first, _llvm_vector(signature.args[0].dtype).as_pointer())


def _load(context: Any, array: Any, offset: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=1)

    return VectorType(array.dtype)(array, offset), generate


def _store(context: Any, array: Any, offset: Any, vector: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=1)
        return context.get_dummy_value()

    return types.none(array, offset, vector), generate


def _prefetch(context: Any, array: Any, offset: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        # A prefetch reads nothing, so it may point anywhere.
        target = builder.bitcast(_address(context, builder, signature, arguments, extent=0), cgutils.voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [target.type, *[ir.IntType(32)] * 3])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [target, *map(ir.IntType(32), (0, 3, 1))])
        return context.get_dummy_value()

    return types.none(array, offset), generate


def _spread(builder: Any, value: Any) -> Any:
    empty = ir.Constant(ir.VectorType(value.type, LANES), ir.Undefined)
    first = builder.insert_element(empty, value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, empty, ir.Constant(ir.VectorType(ir.IntType(32), LANES), None))


def _splat(context: Any, array: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _spread(builder, context.cast(builder, arguments[1], value, array.dtype))

    return VectorType(array.dtype)(array, value), generate


def _lanewise(operation: str) -> Any:
    def typer(context: Any, a: Any, b: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            vector = arguments[0].type
            name = f"llvm.{operation}.v{LANES}i{a.lane.bitwidth}"
            function = cgutils.get_or_insert_function(builder.module, ir.FunctionType(vector, [vector] * 2), name)
            return builder.call(function, arguments)

        return a(a, b), generate

    return intrinsic(typer)


def _across(operation: str) -> Any:
    def typer(context: Any, vector: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            kind = arguments[0].type
            name = f"llvm.vector.reduce.{operation}.v{LANES}i{vector.lane.bitwidth}"
            function = cgutils.get_or_insert_function(builder.module, ir.FunctionType(kind.element, [kind]), name)
            return context.cast(builder, builder.call(function, arguments), vector.lane, types.int64)

        return types.int64(vector), generate

    return intrinsic(typer)


def _falloff(context: Any, vector: Any, rate: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        single, word = ir.FloatType(), ir.IntType(32)
        singles, words = ir.VectorType(single, LANES), ir.VectorType(word, LANES)
        exponent = builder.fmul(
            builder.uitofp(arguments[0], singles), _spread(builder, builder.fptrunc(arguments[1], single))
        )
        deepest = ir.Constant(singles, [_DEEPEST_EXPONENT] * LANES)
        exponent = builder.select(builder.fcmp_ordered("<", exponent, deepest), exponent, deepest)
        # Subtracting from the bits of 1.0 lowers the float's exponent, and goes straight between two powers.
        drop = builder.fptosi(builder.fmul(exponent, ir.Constant(singles, [2.0**_MANTISSA_BITS] * LANES)), words)
        powers = builder.bitcast(
            builder.sub(builder.bitcast(ir.Constant(singles, [1.0] * LANES), words), drop), singles
        )
        # By halves, so that the sum is the same on every processor.
        while (half := powers.type.count // 2) > 0:
            places = (ir.Constant(ir.VectorType(word, half), list(range(first, first + half))) for first in (0, half))
            powers = builder.fadd(*(builder.shuffle_vector(powers, powers, part) for part in places))
        return builder.fpext(builder.extract_element(powers, word(0)), ir.DoubleType())

    return types.float64(vector, types.float64), generate


def _at_most(context: Any, a: Any, b: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        lanes = builder.icmp_unsigned("<=", *arguments)
        return builder.zext(builder.bitcast(lanes, ir.IntType(LANES)), ir.IntType(64))

    return types.int64(a, b), generate


def _keep(context: Any, vector: Any, mask: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        lanes = builder.bitcast(builder.trunc(arguments[1], ir.IntType(LANES)), ir.VectorType(ir.IntType(1), LANES))
        return builder.select(lanes, arguments[0], ir.Constant(arguments[0].type, None))

    return vector(vector, types.int64), generate


load: Callable[[Any, int], Any] = intrinsic(_load)
store: Callable[[Any, int, Any], None] = intrinsic(_store)
prefetch: Callable[[Any, int], None] = intrinsic(_prefetch)
splat: Callable[[Any, int], Any] = intrinsic(_splat)
"""One value in every lane; the array only gives the lane type."""
maximum: Callable[[Any, Any], Any] = _lanewise("umax")
minimum: Callable[[Any, Any], Any] = _lanewise("umin")
add: Callable[[Any, Any], Any] = _lanewise("uadd.sat")
"""Saturating: a sum that does not fit becomes the largest value, which is above every span."""
subtract: Callable[[Any, Any], Any] = _lanewise("usub.sat")
"""Saturating: a difference below 0 becomes 0."""
smallest: Callable[[Any], int] = _across("umin")
largest: Callable[[Any], int] = _across("umax")
falloff: Callable[[Any, float], float] = intrinsic(_falloff)
"""The sum over the lanes of 2 ** (-rate * lane), to within 7%."""
at_most: Callable[[Any, Any], int] = intrinsic(_at_most)
"""A bit for each lane where the first is at most the second."""
keep: Callable[[Any, int], Any] = intrinsic(_keep)
"""Zero in the lanes whose bit is clear."""


@helper
def lane_of(v: int, base: int) -> int:
    """The mask of place v in the vector that starts at `base`; empty if v lies in another vector."""
    return (v >> _LANE_BITS == base >> _LANE_BITS) << (v & (LANES - 1))
