"""The variables of a model: integers, spins and real numbers, side by side."""

import enum

import numpy as np

from gpuanneal import checks
from gpuanneal.arrays import Array, brief, narrowest_signed
from gpuanneal.kernel import Kernel, c_type
from gpuanneal.rng import Streams
from gpuanneal.spaces.base import MANY_STATES, Space, check_within, product_count, product_states


class Kind(enum.IntEnum):
    """Its value is the gap between two neighbouring values of such a variable."""

    CONTINUOUS = 0
    INTEGER = 1
    SPIN = 2


class Variables(Space):
    """Vectors within finite bounds, held as int64, or as float64 if any entry is continuous."""

    def __init__(self, low: Array, high: Array, kinds: Array) -> None:
        self.size, self.kinds, self.whole = len(kinds), kinds, kinds != Kind.CONTINUOUS
        self.dtype = self.storage = np.dtype(np.int64 if self.whole.all() else np.float64)
        if self.whole.all():
            # There is room for the difference of any two values.
            largest = int(max(-low.min(initial=0), high.max(initial=0)))
            self.storage = narrowest_signed(-2 * largest, 2 * largest)
        self.low, self.high = low.astype(self.dtype), high.astype(self.dtype)

    def __repr__(self) -> str:
        return f"Variables({brief(self.low)}, {brief(self.high)})"

    def _counts(self) -> Array:
        counts = (self.high - self.low) // np.maximum(self.kinds, 1) + 1
        counts = np.where(self.whole | (self.low == self.high), counts, MANY_STATES)
        return np.minimum(counts, MANY_STATES).astype(np.int64)

    def draw(self, streams: Streams) -> Array:
        low, high, gaps = self.low.astype(float), self.high.astype(float), np.maximum(self.kinds, 1)
        offsets = (high - low + self.kinds) * ((streams.words(self.size) + 0.5) / 2**32)
        offsets = np.where(self.whole, np.trunc(offsets / gaps) * gaps, offsets)
        return np.asarray(np.minimum(low + offsets, high).astype(self.dtype))

    def kernel(self) -> Kernel:
        fields = {
            "size": np.int32(self.size),
            "low": self.low.astype(self.storage),
            "high": self.high.astype(self.storage),
            "gaps": self.kinds.astype(np.int8),
        }
        return Kernel("spaces/variables.cuh", f"Variables<{c_type(self.storage)}>", fields)

    def count(self) -> int:
        return product_count(self._counts())

    def enumerate(self) -> Array:
        return np.asarray(product_states(self._counts()) * self.kinds + self.low)

    def check_entries(self, name: str, states: Array) -> None:
        check_within(name, states, self.low, self.high)
        checks.entries(name, states, self.whole & (states % 1 != 0), "but must be a whole number")
        checks.entries(name, states, (self.kinds == Kind.SPIN) & (states == 0), "but must be ±1")
