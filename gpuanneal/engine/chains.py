"""What the loop asks of chains, wherever they are."""

from abc import ABC, abstractmethod
from typing import NamedTuple

from gpuanneal.arrays import Array
from gpuanneal.engine.plan import Plan
from gpuanneal.engine.snapshot import Outcome, Snapshot


class Observation(NamedTuple):
    mean_cost: float
    temperature: float
    # Since the last observation.
    acceptances: int


class Chains(ABC):
    """`count` chains of a plan, which have all taken `step` steps."""

    # Whether each chunk costs a round trip to workers, and the seconds that one should then last.
    is_remote, trip_seconds = False, 0.0
    # A chunk of fewer steps would be mostly its fixed cost.
    fewest_steps = 1

    def __init__(self, plan: Plan, count: int, start: Snapshot | None) -> None:
        self.plan, self.count = plan, count
        self.step = start.step if start else 0

    def replan(self, plan: Plan) -> None:
        """Goes on under a plan that differs only in the steps that are still to come."""
        self.plan = plan

    @abstractmethod
    def advance(self, until: int, seconds_left: float) -> int:
        """Takes one chunk of steps, at most up to step `until`, and gives their count."""

    @abstractmethod
    def observe(self) -> Observation: ...

    @abstractmethod
    def is_frozen(self) -> bool: ...

    @abstractmethod
    def best_cost(self) -> float:
        """As the chains have kept it, so it may have drifted."""

    @abstractmethod
    def best_state(self) -> Array: ...

    @abstractmethod
    def snapshot(self) -> Snapshot: ...

    @abstractmethod
    def outcome(self) -> Outcome: ...
