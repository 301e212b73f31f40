"""One population anneal, fitted to a count of steps or to the clock."""

from dataclasses import dataclass, replace

import numpy as np

from gpuanneal.arrays import Array
from gpuanneal.backends import Backend
from gpuanneal.driver.plan import Plan
from gpuanneal.driver.run import Outcome, Run
from gpuanneal.driver.watch import Watch
from gpuanneal.schedules import Stages

# After a stop by the user, what is left of the cooling is rushed through in this time.
_QUENCH_SECONDS = 0.1


@dataclass(frozen=True)
class Finished:
    """A round's outcome, and the plan that repeats it."""

    plan: Plan
    outcome: Outcome
    # For one chain's step, and for setting one chain up and reading it back.
    seconds_per_step: float
    overhead_per_chain: float


class Round:
    """Each stage's steps are settled as it begins, and written into the schedule."""

    def __init__(self, plan: Plan, temperatures: Array, backend: Backend, watch: Watch) -> None:
        began = watch.seconds()
        self._lengths = np.zeros(len(temperatures), np.int64)
        self._stages = Stages(temperatures, self._lengths)
        self._stages.steps = self._lengths
        self._plan, self._watch = replace(plan, schedule=self._stages, steps=2**62), watch
        self._plan.check_memory(backend)
        self._run = Run(self._plan, backend, watch, range(plan.chains))
        self._setup_seconds = watch.seconds() - began
        self._stage = 0
        self._seconds_per_step = 0.0
        self._take_stage(0, watch.time_limit)

    def run_steps(self, steps: int) -> Finished:
        stages = len(self._lengths)
        for self._stage in range(stages):
            share = (self._stage + 1) * steps // stages - self._stage * steps // stages
            if share and not self._take_stage(share, self._watch.time_limit):
                break
        return self._finish()

    def run_until(self, deadline: float, overhead_per_chain: float = 0) -> Finished:
        # Where it was not measured, reading the chains back is guessed to be like setting them up.
        reading = overhead_per_chain * self._plan.chains - self._setup_seconds
        self._follow_clock(deadline - max(reading, self._setup_seconds))
        return self._finish()

    def _follow_clock(self, deadline: float) -> None:
        watch, first = self._watch, self._stage
        began, stages = watch.seconds(), len(self._lengths) - first
        each = (deadline - began) / stages
        while self._stage < len(self._lengths) and (now := watch.seconds()) < deadline:
            # Where steps are slow, the clock passes over some stages.
            self._stage = min(
                max(self._stage, first + int((now - began) / each)), first + stages - 1
            )
            left = began + (self._stage - first + 1) * each - now
            steps = int(left / self._seconds_per_step) if self._seconds_per_step else 16
            if (
                not self._take_stage(max(1, steps), min(deadline, now + left + each))
                and watch.reason
            ):
                return
            self._stage += 1

    def _take_stage(self, steps: int, deadline: float) -> bool:
        run, watch = self._run, self._watch
        began, first = watch.seconds(), run.step
        self._lengths[self._stage] = steps
        whole = run.advance_to(first + steps, deadline)
        self._lengths[self._stage] = run.step - first
        if run.step > first:
            self._seconds_per_step = (watch.seconds() - began) / (run.step - first)
        floor = self._plan.problem.floor
        if floor is not None and watch.best_cost <= floor:
            watch.stop("optimal")
        return whole and not watch.reason

    def _finish(self) -> Finished:
        watch = self._watch
        if watch.reason in ("interrupted", "callback") and self._stage + 1 < len(self._lengths):
            self._stage += 1
            with watch.overtime():
                self._follow_clock(min(watch.time_limit, watch.seconds() + _QUENCH_SECONDS))
        began = watch.seconds()
        outcome, chains = self._run.outcome(), self._plan.chains
        overhead = self._setup_seconds + watch.seconds() - began
        plan = replace(self._plan, steps=self._run.step)
        return Finished(plan, outcome, self._seconds_per_step / chains, overhead / chains)
