"""Problems whose kernels count in whole units, and whose moves judge their own proposals."""

from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import ArrayLike

from gpuanneal.arrays import Array
from gpuanneal.problems.base import BuiltIn
from gpuanneal.spaces import Space

# The rise of a step in which a move has no edit to offer. Twin of kernels/problems/problem.cuh.
REFUSAL = 1e30


class PricedInUnits(BuiltIn, ABC):
    """A chain's cost is a count of units over a scale, so it never drifts.

    Where the data has too many digits for those units, the reported cost is a recount.
    """

    def __init__(self, space: Space, *, exact: bool, whole: bool) -> None:
        self.space, self.cost_type = space, np.dtype(np.float64)
        self._is_exact, self._is_whole = exact, exact and whole
        # Any limit above 0 has reported costs recounted.
        self.drift_limit = 0.0 if exact else 1e-300

    @abstractmethod
    def energy(self, states: Array) -> Array:
        """The cost as a kernel has it."""

    @abstractmethod
    def recount(self, states: Array) -> Array:
        """The cost from the data as it was given."""

    @abstractmethod
    def admits(self, states: Array) -> Array:
        """Whether a chain may stand on each state."""

    def _as_cost(self, values: Array) -> Array:
        return values.astype(np.int64) if self._is_whole else values

    def _one(self, state: ArrayLike) -> Array:
        if np.ndim(state) != 1:
            raise ValueError("state must be a single state, such as result.best_state")
        return np.asarray(self.space.checked("state", state)[0])

    def price(self, states: Array) -> Array:
        return self._as_cost(self.energy(states) if self._is_exact else self.recount(states))

    def true_costs(self, states: Array, running: Array) -> Array:
        return self._as_cost(running) if self._is_exact else self._in_blocks(self.recount, states)

    def energies_of(self, states: Array) -> Array:
        return self._in_blocks(self.energy, states)

    def enumerate_starts(self) -> Array:
        states = self.space.enumerate()
        return states[self.admits(states)]

    def new_bests(
        self, chains: Array, states: Array, energies: Array, best_costs: Array
    ) -> tuple[Array, Array]:
        """Of equally good states the first is the best, because each is copied at once."""
        better = energies.take(chains) < best_costs.take(chains)
        return chains[better], energies.take(chains[better])
