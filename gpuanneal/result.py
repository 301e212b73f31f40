"""What a run returns."""

import math
import os
import warnings
from dataclasses import dataclass
from typing import Any

from gpuanneal.engine.monitor import Monitor
from gpuanneal.engine.plan import Plan
from gpuanneal.engine.snapshot import Outcome
from gpuanneal.run_record import RunRecord
from gpuanneal.stop_reason import StopReason
from gpuanneal.storage import results

LATE_START_WARNING = "time_limit ran out during set-up, so few steps were taken. Give it more time"


@dataclass(frozen=True, eq=False, repr=False)
class Result(RunRecord):
    """The best state of each chain, and how the run went."""

    def plot(self, path: str | os.PathLike[str] | None = None) -> Any:
        """A Matplotlib figure of the run and its best state, also saved to `path` if given."""
        from gpuanneal import plots

        return plots.draw(self, path)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes a versioned `.npz` file, which `ga.load_result` opens."""
        results.save(self, path)


def result_of(
    plan: Plan, outcome: Outcome, monitor: Monitor, backend: str, seed: int, target: float | None
) -> Result:
    assert monitor.reason is not None
    outcome = outcome.including(monitor.recounted_best)
    claims = {StopReason.OPTIMAL: outcome.costs.min()}
    if target is not None:
        claims[StopReason.TARGET] = plan.problem.objective(target)
    claimed = claims.get(monitor.reason, math.inf)
    states, costs = plan.problem.finished(outcome.states, outcome.costs, claimed)
    evaluations = monitor.tally.evaluations
    # `solve` spends time outside the run that it reports, and lost workers take chains with them.
    whole_run = evaluations <= plan.chains * plan.steps and len(outcome.costs) == plan.chains
    result = Result(
        problem=plan.problem,
        costs=costs,
        states=states,
        evaluations=evaluations,
        seconds=monitor.clock.seconds(),
        backend=backend,
        seed=seed,
        stop_reason=monitor.reason,
        history=monitor.recorder.history(),
        settings=plan.settings(),
        _final_states=outcome.final_states,
        _independent=plan.independent and whole_run,
    )
    if result.stop_reason is StopReason.TIME_LIMIT and monitor.began_late:
        warnings.warn(LATE_START_WARNING, stacklevel=3)
    best = result.best_state
    if remark := plan.problem.complaint(best, result.best_cost) or plan.problem.caveat(best):
        warnings.warn(remark, stacklevel=3)
    return result
