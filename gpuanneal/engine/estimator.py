"""Finds the temperatures worth visiting from the cost changes of sampled moves."""

from dataclasses import dataclass

import numpy as np

from gpuanneal import rng
from gpuanneal.arrays import Array
from gpuanneal.backends import Hardware
from gpuanneal.engine.monitor import Monitor
from gpuanneal.problems import Problem
from gpuanneal.schedules.base import COLDEST, HOTTEST
from gpuanneal.space_moves import Move
from gpuanneal.space_moves.base import Proposals

# Enough to place a temperature within a few per cent.
SAMPLES = 512
# As many entries as array code prices in a moment.
_ENTRIES = 2**21
# Keeps these streams apart from the chains' own.
_PURPOSE = 2**63
# Each state is tried at several steps, but there are never fewer states than this.
_FEWEST_STATES, _MOST_TRIES = 8, 16
# Where no move changes the cost, any temperatures will do.
_WHEN_FLAT = 1.0, 0.01
_START_ACCEPTANCE = 0.5
# At the end, a rise at this quantile is so many temperatures high: it passes 6 times in a million.
_SMALL_CHANGES, _FREEZING_RATIO = 0.02, 12
# At this ratio between a rise and the temperature, the rise never passes; at its inverse, nearly
# always. Each halving of the interval between the two doubles the precision.
_DECISIVE_RATIO, _HALVINGS = 64, 20


@dataclass(frozen=True)
class TemperatureEstimator:
    """Tries a move out. What it finds depends on the seed, and not on the backend."""

    problem: Problem
    move: Move
    seed: int
    hardware: Hardware
    monitor: Monitor

    def changes(self, count: int, around: Array | None = None) -> Array:
        """The finite cost changes of up to `count` proposals, from random states or `around`."""
        problem, move = self.problem, self.move
        affordable = min(count, _ENTRIES // max(1, problem.pricing_width())) // move.effort
        count = max(_FEWEST_STATES, affordable)
        rounds = min(_MOST_TRIES, count // _FEWEST_STATES)
        streams = rng.Streams.seeded(rng.derive(self.seed, _PURPOSE), range(count // rounds))
        if around is None:
            states = problem.space.draw(streams)
        else:
            states = around[np.arange(len(streams)) % len(around)]
        costs = self.hardware.price(problem, states)
        scales = np.tile(move.initial_scales(problem), (len(states), 1))
        changes = []
        # A move may depend on the step, so the steps are scattered.
        for step in rng.splitmix(self.seed, np.arange(1, rounds + 1)) >> np.uint64(33):
            proposals = Proposals(problem, states.copy(), streams, int(step), scales)
            move.propose(proposals)
            with np.errstate(invalid="ignore"):  # inf − inf
                changes.append(self.hardware.price(problem, proposals.states) - costs)
            if self.monitor.is_over():
                break
        every = np.concatenate(changes).astype(np.float64)
        return np.asarray(every[np.isfinite(every)])

    def temperature_range(self, count: int = SAMPLES) -> tuple[float, float]:
        """A start at which half of the changes would pass as rises, and an end that freezes.

        Changes near a good state are smaller than those seen here, so the end goes by the smallest.
        """
        if self.problem.space.count() == 1:
            return _WHEN_FLAT
        if known := self.move.temperature_range(self.problem):
            return within_range(known[0]), within_range(known[1])
        sizes = np.abs(self.changes(count))
        sizes = np.clip(sizes[sizes > 0], COLDEST, HOTTEST)
        if not len(sizes):
            return _WHEN_FLAT
        start = temperature_for(sizes, _START_ACCEPTANCE)
        small = min(float(np.quantile(sizes, _SMALL_CHANGES)), start)
        return start, within_range(small / _FREEZING_RATIO)

    def uphill_acceptance(self, temperature: float, around: Array) -> float:
        """The share of the uphill moves from these states that pass at a temperature."""
        changes = self.changes(SAMPLES, around)
        rises = np.minimum(changes[changes > 0], HOTTEST)
        with np.errstate(under="ignore"):
            return float(np.exp(-rises / temperature).mean()) if len(rises) else 0.0


def temperature_for(rises: Array, acceptance: float) -> float:
    """The temperature at which this share of the rises would be accepted."""
    rises = np.clip(rises, COLDEST, HOTTEST)
    low, high = float(rises.min()) / _DECISIVE_RATIO, float(rises.max()) * _DECISIVE_RATIO
    for _ in range(_HALVINGS):
        middle = low * (high / low) ** 0.5
        with np.errstate(under="ignore"):
            too_hot = np.exp(-rises / middle).mean() > acceptance
        low, high = (low, middle) if too_hot else (middle, high)
    return within_range(high)


def within_range(temperature: float) -> float:
    """Rounded to single precision, so that the last bits of a sum or an exponential drop out."""
    return float(np.float32(min(max(temperature, 2 * COLDEST), HOTTEST / 2)))
