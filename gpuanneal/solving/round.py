"""One population anneal, fitted to a count of steps or to the clock."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from gpuanneal.backends import Backend
from gpuanneal.driver.fleet import open_runner
from gpuanneal.driver.plan import Plan
from gpuanneal.driver.snapshot import Outcome, Snapshot
from gpuanneal.driver.watch import Watch
from gpuanneal.schedules import Stages

# After a stop by the user, what is left of the cooling is rushed through in this time.
_QUENCH_SECONDS = 0.1
# Where stages are taken several at a time, the clock is still consulted this often.
_FEWEST_STRIDES = 8


class Rate(NamedTuple):
    """For one chain's step, and for setting one chain up and reading it back."""

    seconds_per_step: float = 0.0
    overhead_per_chain: float = 0.0


@dataclass(frozen=True)
class Finished:
    """A round's outcome, and the plan that repeats it."""

    plan: Plan
    outcome: Outcome


class Round:
    """The plan's schedule is `Stages`. With a deadline, their steps are filled in on the way."""

    def __init__(
        self,
        plan: Plan,
        deadline: float | None,
        backend: Backend,
        watch: Watch,
        start: Snapshot | None = None,
    ) -> None:
        assert isinstance(plan.schedule, Stages) and plan.schedule.steps is not None
        began, self._lengths = watch.seconds(), plan.schedule.steps
        self.plan, self.deadline, self._watch = replace(plan, steps=2**62), deadline, watch
        self.runner = open_runner(self.plan, backend, watch, start)
        self._setup_seconds, self._seconds_per_step = watch.seconds() - began, 0.0
        if start is None:
            self._advance_to(0, watch.time_limit)

    def run(self, overhead_per_chain: float) -> None:
        """Until the round ends, or the watch stops it."""
        if self.deadline is None:
            self._follow_steps()
            return
        # Where it was not measured, reading the chains back is guessed to be like setting them up.
        reading = overhead_per_chain * self.plan.chains - self._setup_seconds
        self._follow_clock(self.deadline - max(reading, self._setup_seconds))

    def _follow_steps(self) -> None:
        runner, watch, ends = self.runner, self._watch, np.unique(self._lengths.cumsum())
        if runner.pace and not watch.spacing(self.plan.chains):
            ends = ends[:: -max(1, len(ends) // _FEWEST_STRIDES)][::-1]
        for end in ends[ends > runner.step].tolist():
            if not self._advance_to(end, watch.time_limit):
                watch.stop("time_limit")
                return

    def _follow_clock(self, deadline: float) -> None:
        watch, count = self._watch, len(self._lengths)
        stage = first = self._trim_to_steps_taken()
        began = watch.seconds()
        each = (deadline - began) / max(1, count - first)
        while stage < count and not watch.reason and (now := watch.seconds()) < deadline:
            # Where steps are slow, the clock passes over some stages.
            stage = min(max(stage, first + int((now - began) / each)), count - 1)
            stride = 1
            if self._seconds_per_step:
                wanted = min(int(self.runner.pace / each), count // _FEWEST_STRIDES, count - stage)
                stride = max(1, wanted)
            left = began + (stage - first + stride) * each - now
            steps = int(left / self._seconds_per_step) if self._seconds_per_step else 16
            self._lengths[stage : stage + stride] = max(1, steps // stride)
            if not self._advance_to(
                int(self._lengths.sum()), min(deadline, now + left + stride * each)
            ):
                self._trim_to_steps_taken()
            stage += stride

    def _trim_to_steps_taken(self) -> int:
        """Gives the first stage that has not begun."""
        ends = np.minimum(self._lengths.cumsum(), self.runner.step)
        self._lengths[:] = np.diff(ends, prepend=0)
        return int(self._lengths.nonzero()[0].max(initial=-1)) + 1

    def _advance_to(self, mark: int, deadline: float) -> bool:
        runner, watch = self.runner, self._watch
        began, first = watch.seconds(), runner.step
        whole = runner.advance_to(mark, deadline)
        if runner.step > first:
            self._seconds_per_step = (watch.seconds() - began) / (runner.step - first)
        floor = self.plan.problem.floor
        if floor is not None and watch.best_cost <= floor:
            watch.stop("optimal")
        return whole

    def finish(self) -> tuple[Finished, Rate]:
        watch, chains = self._watch, self.plan.chains
        if watch.reason in ("interrupted", "callback"):
            with watch.overtime():
                self._follow_clock(min(watch.time_limit, watch.seconds() + _QUENCH_SECONDS))
        self._trim_to_steps_taken()
        began, outcome = watch.seconds(), self.runner.outcome()
        # A crew's overhead is for each leg, and hardly grows with the chains.
        overhead = (self._setup_seconds + watch.seconds() - began) * (not self.runner.pace)
        finished = Finished(replace(self.plan, steps=self.runner.step), outcome)
        return finished, Rate(self._seconds_per_step / chains, overhead / chains)
