"""Lam's target acceptance rate: it falls to 0.44, holds, then falls towards 0."""

import numpy as np

from gpuanneal.arrays import Array

PLATEAU = 0.44
_BLOCK = 1024


def target_at(fractions: Array) -> Array:
    """The rate at fractions of the run, with one exponentiation each."""
    rates = np.full(fractions.shape, PLATEAU)
    early, late = fractions <= 0.15, fractions > 0.65
    rates[early] += 0.56 * 560.0 ** (-fractions[early] / 0.15)
    rates[late] *= 440.0 ** (-(fractions[late] - 0.65) / 0.35)
    return rates


def target_by_products(first: int, count: int, length: int) -> Array:
    """The rate after each of `count` steps, with one multiplication each."""
    rates = np.full(count, PLATEAU, np.float32)
    early_end, late_start = 15 * length // 100, 65 * length // 100
    early = min(count, early_end - first)
    if early > 0:
        rates[:early] = PLATEAU + _decay(0.56, 560.0, 0.15 * length, first + 1, early)
    skipped = max(0, late_start - first)
    if skipped < count:
        top = PLATEAU * 440.0 ** ((0.65 * length - late_start) / (0.35 * length))
        since = first + skipped + 1 - late_start
        rates[skipped:] = _decay(top, 440.0, 0.35 * length, since, count - skipped)
    return rates


def _decay(top: float, fall: float, span: float, first: int, count: int) -> Array:
    """top / fall^(k / span) for `count` values of k from `first` on.

    The running product starts afresh at fixed blocks. So rounding does not pile up over a long
    run, and an entry does not depend on where its chunk starts.
    """
    powers = np.full(_BLOCK, fall ** (-1 / span))
    powers[0] = 1
    blocks = range(first // _BLOCK, (first + count - 1) // _BLOCK + 1)
    anchors = [top * fall ** (-block * _BLOCK / span) for block in blocks]
    with np.errstate(under="ignore"):
        return np.outer(anchors, np.cumprod(powers)).ravel()[first % _BLOCK :][:count]
