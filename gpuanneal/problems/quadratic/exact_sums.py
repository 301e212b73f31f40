"""Sums of real numbers in which huge terms may cancel."""

import math

import numpy as np

from gpuanneal.arrays import Array

_DIGITS, _LEAST_EXPONENT = 53, -1074


def exact_sums(signs: Array, values: Array) -> Array:
    """`signs @ values` for signs of -1, 0 and 1, right but for its last digit or two.

    The values are split into bands of binary digits, each so narrow that it adds up exactly.
    """
    sums, rest, signs = np.zeros(len(signs)), values, signs.astype(np.float64)
    while total := float(np.abs(rest).sum()):
        unit = math.ldexp(1, max(math.frexp(total)[1] + 1 - _DIGITS, _LEAST_EXPONENT))
        band = np.trunc(rest / unit) * unit
        sums, rest = sums + signs @ band, rest - band
    return sums
