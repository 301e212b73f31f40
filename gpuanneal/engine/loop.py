"""The one loop that advances chains."""

import itertools
from collections.abc import Iterable, Sequence

from gpuanneal.engine.chains import Chains
from gpuanneal.engine.leader import Leader
from gpuanneal.engine.marks import Mark, marks_of_run
from gpuanneal.engine.monitor import Monitor
from gpuanneal.engine.snapshot import Outcome
from gpuanneal.engine.stop_rules import Exhausted, Frozen, StopRule, spacing_of
from gpuanneal.errors import WorkersLostError
from gpuanneal.stop_reason import StopReason


def run(
    chains: Chains,
    marks: Iterable[Mark],
    monitor: Monitor,
    rules: Sequence[StopRule] = (),
    *,
    after_stop: bool = False,
) -> None:
    """Takes the chains from mark to mark, until the marks end or the monitor has a reason to stop.

    A mark is asked for only once the one before is passed, so it may depend on how the run went.
    With `after_stop`, only the marks and the time limit end it.
    """

    def stopped() -> bool:
        return monitor.reason is not None and not after_stop

    leader = Leader(chains)
    try:
        for mark in marks:
            began = chains.step
            while chains.step < mark.step and not stopped():
                if (seconds_left := monitor.seconds_left(mark.deadline)) <= 0:
                    break
                monitor.checkpoints.save_if_due()
                monitor.count(chains.advance(mark.step, seconds_left), chains.count)
                if chains.step < mark.step:
                    monitor.look(chains, leader, rules, at_mark=False)

            moved, overdue = chains.step > began, monitor.clock.seconds() >= mark.deadline
            if chains.step == mark.step or (moved and overdue and not stopped()):
                monitor.look(chains, leader, rules, at_mark=True)
            elif moved and not chains.trip_seconds:
                monitor.record(chains)
            if chains.step < mark.step and monitor.seconds_left() <= 0:
                monitor.stop(StopReason.TIME_LIMIT)
                return
            if stopped():
                return
    except KeyboardInterrupt:
        monitor.abort(StopReason.INTERRUPTED)
    except WorkersLostError:
        monitor.abort(reason_after_loss(monitor))


def run_plan(
    chains: Chains, monitor: Monitor, rules: Sequence[StopRule], *, resumed: bool = False
) -> Outcome:
    """Takes the plan's steps, and leaves the reason for stopping in the monitor."""
    plan, steps = chains.plan, chains.plan.steps
    if plan.problem.space.count() == 1:
        rules, steps = [*rules, Exhausted()], 0
    if plan.schedule.can_freeze and plan.restarts is None:
        rules = [*rules, Frozen()]
    marks: Iterable[Mark] = [Mark(steps)]
    # Where a mark costs a round trip and no rule needs one, the history follows the clock.
    if not chains.trip_seconds or any(rule.needs_marks for rule in rules):
        size = plan.problem.space.size
        marks = marks_of_run(steps, plan.chains, size, spacing_of(rules, plan.chains))
    ahead = (mark for mark in marks if mark.step > chains.step)
    run(chains, ahead if resumed else itertools.chain([Mark(0)], ahead), monitor, rules)
    if chains.step == steps:
        monitor.stop(StopReason.STEPS)
    monitor.checkpoints.close()
    return chains.outcome()


def reason_after_loss(monitor: Monitor) -> StopReason:
    return StopReason.TIME_LIMIT if monitor.seconds_left() <= 0 else StopReason.WORKERS_LOST
