"""Vectors of two-valued variables."""

import numpy as np

from gpuanneal import checks
from gpuanneal.arrays import Array
from gpuanneal.kernel import Kernel
from gpuanneal.rng import Streams
from gpuanneal.spaces.base import MANY_STATES, MOST_VARIABLES, Space, product_states


class Bits(Space):
    """Vectors of `n` zeros and ones, held as int8."""

    dtype = storage = np.dtype(np.int8)
    # A variable is `off` or 1.
    off = 0

    def __init__(self, n: int) -> None:
        self.size = checks.integer("n", n, 0, MOST_VARIABLES)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.size})"

    def draw(self, streams: Streams) -> Array:
        words = np.empty((len(streams), -(-self.size // 32)), "<u4")
        for column in words.T:
            column[:] = streams.next()
        bits = np.unpackbits(words.view(np.uint8), axis=1, count=self.size, bitorder="little")
        return self._from_bits(bits)

    def kernel(self) -> Kernel:
        fields = {"size": np.int32(self.size), "off": np.int32(self.off)}
        return Kernel("spaces/bits.cuh", "Bits", fields)

    def count(self) -> int:
        return min(MANY_STATES, 1 << min(self.size, 62))

    def enumerate(self) -> Array:
        return self._from_bits(product_states(np.full(self.size, 2)))

    def check_entries(self, name: str, states: Array) -> None:
        bad = (states != self.off) & (states != 1)
        checks.entries(name, states, bad, f"but must be {self.off} or 1")

    def _from_bits(self, bits: Array) -> Array:
        return np.asarray(bits.astype(np.int8) * np.int8(1 - self.off) + np.int8(self.off))


class Spins(Bits):
    """Vectors of `n` values that are -1 or 1, held as int8."""

    off = -1
