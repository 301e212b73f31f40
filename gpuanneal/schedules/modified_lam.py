"""The Modified Lam schedule (Cicirello 2020, Algorithms 2 and 3)."""

from dataclasses import dataclass

import numpy as np

from gpuanneal.arrays import Array
from gpuanneal.kernel import Kernel
from gpuanneal.schedules import lam_target
from gpuanneal.schedules.base import COLDEST, HOTTEST, Schedule

_f32 = np.float32
# For no and for yes. The 1e-20 keeps a frozen chain's estimate from decaying into subnormals.
_REWARDS = np.array([1e-20, 0.002], _f32)
_FACTORS = np.array([1.001001, 0.999], _f32)


@dataclass(frozen=True)
class ModifiedLam(Schedule):
    """Each chain steers its own temperature so that its acceptance rate follows Lam's target.

    This is the optimized form, which gets the target by multiplication.
    """

    shares_temperature = False

    def table(self, first: int, count: int, length: int) -> Array:
        return lam_target.target_by_products(first, count, length)

    def initial_memory(self, chains: range, length: int) -> Array:
        return np.full((2, len(chains)), 0.5, _f32)

    def temperatures(self, memory: Array, entry: np.float32, costs: Array, best: Array) -> Array:
        return np.asarray(memory[0])

    def adapt(
        self, memory: Array, entry: np.float32, accepted: Array, changes: Array, costs: Array
    ) -> None:
        temperatures, rates = memory
        rates *= _f32(0.998)
        rates += _REWARDS.take(accepted)
        temperatures *= _FACTORS.take(rates > entry)
        temperatures.clip(_f32(COLDEST), _f32(HOTTEST), out=temperatures)

    def kernel(self) -> Kernel:
        return Kernel("schedules/modified_lam.cuh", "ModifiedLam")


@dataclass(frozen=True)
class OriginalModifiedLam(ModifiedLam):
    """The Modified Lam as Boyan gave it, which gets the target by exponentiation."""

    def table(self, first: int, count: int, length: int) -> Array:
        return lam_target.target_at(np.arange(first + 1, first + count + 1) / length).astype(_f32)
