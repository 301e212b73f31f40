"""Eldos's deformation of a problem's data. Twin of kernels/problems/deforming.cuh."""

import numpy as np

from gpuanneal import rng
from gpuanneal.arrays import Array

WHOLE = 2**20
_f32 = np.float32


def depths(values: Array, largest: float) -> Array:
    """ln(largest / value), at most 22."""
    shares = np.clip(values / float(largest or 1), 0, 1)
    return rng.exponential((shares * (2**32 - 1)).astype(np.uint32))


def shrunk(depths: Array, reformed: Array) -> Array:
    """WHOLE · (value / largest)^reformed, as integers, so that sums are exact in any order."""
    x = depths * np.asarray(reformed, _f32) * _f32(-1 / 32)
    share = (((x * _f32(1 / 24) + _f32(1 / 6)) * x + _f32(0.5)) * x + _f32(1)) * x + _f32(1)
    for _ in range(5):
        share = share * share
    return np.asarray(share * _f32(WHOLE) + _f32(0.5), np.int64)
