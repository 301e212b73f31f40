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
    With `after_stop`, only the marks and the time limit end it. Time never forbids a first chunk.
    """

    def stopped() -> bool:
        return monitor.reason is not None and not after_stop

    leader = Leader(chains)
    monitor.leave_time_for_steps()
    try:
        for mark in marks:
            began = chains.step
            while chains.step < mark.step and not stopped():
                seconds_left = monitor.seconds_left(mark.deadline)
                if seconds_left <= 0 and monitor.tally.steps:
                    break
                monitor.checkpoints.save_if_due()
                monitor.add_steps(chains.advance(mark.step, seconds_left), chains.count)
                if chains.step < mark.step:
                    monitor.check_rules(chains, leader, rules, at_mark=False)

            # The mark was reached, or its own deadline stands in for it, or the call must end.
            reached, moved = chains.step == mark.step, chains.step > began
            overdue = moved and monitor.clock.seconds() >= mark.deadline and not stopped()
            if reached or overdue:
                monitor.check_rules(chains, leader, rules, at_mark=True)
            elif moved and not chains.is_remote:  # remote chains are sampled after every chunk
                monitor.sample_history(chains)
            if not reached and monitor.seconds_left() <= 0:
                monitor.stop(StopReason.TIME_LIMIT)
                return
            if stopped():
                return
    except KeyboardInterrupt:
        monitor.abort(StopReason.INTERRUPTED)
    except WorkersLostError:
        monitor.abort_for_lost_workers()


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
    if not chains.is_remote or any(rule.needs_marks for rule in rules):
        size = plan.problem.space.size
        marks = marks_of_run(steps, plan.chains, size, spacing_of(rules, plan.chains))
    ahead = (mark for mark in marks if mark.step > chains.step)
    run(chains, ahead if resumed else itertools.chain([Mark(0)], ahead), monitor, rules)
    monitor.checkpoints.close()
    outcome = chains.outcome()  # first, because workers may yet be lost
    if chains.step == steps:
        monitor.stop(StopReason.STEPS)
    return outcome
