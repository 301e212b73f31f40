"""The temperatures of a quadratic problem, from the rises that a good state has to climb."""

import math
from typing import Any

import numpy as np

from gpuanneal import rng
from gpuanneal.arrays import Array
from gpuanneal.problems import scales
from gpuanneal.problems.quadratic.flip_chain import Coupled, FlipChain, salt_mask

# A spin glass is cooled between these multiples of its typical field.
_GLASS = 0.7, 0.1
# The rises that decide the answer are the small ones: those at this quantile.
_SMALL = 0.1
# A glass's last temperature is too hot if a small rise is less than this many times as large.
_TOO_HOT = 3
# Sweeps then go from this share of a large rise to this share of a small one.
_SWEEPS = 0.4, 1 / 8
# Chains of flips go between these shares of their own small rises.
_CHAINS = 1, 1 / 14
# Single flips face barriers if they rise this many times as far as chains of flips.
_BARRIER = 6
# This many chains of flips are priced first, which shows most problems to have no barriers.
_FEW_CHAINS = 8
# More are priced if this share of them cross one.
_CROSSED_SHARE = 1 / 4
# Those are as many as fit this count of entries, within the two bounds.
_ENTRIES = 2**17
_SOME_CHAINS, _MOST_CHAINS = 48, 192
# The most seconds for the descent from a pilot's state to a local minimum.
_LONGEST_DESCENT = 0.05
# One flip of it is taken to last the first time, plus the second for each variable. That is not
# measured, so that a seed gives the same search each time.
_FLIP_SECONDS, _ENTRY_SECONDS = 3e-5, 1e-8
# A problem looks penalised if most variables' own fields are this share of all their terms.
_PUSHED_SHARE = 0.8
# Its descent may then take this many times as long.
_PATIENCE = 10
# A real rise below this share of its variable's terms may be 0.
_ROUNDING = 1e-13

Span = tuple[float, float]


class Spans:
    """Gives the first and the last temperature for each way to search, or None if it has no use."""

    def __init__(self, problem: Coupled, off: int, own_fields: Array, field_sizes: Array) -> None:
        self._problem, self._off = problem, off
        self._rounding, typical = _ROUNDING * field_sizes, scales.typical(field_sizes)
        self.of_glass = _GLASS[0] * typical, _GLASS[1] * typical
        self._state: Array | None = None
        # A penalty pushes each of its variables one way, by more than its couplings do.
        is_pushed = np.abs(own_fields) > _PUSHED_SHARE * field_sizes
        looks_penalised = 2 * np.count_nonzero(is_pushed) > len(is_pushed)
        self._patience = _PATIENCE if looks_penalised else 1

    def _single_rises(self, state: Array, seconds: float) -> Array:
        """The rise of each single flip, after a descent from the state. That is kept for reuse."""
        if self._state is None or not np.array_equal(state, self._state):
            self._state, self._steps = state, (1 + self._off - 2 * state)[None]
            self._fields = self._problem.fields(state[None])
            seconds = min(seconds * self._patience, _LONGEST_DESCENT)
            flips = int(seconds / (_FLIP_SECONDS + _ENTRY_SECONDS * len(state)))
            self._is_settled = self._descend(flips)
        return np.asarray((self._steps * self._fields)[0])

    def _descend(self, flips: int) -> bool:
        """Whether so many flips reach a local minimum. A very short pilot ends above one."""
        for left in range(flips, -1, -1):
            rises = (self._steps * self._fields)[0]
            if not (falls := np.count_nonzero(rises < -self._rounding)):
                return True
            if falls > left * self._patience:
                break
            best = rises.argmin(keepdims=True)
            self._fields += self._steps[0, best] * self._problem.coupling_rows(best)
            self._steps[0, best] *= -1
        return False

    def _sizes(self, rises: Array, variables: Any = ...) -> Array:
        """Of the changes that are not 0. A fall shows the scale as well as a rise does."""
        sizes = np.abs(rises, dtype=np.float64)
        rounding = self._rounding[variables] if rises.dtype.kind == "f" else 0
        return np.asarray(sizes[sizes > rounding])

    def for_colder_sweeps(self, state: Array, seconds: float = math.inf) -> Span | None:
        """Where penalties or a few huge terms make the fields say little of the answer."""
        sizes = self._sizes(self._single_rises(state, seconds))
        if not (self._is_settled and len(sizes)):
            return None
        small, large = np.quantile(sizes, (_SMALL, 1 - _SMALL), method="lower").tolist()
        if small >= _TOO_HOT * self.of_glass[1]:
            return None
        return min(self.of_glass[0], _SWEEPS[0] * large), _SWEEPS[1] * small

    def for_chains(self, state: Array, seconds: float = math.inf) -> Span | None:
        """Where single flips face barriers."""
        singles, size = self._single_rises(state, seconds), len(state)
        if not self._is_settled:
            return None
        firsts, rises = self._chains(size, _FEW_CHAINS)
        is_crossed = (singles[firsts] > 0) & (rises < singles[firsts] / _BARRIER)
        if is_crossed.mean() < _CROSSED_SHARE or not len(barriers := self._sizes(singles)):
            return None
        firsts, rises = self._chains(size, min(_MOST_CHAINS, max(_SOME_CHAINS, _ENTRIES // size)))
        if not len(sizes := self._sizes(rises, firsts)):  # every chain ends on a plateau
            sizes = barriers / (2 * _BARRIER)
        small, middle = np.quantile(sizes, (_SMALL, 0.5), method="lower").tolist()
        are_steep = (np.quantile(barriers, (_SMALL, 0.5)) / _BARRIER < (small, middle)).all()
        if are_steep and np.median(rises) >= 0:  # a steep fall speaks for them
            return None
        return _CHAINS[0] * small, _CHAINS[1] * small

    def _chains(self, size: int, count: int) -> tuple[Array, Array]:
        """The first flips of some chains, and their rises."""
        words = (rng.splitmix(0, np.arange(count)) >> np.uint64(1)).astype(np.int64)
        firsts, salts = words % size, words >> 32 & salt_mask(size)
        rises, rows = [], max(1, _ENTRIES // size)
        for first in range(0, count, rows):
            shape, part = (min(rows, count - first), size), slice(first, first + rows)
            fields, steps = (np.broadcast_to(row, shape) for row in (self._fields, self._steps))
            coupling_rows = self._problem.coupling_rows
            found, _ = FlipChain().follow(coupling_rows, fields, steps, firsts[part], salts[part])
            rises.append(found)
        return firsts, np.concatenate(rises)
