"""The code of the operations that `cdgp.native.vectors` and `cdgp.native.jit` name."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import models, register_model

from cdgp.native.arrays import LANES
from cdgp.native.lowering.pointers import address

_MANTISSA_BITS, _DEEPEST_EXPONENT = 23, 100.0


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


def load(context: Any, array: Any, offset: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=1)

    return VectorType(array.dtype)(array, offset), generate


def store(context: Any, array: Any, offset: Any, vector: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=1)
        return context.get_dummy_value()

    return types.none(array, offset, vector), generate


def prefetch(context: Any, array: Any, offset: Any) -> Any:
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


def splat(context: Any, array: Any, value: Any) -> Any:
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

    return typer


def _across(operation: str) -> Any:
    def typer(context: Any, vector: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            kind = arguments[0].type
            name = f"llvm.vector.reduce.{operation}.v{LANES}i{vector.lane.bitwidth}"
            function = cgutils.get_or_insert_function(builder.module, ir.FunctionType(kind.element, [kind]), name)
            return context.cast(builder, builder.call(function, arguments), vector.lane, types.int64)

        return types.int64(vector), generate

    return typer


def falloff(context: Any, vector: Any, rate: Any) -> Any:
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


def at_most(context: Any, a: Any, b: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        lanes = builder.icmp_unsigned("<=", *arguments)
        return builder.zext(builder.bitcast(lanes, ir.IntType(LANES)), ir.IntType(64))

    return types.int64(a, b), generate


def keep(context: Any, vector: Any, mask: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        lanes = builder.bitcast(builder.trunc(arguments[1], ir.IntType(LANES)), ir.VectorType(ir.IntType(1), LANES))
        return builder.select(lanes, arguments[0], ir.Constant(arguments[0].type, None))

    return vector(vector, types.int64), generate


maximum, minimum, add, subtract = map(_lanewise, ("umax", "umin", "uadd.sat", "usub.sat"))
smallest, largest = map(_across, ("umin", "umax"))


def stopped(context: Any, flag: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(flag)(context, builder, arguments[0]).data
        value = builder.load_atomic(data, "monotonic", 1)
        return builder.icmp_unsigned("!=", value, value.type(0))

    return types.boolean(flag), generate


def lowest_bit(context: Any, word: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], context.get_constant(types.boolean, False))

    return types.int64(word), generate


def count_bits(context: Any, word: Any) -> Any:
    return types.int64(word), lambda context, builder, signature, arguments: builder.ctpop(arguments[0])
