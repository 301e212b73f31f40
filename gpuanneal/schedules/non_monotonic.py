"""The ninth schedule of "A Comparison of Cooling Schedules for Simulated Annealing"."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from gpuanneal import checks
from gpuanneal.arrays import Array
from gpuanneal.kernel import Kernel
from gpuanneal.schedules.base import Estimate, Schedule
from gpuanneal.schedules.cooling import ExponentialMultiplicative


@dataclass(frozen=True)
class NonMonotonic(Schedule):
    """Multiplies the temperature of `base` by 1 + (cost − best) / |cost|, for each chain.

    The chapter assumes costs above 0. For any others the factor is held between 1 and 2.
    """

    shares_temperature = False
    base: Schedule = field(default_factory=ExponentialMultiplicative)

    def __post_init__(self) -> None:
        if not checks.instance("base", self.base, Schedule, "a schedule").shares_temperature:
            raise ValueError(f"base must be a cooling curve, not {type(self.base).__name__}")

    def completed(self, estimate: Estimate) -> Schedule:
        return NonMonotonic(self.base.completed(estimate))

    def table(self, first: int, count: int, length: int) -> Array:
        return self.base.table(first, count, length)

    def next_reheat(self, step: int, length: int) -> int | None:
        return self.base.next_reheat(step, length)

    def temperatures(self, memory: Array, entry: np.float32, costs: Array, best: Array) -> Array:
        real: Any = np.float64 if costs.dtype.kind == "f" else np.float32
        with np.errstate(all="ignore"):
            gap, size = np.fmax(costs - best, 0).astype(real), np.abs(costs).astype(real)
            share = np.where(gap < size, gap / size, gap > 0).astype(np.float32)
        return np.asarray(entry * (np.float32(1) + share))

    def kernel(self) -> Kernel:
        return Kernel("schedules/non_monotonic.cuh", "NonMonotonic")
