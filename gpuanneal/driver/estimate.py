"""Finds the temperatures worth visiting from the cost changes of sampled moves."""

from dataclasses import dataclass

import numpy as np

from gpuanneal import rng
from gpuanneal.arrays import Array
from gpuanneal.backends import Backend
from gpuanneal.problems import Problem
from gpuanneal.schedules.base import COLDEST, HOTTEST
from gpuanneal.space_moves import Move
from gpuanneal.space_moves.base import Proposals

SAMPLES = 512
# As many entries as array code prices in a moment.
_ENTRIES = 2**21
# Keeps these streams apart from the chains' own.
_PURPOSE = 2**63
_WHEN_FLAT = 1.0, 0.01


@dataclass(frozen=True)
class Probe:
    """Tries a move out. What it finds depends on the seed, and not on the backend."""

    problem: Problem
    move: Move
    seed: int
    backend: Backend

    def changes(self, count: int, around: Array | None = None) -> Array:
        """The finite cost changes of up to `count` proposals, from random states or `around`."""
        problem, move = self.problem, self.move
        count = max(8, min(count, _ENTRIES // max(1, problem.pricing_width())) // move.effort)
        rounds = min(16, count // 8)
        streams = rng.Streams.seeded(rng.derive(self.seed, _PURPOSE), range(count // rounds))
        if around is None:
            states = problem.space.draw(streams)
        else:
            states = around[np.arange(len(streams)) % len(around)]
        costs = self.backend.price(problem, states)
        scales = np.tile(move.initial_scales(problem), (len(states), 1))
        changes = []
        # A move may depend on the step, so the steps are scattered.
        for step in rng.splitmix(self.seed, np.arange(1, rounds + 1)) >> np.uint64(33):
            proposals = Proposals(problem, states.copy(), streams, int(step), scales)
            move.propose(proposals)
            with np.errstate(invalid="ignore"):  # inf − inf
                changes.append(self.backend.price(problem, proposals.states) - costs)
        every = np.concatenate(changes).astype(np.float64)
        return np.asarray(every[np.isfinite(every)])

    def temperature_range(self, count: int = SAMPLES) -> tuple[float, float]:
        """A start at which half of the changes would pass as rises, and an end that freezes.

        Changes near a good state are smaller than those seen here, so the end goes by the smallest.
        """
        if self.problem.space.count() == 1:
            return _WHEN_FLAT
        sizes = np.abs(self.changes(count))
        sizes = np.clip(sizes[sizes > 0], COLDEST, HOTTEST)
        if not len(sizes):
            return _WHEN_FLAT
        start = temperature_for(sizes, 0.5)
        return start, within_range(min(float(np.quantile(sizes, 0.02)), start) / 12)


def temperature_for(rises: Array, acceptance: float) -> float:
    """The temperature at which this share of the rises would be accepted."""
    rises = np.clip(rises, COLDEST, HOTTEST)
    low, high = float(rises.min()) / 64, float(rises.max()) * 64
    for _ in range(20):
        middle = low * (high / low) ** 0.5
        with np.errstate(under="ignore"):
            too_hot = np.exp(-rises / middle).mean() > acceptance
        low, high = (low, middle) if too_hot else (middle, high)
    return within_range(high)


def within_range(temperature: float) -> float:
    """Rounded to single precision, so that the last bits of a sum or an exponential drop out."""
    return float(np.float32(min(max(temperature, 2 * COLDEST), HOTTEST / 2)))
