"""Vectors of bounded real numbers."""

import numpy as np
from numpy.typing import ArrayLike

from gpuanneal import checks
from gpuanneal.arrays import Array, brief
from gpuanneal.kernel import Kernel
from gpuanneal.rng import Streams
from gpuanneal.spaces.base import MANY_STATES, Space, bounds, check_within


class Reals(Space):
    """Vectors of real numbers with inclusive bounds, held as float64.

    `low` and `high` give one bound for each variable, or one for all `size` of them.
    """

    dtype = storage = np.dtype(np.float64)

    def __init__(self, low: ArrayLike, high: ArrayLike, *, size: int | None = None) -> None:
        self.low, self.high = (bound.astype(np.float64) for bound in bounds(low, high, size))
        for name, bound in (("low", self.low), ("high", self.high)):
            checks.entries(name, bound, np.abs(bound) > 1e300, "beyond 1e300")
        self.size = len(self.low)

    def __repr__(self) -> str:
        return f"Reals({brief(self.low)}, {brief(self.high)})"

    def draw(self, streams: Streams) -> Array:
        words = np.stack([streams.next() for _ in range(self.size)], axis=1)
        states = self.low + (self.high - self.low) * ((words + 0.5) / 2**32)
        return np.asarray(np.clip(states, self.low, self.high))

    def kernel(self) -> Kernel:
        return Kernel(
            "spaces/reals.cuh",
            "Reals",
            {"size": np.int32(self.size), "low": self.low, "high": self.high},
        )

    def count(self) -> int:
        return 1 if (self.low == self.high).all() else MANY_STATES

    def enumerate(self) -> Array:
        return self.low[None].copy()

    def check_entries(self, name: str, states: Array) -> None:
        check_within(name, states, self.low, self.high)
