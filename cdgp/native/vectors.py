"""Vectors of 32 unsigned lanes for numba kernels. LLVM maps them to the widest SIMD that the CPU has."""

from collections.abc import Callable
from functools import cache
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from cdgp.native.arrays import LANE_BITS, LANES
from cdgp.native.jit import Function, Kernel, helper, intrinsic

ALL_LANES = (1 << LANES) - 1
"""A mask has a bit for each lane."""

LANE_TYPES = ("uint8", "uint16", "uint64")
_CACHE_LINE = 64


def lane_type(value: int) -> str:
    """Return the narrowest type whose largest value is above this one, and so can stand for "too late"."""
    return next(dtype for dtype in LANE_TYPES if value < np.iinfo(dtype).max)


def width_for(count: int) -> int:
    """Round a number of lanes up to whole vectors."""
    return -(-count // LANES) * LANES


def new_lanes(dtype: str, size: int, value: int | None = None) -> NDArray[Any]:
    """Allocate an array of lanes that is aligned to a cache line."""
    raw = np.empty(size * np.dtype(dtype).itemsize + _CACHE_LINE, np.uint8)
    lanes = raw[-raw.ctypes.data % _CACHE_LINE :][: len(raw) - _CACHE_LINE].view(dtype)
    if value is not None:
        lanes[:] = value
    return lanes


def compiled(function: Function, dtype: str) -> Function:
    """Return the function as a kernel for one type of lane."""
    return cast(Function, _compiled(function, dtype))


@cache
def _compiled(function: Callable[..., Any], dtype: str) -> Kernel:
    return Kernel(function, dtype)


load: Callable[[Any, int], Any] = intrinsic("load")
store: Callable[[Any, int, Any], None] = intrinsic("store")
prefetch: Callable[[Any, int], None] = intrinsic("prefetch")
splat: Callable[[Any, int], Any] = intrinsic("splat")
"""One value in every lane; the array only gives the lane type."""
maximum: Callable[[Any, Any], Any] = intrinsic("maximum")
minimum: Callable[[Any, Any], Any] = intrinsic("minimum")
add: Callable[[Any, Any], Any] = intrinsic("add")
"""Saturating: a sum that does not fit becomes the largest value, which is above every span."""
subtract: Callable[[Any, Any], Any] = intrinsic("subtract")
"""Saturating: a difference below 0 becomes 0."""
smallest: Callable[[Any], int] = intrinsic("smallest")
largest: Callable[[Any], int] = intrinsic("largest")
falloff: Callable[[Any, float], float] = intrinsic("falloff")
"""The sum over the lanes of 2 ** (-rate * lane), to within 7%."""
at_most: Callable[[Any, Any], int] = intrinsic("at_most")
"""A bit for each lane where the first is at most the second."""
keep: Callable[[Any, int], Any] = intrinsic("keep")
"""Zero in the lanes whose bit is clear."""


@helper
def lane_of(v: int, base: int) -> int:
    """Return the mask of place v in the vector that starts at `base`. It is empty if v lies in another vector."""
    return (v >> LANE_BITS == base >> LANE_BITS) << (v & (LANES - 1))
