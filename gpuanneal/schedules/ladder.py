"""The temperatures of parallel tempering."""

from dataclasses import dataclass

import numpy as np

from gpuanneal.arrays import Array
from gpuanneal.kernel import Kernel
from gpuanneal.schedules.base import HOTTEST, Schedule


@dataclass(frozen=True)
class Ladder(Schedule):
    """Each chain runs at a multiple of the temperature of `base`, from 1 to `span`."""

    base: Schedule
    span: float
    rungs: int

    def table(self, first: int, count: int, length: int) -> Array:
        return self.base.table(first, count, length)

    def next_reheat(self, step: int, length: int) -> int | None:
        return self.base.next_reheat(step, length)

    def initial_memory(self, chains: range, length: int) -> Array:
        factors = np.geomspace(1, self.span, self.rungs).astype(np.float32)
        return np.asarray(factors[np.arange(chains.start, chains.stop) % self.rungs][None])

    def temperatures(self, memory: Array, entry: np.float32, costs: Array, best: Array) -> Array:
        with np.errstate(over="ignore"):
            return np.asarray(np.minimum(entry * memory[0], np.float32(HOTTEST)))

    def kernel(self) -> Kernel:
        return Kernel("schedules/ladder.cuh", "Ladder")
