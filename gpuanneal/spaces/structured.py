"""States that describe a structure, such as routes, and that only a problem's own moves change."""

import numpy as np

from gpuanneal.arrays import Array, narrowest_signed
from gpuanneal.kernel import Kernel
from gpuanneal.rng import Streams
from gpuanneal.spaces.base import Space


class Structured(Space):
    """Vectors of integers, held as int64. The problem draws the starts."""

    dtype = np.dtype(np.int64)
    takes_custom_moves = False

    def __init__(self, plain: Array, largest: int) -> None:
        """`plain` is any one state, and no entry of a state is above `largest`."""
        self.size, self._plain = len(plain), plain.astype(np.int32)
        # A store to a byte may alias anything, which slows a kernel.
        self.storage = narrowest_signed(-(2**15), largest)

    def draw(self, streams: Streams) -> Array:
        return np.tile(self._plain.astype(self.dtype), (len(streams), 1))

    def kernel(self) -> Kernel:
        fields = {"size": np.int32(self.size), "plain": self._plain}
        return Kernel("spaces/structured.cuh", "Structured", fields)
