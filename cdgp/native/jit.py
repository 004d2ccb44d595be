"""Mark functions for compilation by numba. A kernel is loaded, or compiled, when it is first called."""

import os
import threading
from collections.abc import Callable
from importlib import metadata
from typing import Any, TypeVar, cast

import numpy as np

from cdgp.errors import PluginError
from cdgp.native.arrays import Words
from cdgp.native.cache import KernelCache
from cdgp.native.calling import Caller, Packed, Signature, signature_of
from cdgp.system.memory import compiling
from cdgp.system.stopwatch import setting_up

Function = TypeVar("Function", bound=Callable[..., Any])

_loading = threading.Lock()


def is_disabled() -> bool:
    """Return whether the user has told numba not to compile."""
    return os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0")


def _failure_to_compile(function: Callable[..., Any], error: Exception) -> PluginError:
    """Word the error.

    Plain `numba.njit` is no fallback, since kernels use operations that only our lowering provides.
    """
    if is_disabled():
        cause = "NUMBA_DISABLE_JIT is set, and kernels cannot run uncompiled; unset it"
    else:
        cause = f"{type(error).__name__}: {next(iter(str(error).splitlines()), '')}; try another version of numba"
    return PluginError(
        f"numba {metadata.version('numba')} cannot compile the kernel `{function.__name__}`: {cause}. "
        "The backends cpsat, sat, milp and milp-order need no kernels, and still work"
    )


class Kernel:
    """A compiled function that Python calls, with exactly the annotated types. It releases the GIL and creates no
    arrays.
    """

    def __init__(self, function: Callable[..., Any], lane_type: str | None = None, is_checked: bool = False) -> None:
        self.function, self._lane_type, self._is_checked = function, lane_type, is_checked
        self._call: Caller | None = None

    def __call__(self, *arguments: Any) -> Any:
        return self.call(arguments, {})

    def call(self, arguments: tuple[Any, ...], packed: Packed) -> Any:
        if self._call is None:
            with setting_up(), _loading:
                self._call = self._call or self._load()
        return self._call(arguments, packed)

    @property
    def signature(self) -> Signature:
        return signature_of(self.function, self._lane_type)

    def _load(self) -> Caller:
        from cdgp.native import machine

        signature = self.signature
        cache = KernelCache(self.function, (signature, self._is_checked, machine.description()))
        if (code := cache.load()) is None:
            cache.save(code := self._compile(signature))
        return Caller(signature, machine.load(code))

    def _compile(self, signature: Signature) -> bytes:
        from cdgp.native import machine

        try:
            with compiling():
                from cdgp.native.lowering.entry import optimized_module

                return bytes(machine.target().emit_object(optimized_module(self.function, signature, self._is_checked)))
        except MemoryError:
            raise
        except Exception as error:
            raise _failure_to_compile(self.function, error) from error


class Helper:
    """A function that kernels call. One that uses no intrinsic also runs as plain Python."""

    def __init__(self, function: Callable[..., Any], is_inlined: bool, is_checked: bool = False) -> None:
        self.function, self._is_inlined, self._is_checked = function, is_inlined, is_checked

    def __call__(self, *arguments: Any) -> Any:
        return self.function(*arguments)

    @property
    def _numba_type_(self) -> Any:
        from cdgp.native.lowering.functions import type_of_helper

        return type_of_helper(self.function, self._is_inlined, self._is_checked)


class _Intrinsic:
    def __init__(self, name: str) -> None:
        self._name = name

    @property
    def _numba_type_(self) -> Any:
        from cdgp.native.lowering.functions import type_of_intrinsic

        return type_of_intrinsic(self._name)


def kernel(function: Function) -> Function:
    return cast(Function, Kernel(function))


def repeated(compiled: Function) -> Function:
    """Return a version of the kernel for many short calls on the same named tuples. It keeps the last ones alive."""
    packed: Packed = {}
    return cast(Function, lambda *arguments: cast(Kernel, compiled).call(arguments, packed))


def helper(function: Function) -> Function:
    return cast(Function, Helper(function, is_inlined=True))


def routine(function: Function) -> Function:
    """Mark a helper that is too large to be inlined into each caller."""
    return cast(Function, Helper(function, is_inlined=False))


def checked_kernel(function: Function) -> Function:
    """Return a kernel that raises IndexError at an index outside an array. Its helpers must be checked ones too."""
    return cast(Function, Kernel(function, is_checked=True))


def checked_helper(function: Function) -> Function:
    return cast(Function, Helper(function, is_inlined=True, is_checked=True))


def intrinsic(name: str) -> Any:
    """Declare an operation whose code is generated by the function of this name in `cdgp.native.lowering`."""
    return _Intrinsic(name)


State = TypeVar("State")
unchecked: Callable[[State], State] = intrinsic("unchecked")
"""The same named tuple with bare pointers for its flat arrays: no test for negative indices, and no `len`."""
stopped: Callable[[Any], bool] = intrinsic("stopped")
"""Read a run's stop flag. The load is atomic, so the compiler cannot move it out of a loop."""
lowest_bit: Callable[[Any], int] = intrinsic("lowest_bit")
count_bits: Callable[[Any], int] = intrinsic("count_bits")
as_int: Callable[[Any], int] = np.int64  # type: ignore[assignment]
"""numba makes a float of a signed plus an unsigned 64-bit value; convert the unsigned one first."""
as_int32: Callable[[Any], int] = np.int32  # type: ignore[assignment]
"""numba widens to 64 bits, which would halve the lanes of a loop."""


def random_state(seed: int) -> Words:
    return np.asarray(np.random.SeedSequence(seed).generate_state(1, np.uint64), np.uint64)


@helper
def random_below(state: Words, limit: int) -> int:
    """Draw an integer below `limit` with SplitMix64. For a limit below 2**31, the bias is at most limit / 2**32."""
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    mixed = state[0]
    mixed = (mixed ^ (mixed >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return int(np.int64((((mixed ^ (mixed >> np.uint64(31))) >> np.uint64(32)) * np.uint64(limit)) >> np.uint64(32)))
