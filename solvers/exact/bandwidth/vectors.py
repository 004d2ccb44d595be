"""Vectors of 32 unsigned lanes for numba kernels. LLVM maps them to the widest SIMD that the CPU has."""

from collections.abc import Callable
from typing import Annotated, Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model
from numpy.typing import NDArray

from cdgp.native.jit import helper
from cdgp.native.pointers import address

_LANE_BITS = 5
LANES = 1 << _LANE_BITS
ALL_LANES = (1 << LANES) - 1
"""A mask has a bit for each lane."""
Lanes = Annotated[NDArray[Any], "uint8, uint16 or uint64: the narrowest that holds the span"]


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


def _splat(context: Any, array: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        empty = ir.Constant(_llvm_vector(array.dtype), ir.Undefined)
        first = builder.insert_element(
            empty, context.cast(builder, arguments[1], value, array.dtype), ir.IntType(32)(0)
        )
        return builder.shuffle_vector(first, empty, ir.Constant(ir.VectorType(ir.IntType(32), LANES), None))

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
at_most: Callable[[Any, Any], int] = intrinsic(_at_most)
"""A bit for each lane where the first is at most the second."""
keep: Callable[[Any, int], Any] = intrinsic(_keep)
"""Zero in the lanes whose bit is clear."""


@helper
def lane_of(v: int, base: int) -> int:
    """The mask of place v in the vector that starts at `base`; empty if v lies in another vector."""
    return (v >> _LANE_BITS == base >> _LANE_BITS) << (v & (LANES - 1))
