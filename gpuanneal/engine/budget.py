"""How much a call may spend, and the clock that it is spent on."""

import math
import time
from dataclasses import dataclass
from typing import Any

from gpuanneal import checks
from gpuanneal.toolchain import stopwatch


@dataclass(frozen=True)
class Budget:
    """Steps for each chain, seconds, or both. The call ends with whichever runs out first."""

    steps: int | None = None
    seconds: float = math.inf

    @classmethod
    def checked(cls, steps: int | None, time_limit: Any) -> "Budget":
        if time_limit is None or time_limit == math.inf:
            return cls(steps)
        return cls(steps, checks.positive("time_limit", time_limit))

    @property
    def by_clock(self) -> bool:
        """Whether the seconds shape the search. Otherwise they only cut it short."""
        return self.steps is None

    def share_spent(self, steps: int, seconds: float) -> float:
        of_steps = 0 if self.steps is None else steps / max(1, self.steps)
        return max(of_steps, seconds / self.seconds)


class Clock:
    """The seconds since a call began, compiling apart. It belongs to the call's thread."""

    def __init__(self) -> None:
        self._began = time.perf_counter() - stopwatch.seconds()

    def seconds(self) -> float:
        return time.perf_counter() - stopwatch.seconds() - self._began

    def add(self, seconds: float) -> None:
        """Counts the time that an earlier call spent on the same search."""
        self._began -= seconds
