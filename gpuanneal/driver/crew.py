"""Workers that take legs: in this process, one for each device, or on a cluster."""

import contextlib
from abc import abstractmethod
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from gpuanneal.arrays import Array
from gpuanneal.backends import Backend, Batch, Work
from gpuanneal.driver.leg import Report, take_leg
from gpuanneal.driver.plan import Plan
from gpuanneal.driver.snapshot import Snapshot
from gpuanneal.problems import Problem


class Crew(Backend):
    """A backend that holds no batch itself. Between legs it may keep a handle for a snapshot."""

    @abstractmethod
    def size(self) -> int:
        """How many legs it can take at once."""

    @abstractmethod
    def take_legs(
        self, plan: Plan, ranges: list[range], starts: list[Any], until: int
    ) -> tuple[list[Any], list[Report]]:
        """A start is None, a snapshot or a handle."""

    def fetch(self, handles: list[Any], names: tuple[str, ...] | None = None) -> list[Snapshot]:
        """The snapshots, of which only the arrays in `names` need be whole."""
        return handles

    def describe(self) -> str:
        return f"{self.size()} worker(s) on {self.name}"

    def batch(self, work: Work, chains: int) -> Batch:
        raise NotImplementedError

    def host_bytes(self, work: Work, chains: int) -> int:
        space = work.problem.space
        return chains * (4 * space.size * space.storage.itemsize + 64)


class LocalCrew(Crew):
    def __init__(self, members: list[Backend]) -> None:
        self._members, self.name = members, members[0].name
        self.setup_seconds = sum(member.setup_seconds for member in members)

    def size(self) -> int:
        return len(self._members)

    def width(self, work: Work) -> int:
        return sum(member.width(work) for member in self._members)

    def price(self, problem: Problem, states: Array) -> Array:
        with self._members[0].current():
            return self._members[0].price(problem, states)

    def take_legs(
        self, plan: Plan, ranges: list[range], starts: list[Any], until: int
    ) -> tuple[list[Any], list[Report]]:
        def take(member: Backend, chains: range, start: Any) -> tuple[Snapshot, Report]:
            with member.current():
                return take_leg(plan, member, chains, start, until)

        with contextlib.ExitStack() as stack:
            each: Any = (
                stack.enter_context(ThreadPoolExecutor(len(ranges))).map if ranges[1:] else map
            )
            snapshots, reports = zip(*each(take, self._members, ranges, starts), strict=True)
        return list(snapshots), list(reports)
