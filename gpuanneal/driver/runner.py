"""The loop that takes chains from mark to mark, wherever they are."""

import math
from abc import ABC, abstractmethod
from typing import NamedTuple

from gpuanneal.arrays import Array
from gpuanneal.driver.snapshot import Outcome, Snapshot
from gpuanneal.driver.watch import Watch


class Observation(NamedTuple):
    mean_cost: float
    temperature: float
    # Since the last look.
    acceptances: int


class Runner(ABC):
    # The seconds that are worth a call of `advance_to`.
    pace = 0.0

    def __init__(self, watch: Watch, chains: int, steps: int, start: Snapshot | None) -> None:
        self._watch, self._count, self._steps = watch, chains, steps
        self.step = start.step if start else 0

    def advance_to(self, mark: int, deadline: float = math.inf) -> bool:
        """Steps up to a mark, and says whether it got there and can go on."""
        watch, began = self._watch, self.step
        try:
            while self.step < mark and not watch.reason and watch.seconds() < deadline:
                watch.keeper.save_if_due()
                count = self._take_chunk(mark, deadline - watch.seconds())
                self.step += count
                watch.steps += count
                watch.evaluations += count * self._count
                if self.step < mark:
                    watch.report(self.best_cost(), self.best_state, at_mark=False)
                    if self.pace:  # its marks may be few
                        watch.record(*self.observe())
            if self.step > began or self.step == mark:
                watch.report(self.best_cost(), self.best_state, at_mark=self.step == mark)
                watch.record(*self.observe())
            if self.step == mark < self._steps and self.is_frozen():
                return False
        except KeyboardInterrupt:
            watch.interrupt()
        return self.step == mark

    @abstractmethod
    def _take_chunk(self, mark: int, seconds_left: float) -> int:
        """Takes some steps, and gives their count."""

    @abstractmethod
    def observe(self) -> Observation: ...

    @abstractmethod
    def is_frozen(self) -> bool: ...

    @abstractmethod
    def best_cost(self) -> float: ...

    @abstractmethod
    def best_state(self) -> Array: ...

    @abstractmethod
    def snapshot(self) -> Snapshot: ...

    @abstractmethod
    def outcome(self) -> Outcome: ...
