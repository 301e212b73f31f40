"""How many chains a round by the clock gets."""

from dataclasses import replace

from gpuanneal import rng
from gpuanneal.backends import Backend
from gpuanneal.driver.watch import Watch
from gpuanneal.solving.brief import Brief
from gpuanneal.solving.round import Rate
from gpuanneal.toolchain.machine import usable_memory


class Sizing:
    def __init__(self, brief: Brief, backend: Backend, watch: Watch) -> None:
        self._brief, self._backend, self._watch = brief, backend, watch
        self._plan = brief.blank_plan()
        self.seconds_per_state = 0.0 if brief.problem.built_in else self._time_the_cost()

    def _time_the_cost(self) -> float:
        """The seconds that one more state adds to a call of a user's cost, which may be slow."""
        problem, watch = self._brief.problem, self._watch
        states = problem.space.draw(rng.Streams.seeded(0, range(10)))

        def seconds(count: int) -> float:
            began = watch.seconds()
            self._backend.price(problem, states[:count])
            return watch.seconds() - began

        seconds(1)  # a first call may import or compile
        few = seconds(2)
        return few / 2 if few > 0.01 * watch.time_limit else max(0, seconds(10) - few) / 8

    def narrowest(self) -> int:
        """Enough chains to fill the backend, unless a slow cost would leave them no steps."""
        width = self._backend.width(self._plan.work)
        if self.seconds_per_state > 2e-4:
            steps = self._watch.time_limit / self.seconds_per_state
            width = int(min(width, max(1, steps / self._brief.tuning.depth)))
        return self._fitting(width)

    def chains_for(self, seconds: float, rate: Rate) -> int:
        narrowest = self.narrowest()
        if not rate.seconds_per_step:
            return narrowest
        by_depth = seconds / rate.seconds_per_step / self._brief.tuning.depth
        by_overhead = 0.03 * seconds / max(rate.overhead_per_chain, 1e-9)
        multiple = round(min(by_depth, by_overhead, 2**20) / narrowest)
        return self._fitting(narrowest * max(1, multiple))

    def _fitting(self, chains: int) -> int:
        capacity = self._backend.capacity(self._plan.work)
        chains = chains if capacity is None else max(1, min(chains, capacity))
        while (
            chains > 1
            and replace(self._plan, chains=chains).host_bytes(self._backend) > usable_memory() / 4
        ):
            chains //= 2
        return chains
