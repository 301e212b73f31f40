"""Chains that share a schedule's clock: they restart together, and may cooperate."""

from collections.abc import Callable, Mapping

import numpy as np

from gpuanneal import rng
from gpuanneal.arrays import Array
from gpuanneal.backends import Backend
from gpuanneal.cooperation.base import Exchange
from gpuanneal.costs import widened
from gpuanneal.driver.plan import Plan
from gpuanneal.problems.relaxed import Relaxed


class Cohort:
    """Steps given to its methods count from the start of the plan, not of the restart."""

    def __init__(self, plan: Plan, backend: Backend, chains: range) -> None:
        self._plan, self._backend, self.chains = plan, backend, chains
        work = plan.work
        self._schedule = work.schedule
        self.batch = backend.batch(work, len(chains))
        self._restart = -1
        self._island_key = chains.start and rng.derive(chains.start)

    def start(self) -> None:
        initial, chains = self._plan.initial, self.chains
        if initial is not None:
            initial = initial[np.arange(chains.start, chains.stop, chains.step) % len(initial)]
        self._begin(0, initial)

    def clock(self) -> list[int]:
        return [self._restart, self._began, self._exchanges, self._exchanged_at]

    def resume(self, step: int, clock: list[int], arrays: Mapping[str, Array]) -> None:
        self._set_clock(*clock)
        self.batch.restore(arrays)
        self._entry = self._entry_at(max(self._began, step - 1))

    def _set_clock(self, restart: int, began: int, exchanges: int, exchanged_at: int) -> None:
        plan = self._plan
        self._restart, self._began, self._length = restart, began, plan.steps
        if plan.restarts:
            self._length = plan.restarts.length_of(restart, self.chains[0], plan.chains)
        self._tuned_at = began + self._schedule.tuning_steps(self._length)
        self._exchanges, self._exchanged_at = exchanges, exchanged_at

    def _begin(self, step: int, states: Array | None) -> None:
        plan = self._plan
        self._set_clock(self._restart + 1, step, 0, step)
        streams = rng.Streams.seeded(plan.seed, self.chains, self._restart)
        if states is None and isinstance(plan.problem, Relaxed):
            states = plan.problem.draw(streams)
        self.batch.start(streams, self._schedule.initial_memory(self.chains, self._length), states)
        self._entry = self._entry_at(step)

    def _entry_at(self, step: int) -> np.float32:
        return np.float32(self._schedule.table(step - self._began, 1, max(1, self._length))[0])

    def _next_exchange(self) -> int:
        plan, since = self._plan, self._exchanged_at - self._began
        if plan.cooperation is None:
            return self._began + self._length
        size = plan.problem.space.size
        return self._began + plan.cooperation.next_exchange(
            since, self._length, plan.schedule, size
        )

    def prepare(self, step: int, best_state: Callable[[], Array]) -> int:
        """Does what is due before this step, and returns the step at which more is due."""
        plan = self._plan
        if step == self._began + self._length:
            reanneal = plan.restarts is not None and plan.restarts.reanneal
            self._begin(step, np.tile(best_state(), (len(self.chains), 1)) if reanneal else None)
        if step == self._tuned_at > self._began:
            memory = self._backend.to_host(self.batch.memory)
            self._schedule.tune(memory, self._length)
            self.batch.memory[:] = self._backend.xp.asarray(memory)
        if plan.cooperation and step == self._next_exchange():
            key = rng.derive(plan.seed, self._restart, step) ^ self._island_key
            before, after = (float(self._entry_at(at)) for at in (self._exchanged_at, step))
            plan.cooperation.exchange(
                Exchange(self._backend, self.batch, self._exchanges, key, before, after)
            )
            self._exchanges, self._exchanged_at = self._exchanges + 1, step
        due = (self._began + self._length, self._tuned_at, self._next_exchange())
        return min(at for at in due if at > step)

    def advance(self, step: int, count: int) -> None:
        table = self._schedule.table(step - self._began, count, self._length)
        self.batch.advance(step - self._began, table)
        self._entry = table[-1]

    def observe(self) -> tuple[Array, Array, int]:
        """The costs, the temperatures, and the acceptances since the last look."""
        batch, to_host = self.batch, self._backend.to_host
        costs, best = (widened(to_host(held)) for held in (batch.costs, batch.best_costs))
        acceptances = int(batch.acceptances.sum(dtype=np.int64))
        batch.acceptances.fill(0)
        temperatures = self._schedule.temperatures(to_host(batch.memory), self._entry, costs, best)
        return costs, np.broadcast_to(temperatures, costs.shape), acceptances
