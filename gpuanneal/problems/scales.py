"""Typical sizes that a few huge ones do not decide."""

import numpy as np

from gpuanneal.arrays import Array

# A size is huge from this many times the size that this share of them do not pass.
_HUGE, _ORDINARY_SHARE = 16, 0.9


def without_huge(sizes: Array) -> Array:
    """Each huge size is replaced by an ordinary one. With none, they are as given."""
    if not sizes.any():
        return sizes
    ordinary = np.quantile(sizes[sizes > 0], _ORDINARY_SHARE, method="lower")
    return np.where(sizes / _HUGE > ordinary, ordinary, sizes)


def typical_field(own: Array, ends: tuple[Array, Array], couplings: Array) -> float:
    """The mean root of the sum of squares of a variable's terms, near which a spin glass freezes."""
    own, couplings = np.abs(own), np.abs(couplings)
    unit = max(own.max(initial=0), couplings.max(initial=0))
    if not unit:
        return 1.0
    # Scaled so that no square overflows. One that is 1e150 times too small counts for nothing.
    squares = (own / unit) ** 2
    for end in ends:
        squares += np.bincount(end, (couplings / unit) ** 2, len(own))
    return float(unit * without_huge(np.sqrt(squares[squares > 0])).mean())
