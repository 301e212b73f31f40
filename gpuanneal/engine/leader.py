"""The best state that the chains hold, and what may be claimed for it."""

import math

import numpy as np

from gpuanneal.arrays import Array
from gpuanneal.engine.chains import Chains

# A running cost this near to a goal is recounted, since it may miss only by rounding.
_NEAR = 1e-9


class Leader:
    """The state is fetched and recounted only when asked for, and once for each new best."""

    def __init__(self, chains: Chains) -> None:
        self._chains, self._problem = chains, chains.plan.problem
        self._running = math.nan
        self._state: Array | None = None
        self._true_cost: float | None = None

    def refresh(self) -> None:
        if (running := self._chains.best_cost()) != self._running:
            self._running, self._state, self._true_cost = running, None, None

    @property
    def state(self) -> Array:
        if self._state is None:
            self._state = self._chains.best_state()
        return self._state

    @property
    def true_cost(self) -> float:
        if self._true_cost is None:
            running = np.array([self._running])
            self._true_cost = self._problem.true_costs(self.state[None], running).item()
        return self._true_cost

    @property
    def is_doubtful(self) -> bool:
        """Whether its running cost may be mostly rounding error."""
        return abs(self._running) < self._problem.drift_limit

    @property
    def cost(self) -> float:
        """Right but for its last digits."""
        return self.true_cost if self.is_doubtful else self._running

    def is_feasible(self) -> bool:
        return self._problem.complaint(self.state, self.true_cost) is None

    def reaches(self, goal: float) -> bool:
        """Whether a recount shows a feasible state that costs no more than the goal."""
        rounding = _NEAR * abs(self.cost) if self._problem.drift_limit else 0
        if self.cost - rounding > goal:
            return False
        return self.true_cost <= goal and self.is_feasible()
