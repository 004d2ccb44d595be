"""Compile functions with numba from their type annotations."""

import inspect
from collections.abc import Callable
from typing import Annotated, Any, TypeVar, cast, get_args, get_origin, get_type_hints

import numba
import numpy as np
from numba import types
from numba.extending import intrinsic

from cdgp.footprint import compiling
from cdgp.native.arrays import Words
from cdgp.native.cache import KernelCache, Loaded
from cdgp.native.pointers import CHECKS_BOUNDS

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"error_model": "numpy", "boundscheck": CHECKS_BOUNDS}
_SCALARS = {int: types.int64, float: types.float64, bool: types.boolean}


def _numba_type(annotation: Any, chosen: dict[Any, Any]) -> Any:
    if annotation in chosen:
        return chosen[annotation]
    if get_origin(annotation) is Annotated:
        dtype, dimensions = get_args(annotation)[1]
        return types.Array(numba.from_dtype(np.dtype(dtype)), dimensions, "C")
    if annotation in _SCALARS:
        return _SCALARS[annotation]
    members = get_type_hints(annotation, include_extras=True).values()
    return types.BaseTuple.from_types([_numba_type(member, chosen) for member in members], annotation)


def _spelled_out(kind: Any) -> str:
    """The name of a named tuple's type leaves out its fields."""
    return f"{kind} {getattr(kind, 'fields', '')}"


def compile_kernel(function: Function, chosen: dict[Any, Any] | None = None, *, allocates: bool = False) -> Function:
    """Compile now, for the annotated types alone. `chosen` gives a numba type to annotations that lack one."""
    hints = get_type_hints(function, include_extras=True)
    signature = tuple(_numba_type(hints[name], chosen or {}) for name in inspect.signature(function).parameters)
    # Without the runtime there is no reference counting, which would dominate short inner calls.
    options = {**_OPTIONS, "nogil": True, "_nrt": allocates}
    dispatcher = numba.njit(**options)(function)
    cache = KernelCache(function, (list(map(_spelled_out, signature)), options))
    if (cached := cache.load(dispatcher.targetctx)) is not None:
        dispatcher._cache = Loaded(cached)
        dispatcher.compile(signature)
    else:
        with compiling():
            dispatcher.compile(signature)
            cache.save(dispatcher.overloads[signature])
    dispatcher.disable_compile()
    return cast(Function, dispatcher)


def kernel(function: Function) -> Function:
    """An entry point that creates no arrays. It is compiled on import and releases the GIL."""
    return compile_kernel(function)


def allocating_kernel(function: Function) -> Function:
    return compile_kernel(function, allocates=True)


def helper(function: Function) -> Function:
    """A function that only kernels call. It creates no arrays."""
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "forceinline": True}
    return cast(Function, numba.njit(**_OPTIONS, _nrt=False, **options)(function))


def routine(function: Function) -> Function:
    """A helper too large to copy into each caller."""
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(Function, numba.njit(**_OPTIONS, _nrt=False, **options)(function))


def _stopped(context: Any, flag: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(flag)(context, builder, arguments[0]).data
        value = builder.load_atomic(data, "monotonic", 1)
        return builder.icmp_unsigned("!=", value, value.type(0))

    return types.boolean(flag), generate


def _lowest_bit(context: Any, word: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], context.get_constant(types.boolean, False))

    return types.int64(word), generate


def _highest_bit(context: Any, word: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        zeros = builder.ctlz(arguments[0], context.get_constant(types.boolean, False))
        return builder.sub(zeros.type(63), zeros)

    return types.int64(word), generate


def _count_bits(context: Any, word: Any) -> Any:
    return types.int64(word), lambda context, builder, signature, arguments: builder.ctpop(arguments[0])


stopped: Callable[[Any], bool] = intrinsic(_stopped)
"""Read a run's stop flag. The load is atomic, so the compiler cannot move it out of a loop."""
lowest_bit: Callable[[Any], int] = intrinsic(_lowest_bit)
highest_bit: Callable[[Any], int] = intrinsic(_highest_bit)
count_bits: Callable[[Any], int] = intrinsic(_count_bits)
as_int: Callable[[Any], int] = np.int64  # type: ignore[assignment]
"""numba makes a float of a signed plus an unsigned 64-bit value; convert the unsigned one first."""
as_int32: Callable[[Any], int] = np.int32  # type: ignore[assignment]
"""numba widens to 64 bits, which would halve the lanes of a loop."""


def random_state(seed: int) -> Words:
    return np.asarray(np.random.SeedSequence(seed).generate_state(1, np.uint64), np.uint64)


@helper
def random_below(state: Words, limit: int) -> int:
    """SplitMix64. Exact to within limit / 2**32, for a limit below 2**31."""
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    mixed = state[0]
    mixed = (mixed ^ (mixed >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return int(np.int64((((mixed ^ (mixed >> np.uint64(31))) >> np.uint64(32)) * np.uint64(limit)) >> np.uint64(32)))
