"""The temperatures of a quadratic problem, from the rises that a good state has to climb."""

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
# The end of a glass is too hot if a small rise is fewer temperatures high than this.
_TOO_HOT = 3
# Sweeps then go from this share of a large rise to this share of a small one,
_SWEEPS = 0.4, 1 / 8
# and chains of flips between these shares of their own small rises.
_CHAINS = 1, 1 / 14
# Single flips face barriers if they rise this many times as far as chains of flips.
_BARRIER = 6
# A few chains show most problems to have none. More are priced within a limit on entries.
_FEW_CHAINS, _CROSSED_SHARE = 8, 1 / 4
_SOME_CHAINS, _MOST_CHAINS, _ENTRIES = 48, 192, 2**17
# The most flips that are made to settle a state, each of which goes through all variables.
_MOST_FLIPS, _ENTRIES_IN_DESCENT = 1024, 2**20
# A real rise below this share of its variable's terms may be 0.
_ROUNDING = 1e-13

Span = tuple[float, float]


class Spans:
    def __init__(self, problem: Coupled, off: int, field_sizes: Array) -> None:
        self._problem, self._off = problem, off
        self._rounding, typical = _ROUNDING * field_sizes, scales.typical(field_sizes)
        self.of_glass = _GLASS[0] * typical, _GLASS[1] * typical
        self._state: Array | None = None

    def _look_at(self, state: Array) -> Array:
        """The rises of single flips."""
        if self._state is None or not np.array_equal(state, self._state):
            self._state, self._steps = state, (1 + self._off - 2 * state)[None]
            self._fields = self._problem.fields(state[None])
            self._is_settled = self._descend(min(_MOST_FLIPS, _ENTRIES_IN_DESCENT // len(state)))
        return np.asarray((self._steps * self._fields)[0])

    def _descend(self, flips: int) -> bool:
        """Whether so many flips reach a local minimum. A very short pilot ends above one."""
        for left in range(flips, -1, -1):
            rises = (self._steps * self._fields)[0]
            if not (falls := np.count_nonzero(rises < -self._rounding)):
                return True
            if falls > left:
                break
            best = rises.argmin(keepdims=True)
            self._fields += self._steps[0, best] * self._problem.coupling_rows(best)
            self._steps[0, best] *= -1
        return False

    def _sizes(self, rises: Array, variables: Any = ...) -> Array:
        """A fall shows the scale as well as a rise does."""
        sizes = np.abs(rises, dtype=np.float64)
        return np.asarray(
            sizes[sizes > (self._rounding[variables] if rises.dtype.kind == "f" else 0)]
        )

    def for_colder_sweeps(self, state: Array) -> Span | None:
        """Where penalties or a few huge terms make the fields say little of the answer."""
        if not len(sizes := self._sizes(self._look_at(state))):
            return None
        small, large = np.quantile(sizes, (_SMALL, 1 - _SMALL), method="lower").tolist()
        if small >= _TOO_HOT * self.of_glass[1]:
            return None
        return min(self.of_glass[0], _SWEEPS[0] * large), _SWEEPS[1] * small

    def for_chains(self, state: Array) -> Span | None:
        """Where single flips face barriers."""
        singles, size = self._look_at(state), len(state)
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
        if (np.quantile(barriers, (_SMALL, 0.5)) / _BARRIER < (small, middle)).all():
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
            rises += [
                FlipChain().follow(coupling_rows, fields, steps, firsts[part], salts[part])[0]
            ]
        return firsts, np.concatenate(rises)
