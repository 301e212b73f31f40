"""One population anneal, whose stages are fitted to a count of steps or to the clock."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gpuanneal.arrays import Array
from gpuanneal.backends import Hardware
from gpuanneal.engine import loop
from gpuanneal.engine.marks import Mark
from gpuanneal.engine.monitor import Monitor
from gpuanneal.engine.plan import Plan
from gpuanneal.engine.snapshot import Outcome, Snapshot
from gpuanneal.engine.stop_rules import spacing_of
from gpuanneal.parallel.placement import open_chains
from gpuanneal.schedules import Stages
from gpuanneal.solving.patience import StagePatience
from gpuanneal.solving.request import SolveRequest
from gpuanneal.stop_reason import StopReason

# After a stop by the user, what is left of the cooling is rushed through in this time.
_SECONDS_AFTER_STOP = 0.1
# Where stages are taken several at a time, the clock is still consulted this often.
_FEWEST_STRIDES = 8
# In a shorter stage, resampling and reporting leave next to no time for steps.
_SHORTEST_STAGE_SECONDS = 0.002
# The steps of a stage by the clock, before any were timed.
_TRIAL_STEPS = 16
# Within a long stage, the gap between marks starts at this many steps and doubles.
_FIRST_GAP = 4096
# More steps than a stage can take, where only its deadline is to end it.
ENDLESS = 2**30


class Rate(NamedTuple):
    """For one chain: a step, and its set-up and reading back. Checkpoints hold this order."""

    seconds_per_step: float = 0.0
    overhead_per_chain: float = 0.0


class Finished(NamedTuple):
    """A round's outcome, and the plan that repeats it."""

    plan: Plan
    outcome: Outcome

    @property
    def least_cost(self) -> float:
        least: float = self.outcome.costs.min().item()
        return least


