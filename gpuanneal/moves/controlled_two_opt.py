"""2-opt whose reach each chain steers."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from gpuanneal import rng
from gpuanneal.arrays import Array, DType
from gpuanneal.kernel import Kernel
from gpuanneal.moves import tour
from gpuanneal.moves.base import Proposals
from gpuanneal.moves.control import Control

if TYPE_CHECKING:
    from gpuanneal.problems import TSP, Problem

# The paper's length of a list, and a bound on all the lists together.
_LONGEST_LIST, _MOST_ENTRIES = 250, 2**23


@dataclass(frozen=True)
class ControlledTwoOpt(tour.TourMove):
    """2-opt with Lam and Delosme's feedback control, under any schedule.

    The neighbour's rank is exponential, and each chain steers its mean so that 44% of moves pass.
    A rank beyond the list stands for any city.
    """

    reverses = True

    def _lists(self, problem: TSP) -> Array:
        size = problem.space.size
        count = min(size - 1, _LONGEST_LIST, max(8, _MOST_ENTRIES // size))
        return problem.neighbours(count, nearest=True)

    def _control(self, problem: Problem) -> Control:
        return Control(gain=1, least=2, most=problem.space.size)

    def initial_scales(self, problem: Problem) -> Array:
        return self._control(problem).initial()

    def propose(self, proposals: Proposals) -> None:
        lists, streams = self._lists(tour.as_tsp(proposals.problem)), proposals.streams
        size, ranks = len(lists), lists.shape[1] - 2
        place, anywhere, word = streams.below(size), 2 + streams.below(size - 3), streams.next()
        rank = proposals.scales[:, 0] * rng.exponential(word)
        near = tour.stranger(proposals, lists, place, np.minimum(rank, ranks - 1).astype(np.int64))
        tour.two_opt(proposals, place, np.where(rank < ranks, near, place + anywhere), word & 1)

    def learn(self, proposals: Proposals, accepted: Array) -> None:
        self._control(proposals.problem).steer(proposals.scales[:, 0], accepted)

    def kernel(self, problem: Problem, value: DType) -> Kernel:
        control = self._control(problem).kernel()
        return self._kernel(problem, value, "controlled_two_opt", control=control)
