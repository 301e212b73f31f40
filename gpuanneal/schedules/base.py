"""What every schedule provides."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, ClassVar, NamedTuple, TypeAlias

import numpy as np

from gpuanneal import checks, rng
from gpuanneal.arrays import Array, DeviceArray
from gpuanneal.costs import ceilings, widened
from gpuanneal.kernel import Kernel
from gpuanneal.spaces import ProblemLike
from gpuanneal.stop_reason import StopReason

# Temperatures stay where single precision has neither subnormals nor infinities.
COLDEST, HOTTEST = 1e-30, 1e30
# A threshold under which every move passes. Under its negative, none does.
PASSES_ALL = np.float32(3e38)
# Single precision counts exactly up to here.
MOST_COUNTED = 2**24
# Gives a start and an end temperature that suit the problem and the move.
Estimate: TypeAlias = Callable[[], tuple[float, float]]


class Trial(NamedTuple):
    """One step's proposals, priced, with a row or an entry for each chain."""

    problem: ProblemLike
    states: Array
    proposals: Array
    costs: Array
    proposed_costs: Array
    best_costs: Array
    # Random words for the thresholds.
    words: Array

    @property
    def changes(self) -> Array:
        return widened(self.proposed_costs - self.costs)


class Schedule(ABC):
    """The base class of all schedules. A schedule decides which proposed moves are accepted.

    Most do so through a temperature T: a move that raises the cost by d passes with probability
    exp(−d / T), which is the Metropolis rule, and any other move always passes.

    Whatever depends only on the step is a `table` that the host computes and all chains share. As
    defined here, the table is the temperature. A schedule with feedback also keeps a memory for
    each chain, and has a kernel of its own.
    """

    # Whether moves are judged on the problem's `deformed_cost`.
    deforms: ClassVar[bool] = False
    # For a schedule that cools at its own pace, and so may run out of steps: how to hurry it.
    to_cool_faster: ClassVar[str | None] = None

    @property
    def shares_temperature(self) -> bool:
        """Whether it is the Metropolis rule at one temperature for all chains."""
        return True

    def advice_if_hot(self, reason: StopReason | None, length: int | None) -> str | None:
        """How to end colder, or None where a hot end can only be what the user asked for.

        `length` is None under restarts, where each run has its own.
        """
        if self.to_cool_faster and reason in (StopReason.STEPS, StopReason.PATIENCE):
            return (
                f"It cools at its own pace, so give each run more {reason}, or "
                f"{self.to_cool_faster}"
            )
        return None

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

    def accepts(self, memory: Array, entry: np.float32, trial: Trial) -> Array:
        """Which proposals pass."""
        seen = widened(trial.costs), widened(trial.best_costs)
        thresholds = self.thresholds(memory, entry, trial.words, *seen)
        return np.asarray(trial.proposed_costs <= ceilings(trial.costs, thresholds))

    def deformed_changes(
        self,
        xp: Any,
        problem: Any,
        memory: DeviceArray,
        states: DeviceArray,
        proposals: DeviceArray,
    ) -> DeviceArray:
        """For a schedule that `deforms`, what each proposal adds to the deformed cost."""
        raise NotImplementedError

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

    @property
    def can_freeze(self) -> bool:
        return type(self).is_frozen is not Schedule.is_frozen

    def completed(self, estimate: Estimate) -> "Schedule":
        """A copy with no temperature left out."""
        return self

    def next_stage(self, step: int, length: int) -> int | None:
        """The next step at which a stage begins, if the schedule was given in stages."""
        return None

    def next_reheat(self, step: int, length: int) -> int | None:
        """The next step at which the temperature leaps up, after which steps may be far slower."""
        return None

    def tuning_steps(self, length: int) -> int:
        """The steps after which the host calls `tune`, if any."""
        return 0

    def tune(self, memory: Array, length: int) -> None:  # noqa: B027
        """Rewrites the memory, on the host."""

    def kernel(self) -> Kernel:
        return Kernel("schedules/shared.cuh", "Shared")


class Stepped(Schedule):
    """The Metropolis rule at temperatures that each hold for a while."""

    @abstractmethod
    def holds(self, first: int, count: int, length: int) -> tuple[Array, Array]:
        """The `table` in short: its temperatures, and the steps for which each holds."""


def temperature(name: str, value: Any) -> float:
    """A checked temperature."""
    if not COLDEST <= checks.positive(name, value) <= HOTTEST:
        raise ValueError(f"{name} must be from {COLDEST} to {HOTTEST}, not {value}")
    return float(value)
