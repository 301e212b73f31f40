"""Reverse a stretch of a tour so that two neighbours meet."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from gpuanneal import checks
from gpuanneal.arrays import Array, DType
from gpuanneal.kernel import Kernel
from gpuanneal.moves import tour
from gpuanneal.moves.base import Proposals

if TYPE_CHECKING:
    from gpuanneal.problems import TSP, Problem


@dataclass(frozen=True)
class TwoOpt(tour.TourMove):
    """Joins a random city to one of its `neighbours`, by reversing the stretch between them."""

    reverses = True
    neighbours: int = 6

    def __post_init__(self) -> None:
        checks.integer("neighbours", self.neighbours, 1, 1000)

    def _lists(self, problem: TSP) -> Array:
        return problem.neighbours(min(int(self.neighbours) + 2, problem.space.size - 1))

    def propose(self, proposals: Proposals) -> None:
        lists = self._lists(tour.as_tsp(proposals.problem))
        place = proposals.streams.below(len(lists))
        word = proposals.streams.next().astype(np.int64)
        other = tour.stranger(proposals, lists, place, (word >> 16) * (lists.shape[1] - 2) >> 16)
        tour.two_opt(proposals, place, other, word & 1)

    def kernel(self, problem: Problem, value: DType) -> Kernel:
        return self._kernel(problem, value, "two_opt")
