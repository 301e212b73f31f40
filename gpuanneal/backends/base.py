"""What the driver asks of a backend."""

import contextlib
import functools
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from gpuanneal import costs
from gpuanneal.arrays import Array, DeviceArray
from gpuanneal.kernel import ProblemKernel
from gpuanneal.problems import Problem
from gpuanneal.problems.relaxed import Relaxed
from gpuanneal.rng import Streams
from gpuanneal.schedules import Schedule
from gpuanneal.schedules.deformation import REFORMED
from gpuanneal.space_moves import Move


@dataclass(frozen=True)
class Work:
    """What each chain does."""

    problem: Problem
    move: Move
    schedule: Schedule
    # False where only the final states will be read, which may spare a kernel some work.
    keeps_best: bool = True
    # Whether the run is long enough to repay a kernel compiled for its count of chains.
    is_long: bool = False

    @property
    def effort(self) -> int:
        """Roughly how many plain steps one step costs."""
        return max(self.move.effort, self.problem.effort)

    @property
    def serial(self) -> bool:
        """Whether a step is so long that chains gain nothing by sharing SIMD lanes."""
        return self.effort >= 64

    @functools.cached_property
    def fused(self) -> ProblemKernel | None:
        """The problem's kernel, unless its cost is array code."""
        if self.problem.array_cost is not None:
            return None
        return self.problem.kernel(self.move, keeps_best=self.keeps_best)


class Batch(ABC):
    """Chains that step together. The arrays have one entry for each chain, on the device."""

    costs: DeviceArray
    best_costs: DeviceArray
    # Accepted proposals since the driver last zeroed them.
    acceptances: DeviceArray
    # The schedule's memory, of shape (slots, chains).
    memory: DeviceArray
    # A count of steps that is sure to be quick, before any were timed.
    safe_steps = 1

    @abstractmethod
    def start(self, streams: Streams, memory: Array, states: Array | None) -> None:
        """Begins a run from `states`, or from random ones. Best states so far are kept."""

    @abstractmethod
    def advance(self, first_step: int, table: Array) -> None:
        """Takes one step for each entry of the schedule's table, and waits for the end."""

    @abstractmethod
    def copy_chains(self, sources: DeviceArray) -> None:
        """Gives each chain its source's state. A source must be its own source."""

    @abstractmethod
    def states(self, chain: int | None = None, *, best: bool = False) -> Array:
        """A host copy of the current or best states, of one chain or of all."""

    @abstractmethod
    def snapshot(self) -> dict[str, Array]:
        """Host arrays, chain first, from which a batch of any backend can go on."""

    @abstractmethod
    def restore(self, arrays: Mapping[str, Array]) -> None:
        """Takes the place of the first `start`."""


class Backend(ABC):
    name: str
    # NumPy or CuPy.
    xp: Any = np
    # Time spent loading CuPy and compiling, which no time limit counts.
    setup_seconds = 0.0

    @abstractmethod
    def describe(self) -> str: ...

    @abstractmethod
    def width(self, work: Work) -> int:
        """How many chains it takes to keep the hardware busy."""

    @abstractmethod
    def batch(self, work: Work, chains: int) -> Batch: ...

    @abstractmethod
    def host_bytes(self, work: Work, chains: int) -> int:
        """The host memory that a batch needs."""

    def capacity(self, work: Work) -> int | None:
        """How many chains fit in device memory, if there is a device."""
        return None

    def current(self) -> contextlib.AbstractContextManager[Any]:
        """Makes its device the one that this thread uses."""
        return contextlib.nullcontext()

    def to_host(self, array: DeviceArray) -> Array:
        return np.array(array)

    def price(self, problem: Problem, states: Array) -> Array:
        """What chains would pay for these host states, outside any run."""
        return costs.widened(running_costs(problem, states))


def running_costs(problem: Problem, states: Array) -> Array:
    return (
        problem.energies(states)
        if isinstance(problem, Relaxed)
        else problem.price_in_blocks(states)
    )


def deformed_changes(
    xp: Any, problem: Any, memory: DeviceArray, states: DeviceArray, proposals: DeviceArray
) -> DeviceArray:
    """What each proposal adds to the cost on the chain's deformed data."""
    before, after = (
        xp.asarray(problem.deformed_cost(rows.copy(), memory[REFORMED].copy()))
        for rows in (states, proposals)
    )
    if before.shape != states.shape[:1]:
        raise ValueError(f"deformed_cost must return shape {states.shape[:1]}, not {before.shape}")
    return after.astype(np.float64) - before
