"""The stopping rule of "A Comparison of Cooling Schedules for Simulated Annealing"."""

import numpy as np

from gpuanneal.arrays import Array
from gpuanneal.kernel import Kernel
from gpuanneal.schedules.base import PASSES_ALL, Schedule
from gpuanneal.stop_reason import StopReason

# The one slot of memory: the steps since the chain's cost last fell.
IDLE = 0
# A fall by less than this share of the cost is rounding, which would keep a chain going for ever.
_ROUNDING = 1e-14


class Freezing(Schedule):
    """A schedule that, if asked to, stops each chain whose cost has not fallen for a while."""

    @property
    def freezes(self) -> bool:
        """Whether the rule is asked for."""
        return False

    def idle_limit(self) -> int:
        """The steps without a fall after which a chain is frozen, if it `freezes`."""
        raise NotImplementedError

    def steps_to_cool(self) -> int:
        """The fewest steps after which it can be at its last temperature."""
        return 0

    def advice_if_hot(self, reason: StopReason | None, length: int | None) -> str | None:
        if length and reason is StopReason.FROZEN and self.freezes:
            return (
                f"A chain stops after {self.idle_limit()} steps without a fall, so raise "
                "frozen_after or steps_per_temperature"
            )
        if length and reason is StopReason.STEPS and 1 < length <= self.steps_to_cool():
            return (
                f"Its curve needs more than {self.steps_to_cool()} steps, so give more, or lower "
                "steps_per_temperature or cycles"
            )
        return super().advice_if_hot(reason, length)

    @property
    def can_freeze(self) -> bool:
        return self.freezes and super().can_freeze

    def is_frozen(self, memory: Array) -> bool:
        return self.freezes and bool(memory[IDLE].min() >= self.idle_limit())

    def initial_memory(self, chains: range, length: int) -> Array:
        if not self.freezes:
            return super().initial_memory(chains, length)
        return np.zeros((1, len(chains)))

    def thresholds(
        self, memory: Array, entry: np.float32, words: Array, costs: Array, best: Array
    ) -> Array:
        thresholds = super().thresholds(memory, entry, words, costs, best)
        if not self.freezes:
            return thresholds
        return np.where(memory[IDLE] >= self.idle_limit(), -PASSES_ALL, thresholds)

    def adapt(
        self, memory: Array, entry: np.float32, accepted: Array, changes: Array, costs: Array
    ) -> None:
        if self.freezes:
            falls = accepted & (changes < -_ROUNDING * np.abs(costs))
            falls &= memory[IDLE] < self.idle_limit()
            memory[IDLE] = np.where(falls, 0, memory[IDLE] + 1)

    def kernel(self) -> Kernel:
        rule = self._rule_kernel()
        if not self.freezes:
            return rule
        fields = {"rule": rule, "idle_limit": np.float64(self.idle_limit())}
        return Kernel("schedules/freezing.cuh", f"Freezing<{rule.type_name}>", fields)

    def _rule_kernel(self) -> Kernel:
        """What judges the moves of a chain that is not frozen. It must keep no memory."""
        return super().kernel()
