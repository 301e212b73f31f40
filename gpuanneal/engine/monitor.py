"""Keeps track of one call, over all of its runs."""

import contextlib
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from gpuanneal.engine.budget import Budget, Clock
from gpuanneal.engine.chains import Chains
from gpuanneal.engine.checkpoint_writer import CheckpointWriter
from gpuanneal.engine.interrupts import Interrupts
from gpuanneal.engine.leader import Leader
from gpuanneal.engine.progress import Bar
from gpuanneal.engine.snapshot import Recounted
from gpuanneal.engine.stop_rules import Status, StopRule
from gpuanneal.history import Recorder, Sample
from gpuanneal.stop_reason import StopReason

# A call that is resumed from a checkpoint goes on after these.
_PAUSES = (
    StopReason.TIME_LIMIT,
    StopReason.CALLBACK,
    StopReason.INTERRUPTED,
    StopReason.WORKERS_LOST,
)
# However long set-up took, chains get this share of the limit for steps, up to so many seconds.
_LEAST_SHARE, _LEAST_SECONDS = 0.25, 0.1


class Tally(NamedTuple):
    """`steps` counts for one chain, the others for all. Checkpoints hold them in this order."""

    steps: int = 0
    evaluations: int = 0
    acceptances: int = 0


class Gain(NamedTuple):
    """A best cost, and the step of the first mark that had it. Checkpoints hold this order."""

    cost: float = math.inf
    step: int = 0


class Monitor:
    """Tests the rules after each chunk, and tells the bar and the history what it saw."""

    def __init__(self, budget: Budget) -> None:
        self.budget, self.clock = budget, Clock()
        self._least_seconds = min(_LEAST_SHARE * budget.seconds, _LEAST_SECONDS)
        self.tally, self.last_gain, self.best_cost = Tally(), Gain(), math.inf
        self.recorder, self.checkpoints = Recorder(), CheckpointWriter()
        self._interrupts, self._bar = Interrupts(), Bar(False)
        # Chains whose running costs have drifted may give up their best state for a worse one.
        self.recounted_best: Recounted | None = None
        # Whether setting up alone used the time limit.
        self.began_late = False
        self._reason: StopReason | None = None
        # The first reason that also ends a resumed call.
        self._final_reason: StopReason | None = None

    @contextlib.contextmanager
    def watching(self, progress: bool | None) -> Iterator[None]:
        self._bar = Bar(progress)
        # SIGTERM is worth deferring only if there is a checkpoint to write.
        with (
            contextlib.closing(self._bar),
            self._interrupts.deferred(sigterm=self.checkpoints.active),
        ):
            yield

    @property
    def reason(self) -> StopReason | None:
        """Why the call must end, once it must."""
        return StopReason.INTERRUPTED if self._interrupts.received else self._reason

    @property
    def idle_steps(self) -> int:
        return self.tally.steps - self.last_gain.step

    def seconds_left(self, deadline: float = math.inf) -> float:
        return min(deadline, self.budget.seconds) - self.clock.seconds()

    def leave_time_for_steps(self) -> None:
        """Moves the limit back if need be, since chains that never stepped hold random states."""
        if not self.tally.steps and (left := self.seconds_left()) < self._least_seconds:
            self.began_late |= left <= 0
            seconds = self.budget.seconds - left + self._least_seconds
            self.budget = replace(self.budget, seconds=seconds)

    def is_over(self) -> bool:
        """Whether the time is spent, and no later call will resume this one."""
        return self.seconds_left() <= 0 and not self.checkpoints.active

    def stop(self, reason: StopReason) -> None:
        self._reason = self._reason or reason
        if reason not in _PAUSES:
            self._final_reason = self._final_reason or reason

    def abort(self, reason: StopReason) -> None:
        """Stops where the chains cannot be saved: they are gone, or in the middle of a step."""
        self.checkpoints.abandon()
        if reason is StopReason.INTERRUPTED and self._interrupts.received:
            raise KeyboardInterrupt  # for the second time
        self.stop(reason)

    def abort_for_lost_workers(self) -> None:
        self.abort(StopReason.TIME_LIMIT if self.seconds_left() <= 0 else StopReason.WORKERS_LOST)

    def renew_patience(self) -> None:
        """For new chains, which have only their own best to beat."""
        self.last_gain = Gain(step=self.tally.steps)

    def add_evaluations(self, count: int) -> None:
        """Of states that are priced without a step."""
        self.tally = self.tally._replace(evaluations=self.tally.evaluations + count)

    def add_steps(self, steps: int, chains: int) -> None:
        tally = self.tally
        self.tally = Tally(
            tally.steps + steps, tally.evaluations + steps * chains, tally.acceptances
        )

    def check_rules(
        self, chains: Chains, leader: Leader, rules: Sequence[StopRule], *, at_mark: bool
    ) -> None:
        """After a chunk. It also brings the best cost, the history and the bar up to date."""
        leader.refresh()
        self.best_cost = min(self.best_cost, leader.cost)
        if at_mark and leader.cost < self.last_gain.cost:
            self.last_gain = Gain(leader.cost, self.tally.steps)
        if at_mark and leader.is_doubtful:
            self._keep(Recounted(leader.true_cost, leader.state))
        if at_mark or chains.is_remote:  # on workers, marks may be few
            self.sample_history(chains)
        steps, evaluations, seconds = self.tally.steps, self.tally.evaluations, self.clock.seconds()
        objective = chains.plan.problem.objective(self.best_cost)
        rate = evaluations / max(seconds, 1e-9)
        self._bar.show(self.budget.share_spent(steps, seconds), objective, rate)
        status = Status(chains, leader, steps, evaluations, seconds, self.idle_steps)
        for rule in rules:
            if (at_mark or not rule.needs_marks) and rule.is_met(status):
                self.stop(rule.reason)

    def _keep(self, best: Recounted) -> None:
        if self.recounted_best is None or best.cost < self.recounted_best.cost:
            self.recounted_best = best

    def sample_history(self, chains: Chains) -> None:
        seen = chains.observe()
        self.tally = self.tally._replace(acceptances=self.tally.acceptances + seen.acceptances)
        self.recorder.add(
            Sample(
                steps=self.tally.steps,
                seconds=self.clock.seconds(),
                best_cost=self.best_cost,
                mean_cost=seen.mean_cost,
                temperature=seen.temperature,
                acceptances=self.tally.acceptances,
                evaluations=self.tally.evaluations,
            )
        )

    def saved(self) -> dict[str, Any]:
        """What a checkpoint keeps of it."""
        return {
            "reason": self._final_reason,
            "seconds": self.clock.seconds(),
            "counts": self.tally,
            "last_gain": self.last_gain,
            "history": self.recorder.saved(),
        }

    def resume(self, saved: dict[str, Any]) -> None:
        if saved["reason"] is not None:
            self.stop(StopReason(saved["reason"]))
        self.tally, self.last_gain = Tally(*saved["counts"]), Gain(*saved["last_gain"])
        self.recorder.resume(saved["history"])
        self.clock.add(saved["seconds"])
        self.best_cost = self.recorder.latest().best_cost
        if not self.budget.by_clock:  # each call may then spend the time limit
            self.budget = replace(self.budget, seconds=self.budget.seconds + saved["seconds"])
