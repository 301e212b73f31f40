"""Chains at rest between two steps, in a form that no backend owns."""

from dataclasses import dataclass

import numpy as np

from gpuanneal import costs
from gpuanneal.arrays import Array
from gpuanneal.problems import Problem


@dataclass(frozen=True)
class Outcome:
    """Each chain's best, and where it ended."""

    costs: Array
    states: Array
    final_states: Array

    @classmethod
    def of(cls, problem: Problem, running: Array, best: Array, final: Array) -> "Outcome":
        best = best.astype(problem.space.dtype, copy=False)
        return cls(costs.widened(problem.true_costs(best, running)), best, final)


@dataclass(frozen=True)
class Snapshot:
    """Of consecutive chains."""

    step: int
    # Where each of the plan's cohorts stands in its restarts and exchanges, by its number.
    clocks: dict[str, list[int]]
    # As from `Batch.snapshot`.
    arrays: dict[str, Array]

    def part(self, chains: range, first: int = 0) -> "Snapshot":
        """`first` is the number of this snapshot's first chain."""
        rows = slice(chains.start - first, chains.stop - first)
        return Snapshot(self.step, self.clocks, {k: a[rows] for k, a in self.arrays.items()})

    @classmethod
    def joined(cls, parts: "list[Snapshot]") -> "Snapshot":
        if len(parts) == 1:
            return parts[0]
        names = [name for name in parts[0].arrays if all(name in part.arrays for part in parts)]
        arrays = {name: np.concatenate([part.arrays[name] for part in parts]) for name in names}
        return cls(parts[0].step, {k: v for p in parts for k, v in p.clocks.items()}, arrays)
