"""Gibbs sampling's acceptance rule, which the dimod sampler offers."""

from dataclasses import dataclass

import numpy as np

from gpuanneal import rng
from gpuanneal.arrays import Array
from gpuanneal.kernel import Kernel
from gpuanneal.schedules.base import Schedule


@dataclass(frozen=True)
class HeatBath(Schedule):
    """Accepts a change Δ with probability 1 / (1 + exp(Δ / T)), at the temperatures of `base`."""

    base: Schedule

    def table(self, first: int, count: int, length: int) -> Array:
        return self.base.table(first, count, length)

    def next_reheat(self, step: int, length: int) -> int | None:
        return self.base.next_reheat(step, length)

    def thresholds(
        self, memory: Array, entry: np.float32, words: Array, costs: Array, best: Array
    ) -> Array:
        # ln((1 − u) / u)
        return np.asarray(entry * (rng.exponential(words) - rng.exponential(~words)))

    def kernel(self) -> Kernel:
        return Kernel("schedules/heat_bath.cuh", "HeatBath")
