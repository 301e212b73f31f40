"""The temperatures that `solve` visits. All are relative, so the cost's unit does not matter."""

import math

import numpy as np

from gpuanneal.arrays import Array
from gpuanneal.driver import estimate
from gpuanneal.driver.snapshot import Outcome
from gpuanneal.problems import Problem
from gpuanneal.problems.hints import SolveHints
from gpuanneal.spaces import Reals


def cooling(problem: Problem, tuning: SolveHints, span: tuple[float, float], stages: int) -> Array:
    """Falls through the span, then quenches what still stirs."""
    start, end = span
    # A real variable gains one digit for every two that the temperature loses.
    share, fall = (0.3, 1e-14) if isinstance(problem.space, Reals) else (0.03, 1e-2)
    quench = max(1, round(share * stages))
    if tuning.power:
        main = np.linspace(1, (end / start) ** tuning.power, stages - quench) ** (1 / tuning.power)
    else:
        main = np.geomspace(1, end / start, stages - quench)
    return np.concatenate([start * main, end * np.geomspace(1, fall, quench + 1)[1:]])


def first_span(probe: estimate.Probe, tuning: SolveHints, samples: int) -> tuple[float, float]:
    """From moves between random states."""
    if isinstance(tuning.span, tuple):
        return _within_range(tuning.span)
    if math.isfinite(tuning.hottest):
        return _within_range((tuning.hottest, tuning.hottest / 30))
    start, end = probe.temperature_range(samples)
    return start, start * 1e-3 if isinstance(probe.problem.space, Reals) else end / 4


def refined_span(
    probe: estimate.Probe, tuning: SolveHints, samples: int, pilot: Outcome
) -> tuple[float, float] | None:
    """From the rises around good states, which are what a chain must climb."""
    good_states = pilot.states[np.argsort(pilot.costs, kind="stable")[:16]]
    if callable(tuning.span):
        return _within_range(tuning.span(good_states[0]))
    if tuning.span or isinstance(probe.problem.space, Reals):
        return None
    changes = (
        tuning.changes(good_states[0]) if tuning.changes else probe.changes(samples, good_states)
    )
    rises = changes[changes > 0]
    if len(rises) < 4:
        return None
    start, end = (estimate.temperature_for(rises, share) for share in tuning.acceptance)
    start = min(start, tuning.hottest)
    return _within_range((start, min(end, start / 2)))


def _within_range(span: tuple[float, float]) -> tuple[float, float]:
    return estimate.within_range(span[0]), estimate.within_range(span[1])
