"""A second or two of steps for a range of chains, from one snapshot to the next.

A leg holds nothing between calls and depends only on its arguments, so any worker can redo it.
"""

import statistics
from dataclasses import dataclass

from gpuanneal.arrays import Array
from gpuanneal.backends import Backend
from gpuanneal.driver.plan import Plan
from gpuanneal.driver.run import Run
from gpuanneal.driver.runner import Observation
from gpuanneal.driver.snapshot import Snapshot
from gpuanneal.driver.watch import Watch


@dataclass(frozen=True)
class Report:
    """What the driver needs after a leg. The chains themselves may stay where they are."""

    best_cost: float
    best_state: Array
    seen: Observation
    frozen: bool
    setup_seconds: float

    @classmethod
    def joined(cls, parts: "list[Report]") -> "Report":
        best = min(parts, key=lambda part: part.best_cost)
        means, temperatures, acceptances = zip(*(part.seen for part in parts), strict=True)
        seen = Observation(
            statistics.fmean(means), statistics.median(temperatures), sum(acceptances)
        )
        setup = max(part.setup_seconds for part in parts)
        return cls(best.best_cost, best.best_state, seen, all(p.frozen for p in parts), setup)


def take_leg(
    plan: Plan, backend: Backend, chains: range, start: Snapshot | None, until: int
) -> tuple[Snapshot, Report]:
    """Islands, and chains that do not fit on the device together, take turns."""
    size, snapshots, reports = turn_size(plan, backend), [], []
    for first in chains[::size]:
        turn = range(first, min(chains.stop, first + size))
        watch, compiled = Watch(plan.problem, backend=backend), backend.setup_seconds
        run = Run(plan, backend, watch, turn, start and start.part(turn, chains.start))
        run.advance_to(until)
        if watch.reason:
            raise KeyboardInterrupt
        last, setup = watch.recorder.latest(), backend.setup_seconds - compiled
        seen = Observation(last.mean_cost, last.temperature, last.acceptances)
        reports.append(Report(run.best_cost(), run.best_state(), seen, run.is_frozen(), setup))
        snapshots.append(run.snapshot())
        del run  # frees the device for the next turn
    return Snapshot.joined(snapshots), Report.joined(reports)


def turn_size(plan: Plan, backend: Backend) -> int:
    capacity, together = backend.capacity(plan.work), plan.island or plan.chains
    if capacity == 0:
        raise ValueError(
            f"states of {plan.problem.space.size} values do not fit in the GPU's free memory"
        )
    if capacity is None or capacity >= together:
        return together
    if not plan.independent:
        raise ValueError(
            f"{together} chains cannot run in batches, because they cooperate or reanneal, "
            f"and only {capacity} fit in the GPU's free memory. Pass island={capacity}"
        )
    return capacity
