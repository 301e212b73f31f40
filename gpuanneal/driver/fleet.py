"""All of a plan's chains, split into ranges that a crew advances in step."""

import time
from dataclasses import replace
from typing import Any

from gpuanneal.arrays import Array
from gpuanneal.backends import Backend
from gpuanneal.driver.crew import Crew, LocalCrew
from gpuanneal.driver.leg import Report, turn_size
from gpuanneal.driver.pacing import Pacer
from gpuanneal.driver.plan import Plan
from gpuanneal.driver.run import Run
from gpuanneal.driver.runner import Observation, Runner
from gpuanneal.driver.snapshot import Outcome, Snapshot
from gpuanneal.driver.watch import Watch

# Fetching the chains bounds what a lost worker costs, and lets new workers have a share.
_SECONDS_BETWEEN_FETCHES = 300


def open_runner(plan: Plan, backend: Backend, watch: Watch, start: Snapshot | None) -> Runner:
    plan.check_memory(backend)
    if isinstance(backend, Crew) or turn_size(plan, backend) < plan.chains:
        return Fleet(plan, backend, watch, start)
    return Run(plan, backend, watch, range(plan.chains), start)


class Fleet(Runner):
    pace = 2.0

    def __init__(self, plan: Plan, backend: Backend, watch: Watch, start: Snapshot | None) -> None:
        super().__init__(watch, plan.chains, plan.steps, start)
        self._plan, self._backend, self._pacer = plan, backend, Pacer(16, self.pace)
        self._crew = backend if isinstance(backend, Crew) else LocalCrew([backend])
        self._deal(start)
        self._take_legs(self.step)

    def _deal(self, whole: Snapshot | None) -> None:
        plan = self._plan
        unit = 1 if plan.independent else plan.island or plan.chains
        units = -(-plan.chains // unit)
        parts = min(units, self._crew.size())
        ends = [min(plan.chains, units * part // parts * unit) for part in range(parts + 1)]
        self._ranges = list(map(range, ends, ends[1:]))
        self._held: list[Any] = [whole and whole.part(chains) for chains in self._ranges]
        self._dealt_at = time.perf_counter()

    def _take_legs(self, until: int) -> None:
        self._held, reports = self._crew.take_legs(self._plan, self._ranges, self._held, until)
        self._report = Report.joined(reports)
        if self._crew is self._backend:
            self._backend.setup_seconds += self._report.setup_seconds

    def _take_chunk(self, mark: int, seconds_left: float) -> int:
        if time.perf_counter() > self._dealt_at + _SECONDS_BETWEEN_FETCHES:
            self.snapshot()
        count, began = self._pacer.steps(mark - self.step, seconds_left), self._watch.seconds()
        self._take_legs(self.step + count)
        self._pacer.record(count, max(1e-9, self._watch.seconds() - began))
        return count

    def observe(self) -> Observation:
        seen = self._report.seen
        self._report = replace(self._report, seen=seen._replace(acceptances=0))
        return seen

    def is_frozen(self) -> bool:
        return self._report.frozen

    def best_cost(self) -> float:
        return self._report.best_cost

    def best_state(self) -> Array:
        return self._report.best_state

    def snapshot(self) -> Snapshot:
        self._deal(whole := Snapshot.joined(self._crew.fetch(self._held)))
        return whole

    def outcome(self) -> Outcome:
        names = "best_costs", "best_states", "states"
        arrays = Snapshot.joined(self._crew.fetch(self._held, names)).arrays
        return Outcome.of(self._plan.problem, *(arrays[name] for name in names))
