"""Carries out a plan from its start, or from a checkpoint."""

from gpuanneal.backends import Backend
from gpuanneal.driver.fleet import open_runner
from gpuanneal.driver.pacing import marks
from gpuanneal.driver.plan import Plan
from gpuanneal.driver.snapshot import Outcome, Snapshot
from gpuanneal.driver.watch import Watch


def execute(plan: Plan, backend: Backend, watch: Watch, start: Snapshot | None = None) -> Outcome:
    """Runs every chain, and leaves the reason for stopping in `watch`."""
    run = open_runner(plan, backend, watch, start)
    watch.keeper.follow(lambda: {"island": plan.island, "chains": vars(run.snapshot())})
    if start is None:
        run.advance_to(0)
    if plan.problem.space.count() == 1:
        watch.stop("optimal")
    spacing = watch.spacing(plan.chains)
    every = marks(plan.steps, plan.chains, plan.problem.space.size, spacing)
    # Where a mark is dear and no rule needs it, the history follows the clock.
    ahead = (
        mark for mark in ([plan.steps] if run.pace and not spacing else every) if mark > run.step
    )
    finished = all(run.advance_to(mark, watch.time_limit) for mark in ahead)
    watch.stop("steps" if finished else "frozen" if run.is_frozen() else "time_limit")
    watch.keeper.close()
    return run.outcome()
