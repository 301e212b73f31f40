"""What every schedule provides."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, ClassVar, TypeAlias

import numpy as np

from gpuanneal import checks, rng
from gpuanneal.arrays import Array
from gpuanneal.kernel import Kernel
from gpuanneal.spaces import ProblemLike

# Temperatures stay where single precision has neither subnormals nor infinities.
COLDEST, HOTTEST = 1e-30, 1e30
# Gives a start and an end temperature that suit the problem and the move.
Estimate: TypeAlias = Callable[[], tuple[float, float]]


class Schedule(ABC):
    """Decides which proposals pass.

    Whatever depends only on the step is a table that the host computes and all chains share. As
    defined here the table is the temperature, under the Metropolis rule. A feedback schedule also
    keeps a memory for each chain, and has a kernel of its own.
    """

    # Whether it is the Metropolis rule at one temperature for all chains.
    shares_temperature: ClassVar[bool] = True
    # Whether moves are judged on the problem's `deformed_cost`.
    deforms: ClassVar[bool] = False

    @abstractmethod
    def table(self, first: int, count: int, length: int) -> Array:
        """Float32 entries for `count` steps from `first` on, in a run of `length` steps.

        An entry must not depend on where the chunk starts.
        """

    def initial_memory(self, chains: range, length: int) -> Array:
        """Each chain's numbers, of shape (slots, chains)."""
        return np.empty((0, len(chains)), np.float32)

    def temperatures(self, memory: Array, entry: np.float32, costs: Array, best: Array) -> Any:
        """One temperature for all chains, or one for each."""
        return entry

    def thresholds(
        self, memory: Array, entry: np.float32, words: Array, costs: Array, best: Array
    ) -> Array:
        """The largest rise in cost that each chain accepts, as float32."""
        return np.asarray(self.temperatures(memory, entry, costs, best) * rng.exponential(words))

    def adapt(  # noqa: B027
        self, memory: Array, entry: np.float32, accepted: Array, changes: Array, costs: Array
    ) -> None:
        """Updates the memory after a step, from the changes proposed and the costs now."""

    def for_problem(self, problem: ProblemLike, length: int) -> "Schedule":
        """A copy with the settings that follow from the problem and the steps of a run."""
        return self

    def is_frozen(self, memory: Array) -> bool:
        """Whether no chain will move again."""
        return False

    def completed(self, estimate: Estimate) -> "Schedule":
        """A copy with no temperature left out."""
        return self

    def next_stage(self, step: int, length: int) -> int | None:
        """The next step at which a stage begins, if the schedule was given in stages."""
        return None

    def tuning_steps(self, length: int) -> int:
        """The steps after which the host calls `tune`, if any."""
        return 0

    def tune(self, memory: Array, length: int) -> None:  # noqa: B027
        """Rewrites the memory, on the host."""

    def kernel(self) -> Kernel:
        return Kernel("schedules/shared.cuh", "Shared")


def temperature(name: str, value: Any) -> float:
    """A checked temperature."""
    if not COLDEST <= checks.positive(name, value) <= HOTTEST:
        raise ValueError(f"{name} must be from {COLDEST} to {HOTTEST}, not {value}")
    return float(value)
