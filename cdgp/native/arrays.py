"""The array types of kernels."""

from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

LANE_BITS = 5
LANES = 1 << LANE_BITS
"""In one vector."""


class Contiguous(NamedTuple):
    dtype: str
    dimensions: int = 1


Ints = Annotated[NDArray[np.int64], Contiguous("int64")]
IntTable = Annotated[NDArray[np.int64], Contiguous("int64", 2)]
Int32s = Annotated[NDArray[np.int32], Contiguous("int32")]
Words = Annotated[NDArray[np.uint64], Contiguous("uint64")]
Bytes = Annotated[NDArray[np.uint8], Contiguous("uint8")]
Floats = Annotated[NDArray[np.float64], Contiguous("float64")]
Lanes = Annotated[NDArray[Any], "uint8, uint16 or uint64: the narrowest that holds the span"]
