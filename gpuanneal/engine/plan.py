"""A run's settings, checked."""

import functools
from dataclasses import dataclass, replace
from typing import Any

from gpuanneal import checks, rng
from gpuanneal.arrays import Array
from gpuanneal.backends import Hardware, KernelSpec
from gpuanneal.cooperation import Cooperation
from gpuanneal.problems import Problem
from gpuanneal.problems.base import Core
from gpuanneal.restarts import Restarts
from gpuanneal.schedules import Schedule
from gpuanneal.space_moves import Move
from gpuanneal.toolchain.machine import usable_memory

# Kernels number chains in 32 bits, with room for the last block of threads.
MOST_CHAINS = 2**31 - 2**16
# Steps that repay a kernel compiled for the count of chains.
LONG_RUN = 10**6
# Smaller islands cooperate poorly, and more of them than this would seldom find a worker.
_LEAST_ISLAND, _MOST_ISLANDS = 32, 16
# For each chain of a result, besides its states: costs, and the temporaries of the recount.
_RESULT_BYTES = 48


@dataclass(frozen=True)
class Plan:
    """Everything that decides a result."""

    problem: Problem
    chains: int
    steps: int
    seed: int
    # With restarts it is fitted to each run in turn. Otherwise it is already fitted to `steps`.
    schedule: Schedule
    move: Move
    initial: Array | None = None
    restarts: Restarts | None = None
    cooperation: Cooperation | None = None
    keeps_best: bool = True
    # How many consecutive chains cooperate or reanneal among themselves, if not all.
    island: int | None = None
    # Whether more steps follow with the same kernel, so that the run counts as long.
    continues: bool = False
    # Whether the chains walk on the problem's core. None is left out of the settings.
    eliminate: bool | None = None

    @property
    def core(self) -> Core | None:
        return self.problem.core() if self.eliminate else None

    @functools.cached_property
    def spec(self) -> KernelSpec:
        schedule = self.schedule_for(self.length_of(restart=0, chain=0))
        is_long = self.continues or self.steps >= LONG_RUN
        problem = self.core.problem if self.core else self.problem
        return KernelSpec(problem, self.move, schedule, self.keeps_best, is_long)

    def length_of(self, restart: int, chain: int) -> int:
        """The steps of one run of a chain."""
        if self.restarts is None:
            return self.steps
        return self.restarts.length_of(restart, chain, self.chains)

    def schedule_for(self, length: int) -> Schedule:
        """The schedule that the chains really follow in a run of this length."""
        schedule = self.schedule
        if self.restarts is not None:
            schedule = schedule.for_problem(self.problem, length)
        return self.cooperation.around(schedule) if self.cooperation else schedule

    @property
    def reanneals(self) -> bool:
        return self.restarts is not None and self.restarts.reanneal

    @property
    def independent(self) -> bool:
        return self.cooperation is None and not self.reanneals

    def settings(self) -> dict[str, Any]:
        """The keywords that make `anneal` repeat this run."""
        names = "chains", "steps", "seed", "schedule", "move", "initial", "restarts", "cooperation"
        given = {name: getattr(self, name) for name in (*names, "island", "eliminate")}
        return {name: value for name, value in given.items() if value is not None}

    def in_islands(self, island: int | None, *, on_workers: bool) -> "Plan":
        """With its islands settled. They never depend on how many workers there are."""
        if self.independent or (island is None and not on_workers):
            return self
        unit = getattr(self.cooperation, "rungs", None) or 1
        if island is None:
            island = max(_LEAST_ISLAND, -(-self.chains // _MOST_ISLANDS))
            island += -island % unit
        if island % unit:
            raise ValueError(f"island must be a multiple of rungs={unit}, not {island}")
        return replace(self, island=min(island, self.chains))

    def host_bytes(self, hardware: Hardware) -> int:
        space = self.problem.space
        result = space.size * (space.dtype.itemsize + 2 * space.storage.itemsize) + _RESULT_BYTES
        return hardware.host_bytes(self.spec, self.chains) + self.chains * result

    def check_memory(self, hardware: Hardware, argument: str = "chains") -> None:
        space, needed = self.problem.space, self.host_bytes(hardware)
        if needed > (usable := usable_memory()):
            raise ValueError(
                f"{argument}={self.chains} needs about {needed / 2**30:,.1f} GiB of memory for "
                f"states of {space.size} values, but only {usable / 2**30:,.1f} GiB can be had"
            )


def checked_seed(seed: Any) -> int:
    return rng.fresh_seed() if seed is None else checks.integer("seed", seed, 0, 2**64 - 1)
