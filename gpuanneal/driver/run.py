"""A range of chains under way on one backend."""

import time
from dataclasses import dataclass

import numpy as np

from gpuanneal import costs
from gpuanneal.arrays import Array
from gpuanneal.backends import Backend
from gpuanneal.driver.pacing import Pacer
from gpuanneal.driver.plan import Plan
from gpuanneal.driver.watch import Watch
from gpuanneal.rng import Streams


@dataclass(frozen=True)
class Outcome:
    """Each chain's best, and where it ended."""

    costs: Array
    states: Array
    final_states: Array


class Run:
    def __init__(self, plan: Plan, backend: Backend, watch: Watch, chains: range) -> None:
        self._plan, self._backend, self._watch, self._chains = plan, backend, watch, chains
        self._pacer = Pacer()
        self.step = 0
        self._batch = backend.batch(plan.work, len(chains))
        states = None
        if plan.initial is not None:
            states = plan.initial[np.asarray(chains) % len(plan.initial)]
        memory = plan.schedule.initial_memory(chains, plan.steps)
        self._batch.start(Streams.seeded(plan.seed, chains), memory, states)

    def advance_to(self, mark: int, deadline: float) -> bool:
        """Steps up to a mark, and says whether it got there."""
        watch = self._watch
        try:
            while self.step < mark:
                left = deadline - watch.seconds()
                if watch.reason or left <= 0:
                    return False
                self._take_chunk(self._pacer.steps(mark - self.step, left))
                if self.step < mark:
                    self._report(at_mark=False)
            self._report(at_mark=True)
        except KeyboardInterrupt:
            if watch.reason == "interrupted":
                raise  # the second Ctrl-C
            watch.stop("interrupted")
        return self.step == mark

    def _take_chunk(self, count: int) -> None:
        began = time.perf_counter()
        self._batch.advance(
            self.step, self._plan.schedule.table(self.step, count, self._plan.steps)
        )
        self._pacer.record(count, time.perf_counter() - began)
        self.step += count
        self._watch.steps += count
        self._watch.evaluations += count * len(self._chains)

    def _report(self, *, at_mark: bool) -> None:
        self._watch.report(self._batch.best_costs.min().item(), self.best_state, at_mark=at_mark)

    def best_state(self) -> Array:
        state = self._batch.states(int(self._batch.best_costs.argmin()), best=True)
        return state.astype(self._plan.problem.space.dtype)

    def outcome(self) -> Outcome:
        problem = self._plan.problem
        states = self._batch.states(best=True).astype(problem.space.dtype, copy=False)
        best_costs = self._backend.to_host(self._batch.best_costs)
        if best_costs.dtype.kind == "f" and problem.array_cost is None:
            # A running sum of real numbers drifts.
            best_costs = problem.price_in_blocks(states)
        return Outcome(
            best_costs.astype(costs.wide(best_costs.dtype)), states, self._batch.states()
        )
