"""Carries out a plan, in batches where the chains do not fit on the device together."""

import numpy as np

from gpuanneal.backends import Backend
from gpuanneal.driver.pacing import marks
from gpuanneal.driver.plan import Plan
from gpuanneal.driver.run import Outcome, Run
from gpuanneal.driver.watch import Watch


def execute(plan: Plan, backend: Backend, watch: Watch) -> Outcome:
    """Runs every chain, and leaves the reason for stopping in `watch`."""
    batches = _batches(plan, backend)
    outcomes, reasons = [], set()
    for number, chains in enumerate(batches):
        now = watch.seconds()
        deadline = now + (watch.time_limit - now) / (len(batches) - number)
        run = Run(plan, backend, watch, chains)
        finished = _run_through(run, plan, watch, deadline)
        reasons.add("steps" if finished else "frozen" if run.is_frozen() else "time_limit")
        outcomes.append(run.outcome())
        del run  # frees the device for the next batch
    watch.stop(min(reasons, key=("time_limit", "steps", "frozen").index))
    if len(outcomes) == 1:
        return outcomes[0]
    return Outcome(
        np.concatenate([outcome.costs for outcome in outcomes]),
        np.concatenate([outcome.states for outcome in outcomes]),
        np.concatenate([outcome.final_states for outcome in outcomes]),
    )


def _run_through(run: Run, plan: Plan, watch: Watch, deadline: float) -> bool:
    run.advance_to(0, deadline)
    if plan.problem.space.count() == 1:
        watch.stop("optimal")
    every_mark = marks(plan.steps, plan.chains, plan.problem.space.size, watch.spacing(plan.chains))
    return all(run.advance_to(mark, deadline) for mark in every_mark)


def _batches(plan: Plan, backend: Backend) -> list[range]:
    plan.check_memory(backend)
    capacity = backend.capacity(plan.work)
    if capacity is None:
        return [range(plan.chains)]
    if capacity == 0:
        raise ValueError(
            f"states of {plan.problem.space.size} values do not fit in the GPU's free memory"
        )
    if capacity < plan.chains and not plan.independent:
        raise ValueError(
            f"chains={plan.chains} cannot run in batches, because they cooperate or reanneal, "
            f"and only {capacity} fit in the GPU's free memory"
        )
    every = range(plan.chains)
    return [every[first : first + capacity] for first in every[::capacity]]