class Round:
    """The plan's schedule is `Stages`. Whenever their lengths change, the chains get a new plan."""

    def __init__(
        self,
        request: SolveRequest,
        plan: Plan,
        deadline: float | None,
        hardware: Hardware,
        monitor: Monitor,
        start: Snapshot | None = None,
    ) -> None:
        """Without a deadline, the stages take the steps that the plan gives them."""
        assert isinstance(plan.schedule, Stages) and plan.schedule.steps is not None
        self._levels, self._lengths = plan.schedule.levels, plan.schedule.steps
        self.deadline, self._monitor, self._clock = deadline, monitor, monitor.clock
        self._is_resumed = start is not None
        # Whether patience has shortened a stage.
        self.was_hurried = False
        # By the clock, no stage is given fewer.
        self.least_stage_steps = 0
        # Whether it may take only a few of its stages, where time is short.
        self.may_thin_stages = False

        began = self._clock.seconds()
        plan = replace(plan, steps=int(self._lengths.sum()), continues=True)
        self.chains = open_chains(plan, hardware, monitor, start)
        self._setup_seconds, self._seconds_per_step = self._clock.seconds() - began, 0.0

        self._rules = request.rules_for(plan)
        # A bound that is seldom reached is not worth further round trips, or an idle GPU.
        is_far = self.chains.is_remote or (hardware.name == "cuda" and deadline is not None)
        spaced = request.rules if is_far else self._rules
        self._spacing = spacing_of(spaced, plan.chains * plan.spec.effort)
        self._patience: StagePatience | None = None
        if request.patience is not None:
            stages, sweep = len(self._levels), -(-plan.problem.space.size // plan.move.effort)
            self._patience = patience = StagePatience(request.patience, monitor, stages, sweep)
            self._spacing = min(patience.spacing(), self._spacing or patience.spacing())

    def run(self, overhead_per_chain: float) -> None:
        """Until the round ends, or the monitor has a reason to stop."""
        loop.run(self.chains, self._marks(overhead_per_chain), self._monitor, self._rules)

    def finish(self) -> tuple[Finished, Rate]:
        if self._monitor.reason in (StopReason.INTERRUPTED, StopReason.CALLBACK):
            self._cool_after_stop()
        self._end_stages(len(self._levels))
        began, outcome = self._clock.seconds(), self.chains.outcome()
        overhead = self._setup_seconds + self._clock.seconds() - began
        if self.chains.is_remote:  # that is for each trip, and hardly grows with the chains
            overhead = 0
        count = self.chains.count
        rate = Rate(self._seconds_per_step / count, overhead / count)
        return Finished(self.chains.plan, outcome), rate

    def _cool_after_stop(self) -> None:
        """Hot chains are far from their best. A budget of steps still holds."""
        most = self.chains.plan.steps if self.deadline is None else None
        seconds = min(_SECONDS_AFTER_STOP, self._monitor.seconds_left())
        marks = self._marks_by_clock(self._clock.seconds() + seconds, most)
        loop.run(self.chains, marks, self._monitor, after_stop=True)

    def _marks(self, overhead_per_chain: float) -> Iterator[Mark]:
        if not self._is_resumed:
            self._monitor.renew_patience()
            yield Mark(0)
        if self.deadline is None:
            yield from self._marks_by_steps()
            return
        # Where it was not measured, reading the chains back is guessed to be like setting them up.
        reading = overhead_per_chain * self.chains.count - self._setup_seconds
        deadline = self.deadline - max(reading, self._setup_seconds)
        seconds_each = (deadline - self._clock.seconds()) / len(self._levels)
        if self.may_thin_stages and 0 < seconds_each < _SHORTEST_STAGE_SECONDS:
            yield from self._marks_of_few_stages(deadline)
        else:
            yield from self._marks_by_clock(deadline)

    def _marks_by_steps(self) -> Iterator[Mark]:
        count, stride = len(self._levels), 1
        if self.chains.is_remote and self._spacing is None:
            stride = max(1, count // _FEWEST_STRIDES)
        for stage in range(0, count, stride):
            yield from self._marks_through(range(stage, min(count, stage + stride)))

    def _marks_by_clock(self, deadline: float, most_steps: int | None = None) -> Iterator[Mark]:
        """Gives each stage that has not begun an equal share of the time."""
        count = len(self._levels)
        self._end_stages(count)
        stage = first = int(self._lengths.nonzero()[0].max(initial=-1)) + 1
        began = self._clock.seconds()
        each = (deadline - began) / max(1, count - first)
        while stage < count and (now := self._clock.seconds()) < deadline:
            # Where steps are slow or few, some stages are passed over.
            stage = min(max(stage, first + int((now - began) / each)), count - 1)
            if most_steps is not None:
                stage = max(stage, count - (most_steps - self.chains.step))
                if stage == count:
                    return
            stride, steps = 1, _TRIAL_STEPS
            if self._seconds_per_step:
                wanted = int(self.chains.trip_seconds / each)
                stride = max(1, min(wanted, count // _FEWEST_STRIDES, count - stage))
            ends_at = began + (stage - first + stride) * each
            if self._seconds_per_step:
                steps = max(1, int((ends_at - now) / self._seconds_per_step) // stride)
            steps = max(steps, self.chains.fewest_steps, self.least_stage_steps)
            if most_steps is not None:
                steps = min(steps, (most_steps - self.chains.step) // (count - stage))
            lengths = self._lengths.copy()
            lengths[stage : stage + stride] = steps
            self._replan(lengths)
            # A stage that proves slower than reckoned may overrun by its own length.
            cutoff = min(deadline, ends_at + stride * each)
            yield from self._marks_through(range(stage, stage + stride), cutoff)
            stage += stride

    def _marks_of_few_stages(self, deadline: float) -> Iterator[Mark]:
        """Evenly spaced ones, up to the coldest. With all, the time would go to changing stages."""
        began, count = self._clock.seconds(), len(self._levels)
        # The coldest gets the time of two, since the one before may overrun by a chunk.
        taken = max(1, int((deadline - began) / _SHORTEST_STAGE_SECONDS) - 1)
        for nth in range(1, taken + 1):
            ends_at = deadline if nth == taken else began + nth * _SHORTEST_STAGE_SECONDS
            if self._clock.seconds() < ends_at:
                stage, lengths = count * nth // taken - 1, self._lengths.copy()
                lengths[stage] = ENDLESS
                self._replan(lengths)
                yield from self._marks_through(range(stage, stage + 1), ends_at)

    def _marks_through(self, stages: range, deadline: float = math.inf) -> Iterator[Mark]:
        """Up to the end of some stages. They end early at the deadline, or when patience is out."""
        chains = self.chains
        begin, end = (int(self._lengths[:stage].sum()) for stage in (stages.start, stages.stop))
        if end <= chains.step:
            return
        began, first_step = self._clock.seconds(), chains.step
        mark, patience = begin, self._patience
        may_end_at = begin + patience.least_steps(stages.start) if patience else end
        while mark < end:
            if patience and mark == chains.step >= may_end_at and patience.is_out():
                self.was_hurried = True
                break
            following = end
            if self._spacing is not None:
                following = min(following, mark + min(self._spacing, max(_FIRST_GAP, mark)))
            mark = min(following, may_end_at) if mark < may_end_at else following
            if mark > chains.step:
                yield Mark(mark, deadline)
                if chains.step < mark:
                    break
        if chains.step > first_step:
            self._seconds_per_step = (self._clock.seconds() - began) / (chains.step - first_step)
        self._end_stages(stages.stop)

    def _end_stages(self, count: int) -> None:
        """Cuts the first `count` stages to the steps that were taken."""
        ends = self._lengths[:count].cumsum()
        if ends[-1] > self.chains.step:
            taken = np.diff(np.minimum(ends, self.chains.step), prepend=0)
            self._replan(np.concatenate([taken, self._lengths[count:]]))

    def _replan(self, lengths: Array) -> None:
        self._lengths = lengths
        schedule = Stages(self._levels, lengths)
        self.chains.replan(replace(self.chains.plan, schedule=schedule, steps=int(lengths.sum())))
