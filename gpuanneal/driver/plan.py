"""A run's settings, checked."""

import functools
from dataclasses import dataclass, replace
from typing import Any

from gpuanneal import checks, rng
from gpuanneal.arrays import Array
from gpuanneal.backends import Backend, Work
from gpuanneal.cooperation import Cooperation
from gpuanneal.problems import Problem
from gpuanneal.problems.relaxed import Relaxed
from gpuanneal.restarts import Restarts
from gpuanneal.schedules import Schedule
from gpuanneal.space_moves import Move
from gpuanneal.toolchain.machine import usable_memory

MOST_CHAINS = 2**31 - 2**16
_LONG_RUN = 10**6
_LEAST_ISLAND, _MOST_ISLANDS = 32, 16


@dataclass(frozen=True)
class Plan:
    """Everything that decides a result."""

    problem: Problem
    chains: int
    steps: int
    seed: int
    schedule: Schedule
    move: Move
    initial: Array | None = None
    restarts: Restarts | None = None
    cooperation: Cooperation | None = None
    keeps_best: bool = True
    # How many consecutive chains cooperate or reanneal among themselves, if not all.
    island: int | None = None

    @functools.cached_property
    def work(self) -> Work:
        schedule = self.cooperation.around(self.schedule) if self.cooperation else self.schedule
        return Work(self.problem, self.move, schedule, self.keeps_best, self.steps >= _LONG_RUN)

    @property
    def independent(self) -> bool:
        return self.cooperation is None and not (self.restarts and self.restarts.reanneal)

    def settings(self) -> dict[str, Any]:
        """The keywords that make `anneal` repeat this run."""
        names = "chains", "steps", "seed", "schedule", "move", "initial", "restarts", "cooperation"
        return {
            name: value for name in (*names, "island") if (value := getattr(self, name)) is not None
        }

    def in_islands(self, island: int | None, *, spread: bool) -> "Plan":
        """With its islands settled. They never depend on how many workers there are."""
        if self.independent or (island is None and not spread):
            return self
        unit = getattr(self.cooperation, "rungs", None) or 1
        if island is None:
            island = max(_LEAST_ISLAND, -(-self.chains // _MOST_ISLANDS))
            island += -island % unit
        if island % unit:
            raise ValueError(f"island must be a multiple of rungs={unit}, not {island}")
        return replace(self, island=min(island, self.chains))

    def host_bytes(self, backend: Backend) -> int:
        space = self.problem.space
        result = space.size * (space.dtype.itemsize + 2 * space.storage.itemsize) + 48
        return backend.host_bytes(self.work, self.chains) + self.chains * result

    def check_memory(self, backend: Backend, argument: str = "chains") -> None:
        space, needed = self.problem.space, self.host_bytes(backend)
        if needed > (usable := usable_memory()):
            raise ValueError(
                f"{argument}={self.chains} needs about {needed / 2**30:,.1f} GiB of memory for "
                f"states of {space.size} values, but only {usable / 2**30:,.1f} GiB can be had"
            )


def checked_problem(problem: Any) -> Problem:
    return checks.instance("problem", problem, Problem, "a ga.Problem or one from ga.load")


def checked_move(problem: Problem, move: Any) -> Move:
    checked = checks.instance("move", move, Move, "one from ga.moves")
    checked.check(problem)
    return checked


def checked_seed(seed: Any) -> int:
    return rng.fresh_seed() if seed is None else checks.integer("seed", seed, 0, 2**64 - 1)


def checked_initial(problem: Problem, initial: Any) -> Array | None:
    if initial is None:
        return None
    states = problem.space.checked("initial", initial)
    if len(states) == 0:
        raise ValueError("initial must hold at least one state")
    if isinstance(problem, Relaxed) and not (admitted := problem.admits(states)).all():
        raise ValueError(f"initial state {admitted.argmin()} is not allowed: {problem.requirement}")
    return states
