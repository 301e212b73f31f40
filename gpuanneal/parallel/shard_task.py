"""A second or two of steps for a shard of the chains, from one snapshot to the next.

A task holds nothing between calls and depends only on its arguments, so any worker can redo it.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from gpuanneal.arrays import Array
from gpuanneal.backends import Backend, Hardware
from gpuanneal.engine import loop
from gpuanneal.engine.budget import Budget
from gpuanneal.engine.chains import Observation
from gpuanneal.engine.local_chains import LocalChains
from gpuanneal.engine.marks import Mark
from gpuanneal.engine.monitor import Monitor
from gpuanneal.engine.plan import Plan
from gpuanneal.engine.snapshot import Snapshot
from gpuanneal.errors import BackendUnavailableError
from gpuanneal.toolchain import stopwatch


@dataclass(frozen=True)
class ShardReport:
    """What the loop needs after a task. The chains themselves may stay where they are."""

    best_cost: float
    best_state: Array
    seen: Observation
    frozen: bool
    # The first step from now on at which some of the chains get hotter.
    next_heat: int
    # Without loading the chains and saving them.
    step_seconds: float
    # What the task spent on compiling, for a pool that waited for it.
    setup_seconds: float = 0.0
    # From a worker that could not open the cluster's backend: which one it took, and why.
    fallback: tuple[str, str | None] | None = None

    @classmethod
    def joined(cls, parts: "list[ShardReport]") -> "ShardReport":
        best = min(parts, key=lambda part: part.best_cost)
        seen = Observation(
            mean_cost=float(np.mean([part.seen.mean_cost for part in parts])),
            temperature=float(np.median([part.seen.temperature for part in parts])),
            acceptances=sum(part.seen.acceptances for part in parts),
        )
        return cls(
            best.best_cost,
            best.best_state,
            seen,
            frozen=all(part.frozen for part in parts),
            next_heat=min(part.next_heat for part in parts),
            step_seconds=max(part.step_seconds for part in parts),
        )


class ShardResult(NamedTuple):
    snapshot: Snapshot
    report: ShardReport


@dataclass(frozen=True)
class ShardTask:
    """Takes some of a plan's chains up to a step."""

    plan: Plan
    chains: range
    until: int

    def run(self, backend: Backend, start: Snapshot | None) -> ShardResult:
        """Islands, and chains that do not fit on the device together, take turns."""
        earlier_setup = stopwatch.seconds()
        size, turns = turn_size(self.plan, backend), []
        for first in self.chains[::size]:
            members = range(first, min(self.chains.stop, first + size))
            part = None if start is None else start.part(members, self.chains.start)
            turns.append(self._take_turn(backend, members, part))
        report = ShardReport.joined([turn.report for turn in turns])
        return ShardResult(
            Snapshot.joined([turn.snapshot for turn in turns]),
            replace(
                report,
                step_seconds=sum(turn.report.step_seconds for turn in turns),
                setup_seconds=stopwatch.seconds() - earlier_setup,
            ),
        )

    def _take_turn(self, backend: Backend, members: range, start: Snapshot | None) -> ShardResult:
        monitor = Monitor(Budget())
        chains = LocalChains(self.plan, backend, members, start)
        loop.run(chains, [Mark(self.until)], monitor)
        if monitor.reason:
            raise KeyboardInterrupt  # nothing else stops a task
        last = monitor.recorder.latest()
        report = ShardReport(
            chains.best_cost(),
            chains.best_state(),
            Observation(last.mean_cost, last.temperature, last.acceptances),
            frozen=chains.is_frozen(),
            # The present step counts too, since it is still to be taken.
            next_heat=chains.next_heat(chains.step - 1),
            step_seconds=chains.step_seconds,
        )
        return ShardResult(chains.snapshot(), report)


def turn_size(plan: Plan, hardware: Hardware) -> int:
    """How many chains are on the device at a time."""
    capacity, together = hardware.capacity(plan.spec), plan.island or plan.chains
    if capacity == 0:
        raise BackendUnavailableError(
            f"the problem's data and states of {plan.problem.space.size} values do not fit in the "
            "GPU's free memory"
        )
    if capacity is None or capacity >= together:
        return together
    if not plan.independent:
        raise ValueError(
            f"{together} chains cannot run in batches, because they cooperate or reanneal, "
            f"and only {capacity} fit in the GPU's free memory. Pass island={capacity}"
        )
    return capacity
