"""A range of chains under way on one backend."""

import time
from dataclasses import dataclass

import numpy as np

from gpuanneal import costs
from gpuanneal.arrays import Array
from gpuanneal.backends import Backend
from gpuanneal.driver.cohort import Cohort
from gpuanneal.driver.pacing import Pacer
from gpuanneal.driver.plan import Plan
from gpuanneal.driver.watch import Watch

# The median temperature is taken over this many chains of each cohort.
_THERMOMETERS = 1024


@dataclass(frozen=True)
class Outcome:
    """Each chain's best, and where it ended."""

    costs: Array
    states: Array
    final_states: Array


class Run:
    def __init__(self, plan: Plan, backend: Backend, watch: Watch, chains: range) -> None:
        self._plan, self._backend, self._watch, self._chains = plan, backend, watch, chains
        self.step = 0
        whole = plan.restarts.cohorts(plan.chains) if plan.restarts else [chains]
        parts = (_overlap(cohort, chains) for cohort in whole)
        self._cohorts = [Cohort(plan, backend, part) for part in parts if part]
        self._pacer = Pacer(min(cohort.batch.safe_steps for cohort in self._cohorts))

    def advance_to(self, mark: int, deadline: float) -> bool:
        """Steps up to a mark, and says whether it got there and can go on."""
        watch, began = self._watch, self.step
        try:
            while self.step < mark and not watch.reason and watch.seconds() < deadline:
                self._take_chunk(mark, deadline)
                if self.step < mark:
                    watch.report(self.best_cost(), self._best_state, at_mark=False)
            if self.step > began or self.step == mark:
                watch.report(self.best_cost(), self._best_state, at_mark=self.step == mark)
                self._record()
            if self.step == mark < self._plan.steps and self.is_frozen():
                return False
        except KeyboardInterrupt:
            watch.interrupt()
        return self.step == mark

    def _take_chunk(self, mark: int, deadline: float) -> None:
        until = min(
            mark, *(cohort.prepare(self.step, self._best_state) for cohort in self._cohorts)
        )
        count = self._pacer.steps(until - self.step, deadline - self._watch.seconds())
        began = time.perf_counter()
        for cohort in self._cohorts:
            cohort.advance(self.step, count)
        self._pacer.record(count, time.perf_counter() - began)
        self.step += count
        self._watch.steps += count
        self._watch.evaluations += count * len(self._chains)

    def _record(self) -> None:
        current, temperatures, acceptances = zip(*(c.observe() for c in self._cohorts), strict=True)
        every = np.concatenate(current)
        feasible = every[np.isfinite(every)]
        ranked = np.sort(np.concatenate([part[:_THERMOMETERS] for part in temperatures]))
        mean = float(feasible.mean()) if len(feasible) else np.inf
        self._watch.record(mean, float(ranked[len(ranked) // 2]), sum(acceptances))

    def is_frozen(self) -> bool:
        schedule = self._plan.schedule
        return not self._plan.restarts and schedule.is_frozen(self._cohorts[0].batch.memory)

    def best_cost(self) -> float:
        best: float = min(cohort.batch.best_costs.min().item() for cohort in self._cohorts)
        return best

    def _best_state(self) -> Array:
        batch = min((c.batch for c in self._cohorts), key=lambda b: b.best_costs.min().item())
        state = batch.states(int(batch.best_costs.argmin()), best=True)
        return state.astype(self._plan.problem.space.dtype)

    def states(self) -> Array:
        return self._in_order([cohort.batch.states() for cohort in self._cohorts])

    def running_costs(self) -> Array:
        return self._in_order([self._backend.to_host(c.batch.costs) for c in self._cohorts])

    def outcome(self) -> Outcome:
        problem, batches = self._plan.problem, [cohort.batch for cohort in self._cohorts]
        states = self._in_order([batch.states(best=True) for batch in batches])
        states = states.astype(problem.space.dtype, copy=False)
        best = self._in_order([self._backend.to_host(batch.best_costs) for batch in batches])
        best = problem.true_costs(states, best)
        return Outcome(best.astype(costs.wide(best.dtype)), states, self.states())

    def _in_order(self, parts: list[Array]) -> Array:
        if len(parts) == 1:
            return parts[0]
        whole = np.empty((len(self._chains), *parts[0].shape[1:]), np.result_type(*parts))
        for cohort, part in zip(self._cohorts, parts, strict=True):
            first = cohort.chains.start - self._chains.start
            whole[first :: cohort.chains.step][: len(part)] = part
        return whole


def _overlap(cohort: range, chains: range) -> range:
    def before(chain: int) -> int:
        return len(range(cohort.start, chain, cohort.step))

    return cohort[before(chains.start) : before(chains.stop)]
