"""Finds the temperatures worth visiting from the cost changes of sampled moves."""

import numpy as np

from gpuanneal import rng
from gpuanneal.arrays import Array
from gpuanneal.moves import Move
from gpuanneal.moves.base import Proposals
from gpuanneal.problems import Problem
from gpuanneal.schedules.base import COLDEST, HOTTEST

_SAMPLES = 512
_ENTRIES = 2**21
# Keeps these streams apart from the chains' own.
_PURPOSE = 2**63


def sample_count(problem: Problem, most: int = _SAMPLES) -> int:
    """As many proposals as array code prices in a moment."""
    return min(most, max(8, _ENTRIES // max(1, problem.pricing_width())))


def sampled_changes(
    problem: Problem, move: Move, seed: int, count: int, around: Array | None = None
) -> Array:
    """The finite cost changes of `count` proposals, from random states or from `around`."""
    rounds = max(1, min(16, count // 8))
    streams = rng.Streams.seeded(rng.derive(seed, _PURPOSE), range(max(1, count // rounds)))
    if around is None:
        states = problem.space.draw(streams)
    else:
        states = around[np.arange(len(streams)) % len(around)].astype(problem.space.dtype)
    costs = problem.price_in_blocks(states)
    scales = np.tile(move.initial_scales(problem), (len(states), 1))
    changes = []
    # A move may depend on the step, so the steps are scattered.
    for step in rng.splitmix(seed, np.arange(1, rounds + 1)) >> np.uint64(33):
        proposals = Proposals(problem, states.copy(), streams, int(step), scales)
        move.propose(proposals)
        with np.errstate(invalid="ignore"):  # inf − inf
            changes.append(problem.price_in_blocks(proposals.states) - costs)
    every = np.concatenate(changes).astype(np.float64)
    return np.asarray(every[np.isfinite(every)])


def temperature_for(rises: Array, acceptance: float) -> float:
    """The temperature at which this share of the rises would be accepted."""
    low, high = float(rises.min()) / 64, float(rises.max()) * 64
    for _ in range(20):
        middle = low * (high / low) ** 0.5
        with np.errstate(under="ignore", over="ignore"):
            too_hot = np.exp(-rises / middle).mean() > acceptance
        low, high = (low, middle) if too_hot else (middle, high)
    return within_range(high)


def within_range(temperature: float) -> float:
    """Rounded to single precision, so that the last bits of a sum or an exponential drop out."""
    return float(np.float32(min(max(temperature, 2 * COLDEST), HOTTEST / 2)))


def temperature_range(
    problem: Problem, move: Move, seed: int, count: int | None = None
) -> tuple[float, float]:
    """A start at which half of the changes would pass as rises, and an end that freezes.

    Changes near a good state are smaller than those seen here, so the end goes by the smallest.
    """
    if problem.space.count() == 1:
        return 1.0, 0.01
    sizes = np.abs(sampled_changes(problem, move, seed, count or sample_count(problem)))
    sizes = np.clip(sizes[sizes > 0], COLDEST, HOTTEST)
    if not len(sizes):
        return 1.0, 0.01
    start = temperature_for(sizes, 0.5)
    return start, within_range(min(float(np.quantile(sizes, 0.02)), start) / 12)
