"""Lam and Delosme's move-generation control, which holds the acceptance rate at 0.44."""

from dataclasses import asdict, dataclass

import numpy as np

from gpuanneal.arrays import Array
from gpuanneal.kernel import Kernel

_ERRORS = np.array([-0.44, 0.56], np.float32)


@dataclass(frozen=True)
class Control:
    """Steers a move's mean size. The paper's update for 100 steps is made a step at a time."""

    gain: float
    least: float
    most: float

    def initial(self) -> Array:
        return np.array([self.most], np.float32)

    def steer(self, means: Array, accepted: Array) -> None:
        steered = means + np.float32(self.gain) * _ERRORS.take(accepted)
        means[:] = steered.clip(np.float32(self.least), np.float32(self.most))

    def kernel(self) -> Kernel:
        fields = {name: np.float32(value) for name, value in asdict(self).items()}
        return Kernel("space_moves/control.cuh", "Control", fields)
