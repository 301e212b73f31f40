"""How the search went."""

from typing import Any

import numpy as np

from gpuanneal.run_record import RunRecord
from gpuanneal.schedules import ModifiedLam, SelfTuningLam
from gpuanneal.schedules.lam_target import target_at


def convergence(axes: Any, result: RunRecord) -> None:
    history = result.history
    axes.plot(history.steps, history.mean_cost, color="0.6", label="mean of the chains")
    axes.plot(history.steps, history.best_cost, color="C0", label="best so far")
    # The random start would dwarf the rest.
    later = history.mean_cost[history.steps >= history.steps[-1] / 20]
    low, high = result.best_cost, later[np.isfinite(later)].max(initial=-np.inf)
    if 0 < 10 * low < high:
        axes.set_yscale("log")
    elif high - low > 1e-9 * abs(low):
        axes.set_ylim(low - (high - low) / 20, high + (high - low) / 3)
    axes.set(title="Convergence", xlabel="steps of each chain", ylabel="cost")
    axes.locator_params(axis="x", nbins=5)
    axes.legend(loc="upper right")


def acceptance(axes: Any, result: RunRecord) -> None:
    history, settings = result.history, result.settings
    # A rate belongs to the middle of the steps that it covers.
    middles = (history.steps[1:] + history.steps[:-1]) / 2
    axes.plot(middles, history.acceptance_rate[1:], color="C0", label="measured")
    if isinstance(settings["schedule"], ModifiedLam | SelfTuningLam) and "restarts" not in settings:
        steps = np.linspace(0, min(history.steps[-1], settings["steps"]), 400)
        targets = target_at(steps / max(1, settings["steps"]))
        axes.plot(steps, targets, "--", color="C1", label="Lam's target")
    axes.set(title="Acceptance rate", xlabel="steps of each chain", ylim=(0, 1.02))
    axes.locator_params(axis="x", nbins=5)
    axes.legend(loc="upper right")


def spread(axes: Any, result: RunRecord) -> None:
    costs = result.costs[np.isfinite(result.costs)].astype(np.float64)
    if len(costs):
        margin = max(abs(costs.min()) * 1e-9, 0.5 if costs.min() == costs.max() else 0)
        axes.hist(costs, 30, range=(costs.min() - margin, costs.max() + margin), color="C0")
    axes.set(title="Each chain's best", xlabel="cost", ylabel="chains")
    axes.locator_params(axis="x", nbins=4)
    axes.ticklabel_format(axis="x", useOffset=False)
