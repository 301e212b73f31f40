"""A range of chains under way on one backend."""

import time

import numpy as np

from gpuanneal.arrays import Array
from gpuanneal.backends import Backend
from gpuanneal.driver.cohort import Cohort
from gpuanneal.driver.pacing import Pacer
from gpuanneal.driver.plan import Plan
from gpuanneal.driver.runner import Observation, Runner
from gpuanneal.driver.snapshot import Outcome, Snapshot
from gpuanneal.driver.watch import Watch

# The median temperature is taken over this many chains of each cohort.
_THERMOMETERS = 1024


class Run(Runner):
    def __init__(
        self,
        plan: Plan,
        backend: Backend,
        watch: Watch,
        chains: range,
        start: Snapshot | None = None,
    ) -> None:
        super().__init__(watch, len(chains), plan.steps, start)
        self._plan, self._backend, self._chains = plan, backend, chains
        whole = plan.restarts.cohorts(plan.chains) if plan.restarts else [chains]
        parts = {str(number): _overlap(cohort, chains) for number, cohort in enumerate(whole)}
        self._numbers = [number for number, part in parts.items() if part]
        self._cohorts = []
        for number in self._numbers:
            self._cohorts.append(cohort := Cohort(plan, backend, parts[number]))
            if start is None:
                cohort.start()
            else:
                arrays = {name: array[self._rows(cohort)] for name, array in start.arrays.items()}
                cohort.resume(start.step, start.clocks[number], arrays)
        self._pacer = Pacer(min(cohort.batch.safe_steps for cohort in self._cohorts))

    def _take_chunk(self, mark: int, seconds_left: float) -> int:
        until = min(mark, *(cohort.prepare(self.step, self.best_state) for cohort in self._cohorts))
        count = self._pacer.steps(until - self.step, seconds_left)
        began = time.perf_counter()
        for cohort in self._cohorts:
            cohort.advance(self.step, count)
        self._pacer.record(count, time.perf_counter() - began)
        return count

    def observe(self) -> Observation:
        current, temperatures, acceptances = zip(*(c.observe() for c in self._cohorts), strict=True)
        every = np.concatenate(current)
        feasible = every[np.isfinite(every)]
        ranked = np.sort(np.concatenate([part[:_THERMOMETERS] for part in temperatures]))
        mean = float(feasible.mean()) if len(feasible) else np.inf
        return Observation(mean, float(ranked[len(ranked) // 2]), sum(acceptances))

    def is_frozen(self) -> bool:
        schedule = self._plan.schedule
        return not self._plan.restarts and schedule.is_frozen(self._cohorts[0].batch.memory)

    def best_cost(self) -> float:
        best: float = min(cohort.batch.best_costs.min().item() for cohort in self._cohorts)
        return best

    def best_state(self) -> Array:
        batch = min((c.batch for c in self._cohorts), key=lambda b: b.best_costs.min().item())
        state = batch.states(int(batch.best_costs.argmin()), best=True)
        return state.astype(self._plan.problem.space.dtype)

    def states(self) -> Array:
        return self._in_order([cohort.batch.states() for cohort in self._cohorts])

    def running_costs(self) -> Array:
        return self._in_order([self._backend.to_host(c.batch.costs) for c in self._cohorts])

    def snapshot(self) -> Snapshot:
        parts = [cohort.batch.snapshot() for cohort in self._cohorts]
        arrays = {name: self._in_order([part[name] for part in parts]) for name in parts[0]}
        clocks = {n: cohort.clock() for n, cohort in zip(self._numbers, self._cohorts, strict=True)}
        return Snapshot(self.step, clocks, arrays)

    def outcome(self) -> Outcome:
        batches = [cohort.batch for cohort in self._cohorts]
        states = self._in_order([batch.states(best=True) for batch in batches])
        best = self._in_order([self._backend.to_host(batch.best_costs) for batch in batches])
        return Outcome.of(self._plan.problem, best, states, self.states())

    def _rows(self, cohort: Cohort) -> slice:
        chains, first = cohort.chains, self._chains.start
        return slice(chains.start - first, chains.stop - first, chains.step)

    def _in_order(self, parts: list[Array]) -> Array:
        if len(parts) == 1:
            return parts[0]
        whole = np.empty((len(self._chains), *parts[0].shape[1:]), np.result_type(*parts))
        for cohort, part in zip(self._cohorts, parts, strict=True):
            whole[self._rows(cohort)] = part
        return whole


def _overlap(cohort: range, chains: range) -> range:
    def before(chain: int) -> int:
        return len(range(cohort.start, chain, cohort.step))

    return cohort[before(chains.start) : before(chains.stop)]
