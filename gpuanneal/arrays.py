"""Names for the array types that the package passes around."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
DType: TypeAlias = np.dtype[Any]
# A NumPy or a CuPy array, according to the backend.
DeviceArray: TypeAlias = Any


def narrowest_signed(low: int, high: int) -> DType:
    """The smallest signed integer type that holds both bounds."""
    for candidate in (np.int8, np.int16, np.int32):
        limits = np.iinfo(candidate)
        if limits.min <= low and high <= limits.max:
            return np.dtype(candidate)
    return np.dtype(np.int64)


def brief(array: Array) -> str:
    """An array on one short line, for messages."""
    return np.array2string(array, threshold=16, edgeitems=6, separator=", ", max_line_width=10**6)
