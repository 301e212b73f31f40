"""The types that hold costs, and the highest cost that a threshold lets through."""

import numpy as np

from gpuanneal.arrays import Array, DType

# Two bits of headroom let a kernel add a capped threshold to any cost without overflow.
INT32_COSTS = 2**29
INT64_COSTS = 2**61


def cost_type(bound: float, *, whole: bool, what: str) -> DType:
    """The narrowest type that is exact for costs up to `bound` in size."""
    if not whole:
        if not bound < 1e300:
            raise ValueError(f"{what} are too large: a cost could overflow double precision")
        return np.dtype(np.float64)
    if bound >= INT64_COSTS:
        raise ValueError(
            f"{what} are too large: a cost could reach {bound:.3g} and overflow 64-bit "
            "arithmetic, which is exact up to 2^61. Scale them down"
        )
    return np.dtype(np.int32 if bound < INT32_COSTS else np.int64)


def wide(dtype: DType) -> DType:
    """The type in which users see costs."""
    return np.dtype(np.float64 if dtype.kind == "f" else np.int64)


def widened(values: Array) -> Array:
    return values.astype(wide(values.dtype), copy=False)


def worst(dtype: DType) -> float:
    """A value that no cost of this type exceeds."""
    return np.inf if dtype.kind == "f" else int(np.iinfo(dtype).max)


def ceilings(costs: Array, thresholds: Array) -> Array:
    """Twin of `ceiling_over` in kernels/group.cuh, for real and 64-bit costs."""
    if costs.dtype.kind == "f":
        return np.asarray(costs + thresholds.astype(costs.dtype))
    cap = np.float32(2.0**62)
    return np.asarray(costs + np.floor(thresholds.clip(-cap, cap)).astype(np.int64))


def unusable(prices: Array) -> Array:
    """Marks what a user's cost must not return. Twin of `unusable` in kernels/step.cuh."""
    if prices.dtype.kind == "f":
        return np.asarray(~(prices > -np.inf))
    if prices.dtype.itemsize < 8:
        return np.zeros(prices.shape, bool)
    return np.asarray((prices >= INT64_COSTS) | (prices <= -INT64_COSTS))
