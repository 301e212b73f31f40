"""Panels on how the search went, and the tests of whether each has anything to show."""

from collections.abc import Callable
from typing import Any

import numpy as np

from gpuanneal.arrays import Array, first_where
from gpuanneal.plots import labels
from gpuanneal.run_record import RunRecord
from gpuanneal.schedules import ModifiedLam, SelfTuningLam
from gpuanneal.schedules.lam_target import target_at

Panel = Callable[[Any, RunRecord], None]

# This share of the steps is the opening, whose random states and pilots would dwarf the rest.
_OPENING = 0.05
# This share of the samples at either extreme are spikes, as when a round starts from random states.
_SPIKES = 0.05
# A curve needs this many samples.
_FEWEST_SAMPLES = 4
# An acceptance rate is flat if it moves by less than this after the opening.
_LEAST_SWING = 0.25
# A histogram needs this many chains, and this many different costs among them.
_FEWEST_CHAINS, _FEWEST_COSTS = 16, 3
_MOST_BINS = 30
# Real costs that differ by less than this share of their size differ only by rounding.
_ROUNDING = 1e-9
# Costs that span more than this factor get a logarithmic axis.
_WIDEST_LINEAR = 10


def telling_panels(result: RunRecord, *, beside_answer: bool) -> list[Panel]:
    """Those that are neither empty nor flat. With no answer to look at, a flat best stays."""
    history, panels = result.history, list[Panel]()
    if np.isfinite(history.best_cost).sum() >= _FEWEST_SAMPLES:
        found = step_of_best(result)
        if not beside_answer or found is None or _is_late(found, result):
            panels.append(convergence)
    rates = _finite(history.acceptance_rate[_is_late(history.steps, result)])
    # A rate is worth seeing beside its target, or where its fall explains the convergence.
    if len(rates) >= _FEWEST_SAMPLES and (
        _has_target(result)
        or (convergence in panels and np.ptp(_usual_range(rates)) >= _LEAST_SWING)
    ):
        panels.append(acceptance)
    costs = _finite(result.costs)
    # Chains that cooperate are largely copies of each other, so their spread means little.
    if result._independent and len(costs) >= _FEWEST_CHAINS and _levels(costs) >= _FEWEST_COSTS:
        panels.append(spread)
    return panels


def step_of_best(result: RunRecord) -> int | None:
    """The first sampled step with the best cost. None if it came after the steps, or never."""
    history = result.history
    is_best = history.best_cost == result.best_cost
    if result.costs.dtype.kind == "f":
        is_best = np.isclose(history.best_cost, result.best_cost, rtol=_ROUNDING, atol=0)
    sample = first_where(is_best)
    return None if sample is None else int(history.steps[sample])


def convergence(axes: Any, result: RunRecord) -> None:
    history = result.history
    sign, quantity = _sense(result)
    mean, best = sign * history.mean_cost, sign * history.best_cost
    current = "mean" if len(result.costs) > 1 else "current"
    axes.plot(history.steps, mean, color="0.6", linewidth=1, label=current)
    axes.plot(history.steps, best, color="C0", label="best")
    is_late = _is_late(history.steps, result)
    shown = np.r_[_usual_range(_finite(mean[is_late])), _finite(best[is_late])]
    if len(shown) and _levels(shown) > 1:
        low, high = shown.min(), shown.max()
        if 0 < _WIDEST_LINEAR * low < high:
            axes.set_yscale("log")
        else:
            axes.set_ylim(low - (high - low) / 10, high + (high - low) / 10)
    axes.set_ylabel(quantity)
    _label_steps(axes)
    labels.head(axes, "Convergence")


def acceptance(axes: Any, result: RunRecord) -> None:
    history, settings = result.history, result.settings
    # A rate belongs to the middle of the steps that it covers.
    middles = (history.steps[1:] + history.steps[:-1]) / 2
    axes.plot(middles, history.acceptance_rate[1:], color="C0")
    if _has_target(result):
        steps = np.linspace(0, min(history.steps[-1], settings["steps"]), 400)
        targets = target_at(steps / max(1, settings["steps"]))
        axes.plot(steps, targets, "--", color="C1", label="Lam's target")
    axes.set_ylim(0, 1.02)
    _label_steps(axes)
    labels.head(axes, "Acceptance rate")


def spread(axes: Any, result: RunRecord) -> None:
    sign, quantity = _sense(result)
    values = sign * _finite(result.costs)
    low, high = values.min(), values.max()
    if result.costs.dtype.kind == "i" and high - low < _MOST_BINS:
        axes.hist(values, np.arange(low - 0.5, high + 1), color="C0")
        axes.locator_params(axis="x", integer=True)
    else:
        axes.hist(values, _MOST_BINS, color="C0")
    labels.head(axes, "Each chain's best")
    axes.set(xlabel=quantity, ylabel="chains")
    axes.locator_params(axis="x", nbins=3)
    axes.locator_params(axis="y", integer=True, nbins=5)


def _is_late(steps: Array | int, result: RunRecord) -> Any:
    return steps >= _OPENING * result.history.steps[-1]


def _has_target(result: RunRecord) -> bool:
    """Whether the schedule steers the acceptance rate along one known curve."""
    settings = result.settings
    steers = isinstance(settings["schedule"], ModifiedLam | SelfTuningLam)
    return steers and "restarts" not in settings


def _sense(result: RunRecord) -> tuple[int, str]:
    """The sign that turns costs into the numbers of the figure's title, and their name."""
    if result.problem.maximize and result.objective == -result.best_cost:
        return -1, "objective"
    return 1, "cost"


def _label_steps(axes: Any) -> None:
    from matplotlib.ticker import EngFormatter

    axes.set_xlabel("steps of each chain")
    axes.locator_params(axis="x", nbins=5, integer=True)
    axes.xaxis.set_major_formatter(EngFormatter(sep=""))


def _finite(values: Array) -> Array:
    return np.asarray(values[np.isfinite(values)], np.float64)


def _usual_range(values: Array) -> Array:
    return np.quantile(values, [_SPIKES, 1 - _SPIKES]) if len(values) else values


def _levels(values: Array) -> int:
    """How many values differ by more than rounding."""
    ordered = np.sort(values)
    return 1 + int((np.diff(ordered) > _ROUNDING * np.abs(ordered[1:])).sum())
