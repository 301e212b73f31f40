"""What a run returns."""

from dataclasses import dataclass, field
from typing import Any

from gpuanneal.arrays import Array, brief
from gpuanneal.problems import Problem


@dataclass(frozen=True, eq=False, kw_only=True)
class Result:
    """The best state of each chain, and how the run went."""

    problem: Problem
    # Each chain's best, chain first.
    costs: Array
    states: Array
    evaluations: int
    seconds: float
    backend: str
    seed: int
    stop_reason: str
    # `ga.anneal(problem, **settings)` repeats the run.
    settings: dict[str, Any]
    _final_states: Array = field(repr=False)

    @property
    def best_cost(self) -> Any:
        return self.costs.min().item()

    @property
    def best_state(self) -> Array:
        return self.states[self.costs.argmin()].copy()  # type: ignore[no-any-return]

    @property
    def objective(self) -> Any:
        """The best cost in the problem's own sense."""
        return self.problem.objective(self.best_cost)

    @property
    def final_states(self) -> Array:
        """Where each chain stood at the end."""
        return self._final_states.astype(self.states.dtype, copy=False)

    def __repr__(self) -> str:
        return (
            f"Result(objective={self.objective}, best_state={brief(self.best_state)},\n"
            f"       chains={len(self.costs)}, evaluations={self.evaluations}, "
            f"seconds={self.seconds:.3g},\n"
            f"       backend={self.backend!r}, seed={self.seed}, stop_reason={self.stop_reason!r})"
        )
