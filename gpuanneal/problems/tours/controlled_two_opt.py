"""2-opt whose reach each chain steers."""

from dataclasses import dataclass

import numpy as np

from gpuanneal import rng
from gpuanneal.arrays import Array, DType
from gpuanneal.kernel import Kernel
from gpuanneal.problems.tours import tour_move
from gpuanneal.problems.tours.base import TourProblem
from gpuanneal.space_moves.base import Proposals
from gpuanneal.space_moves.control import Control
from gpuanneal.spaces import ProblemLike

# The paper's length of a list, and a bound on all the lists together.
_LONGEST_LIST, _MOST_ENTRIES = 250, 2**23


@dataclass(frozen=True)
class ControlledTwoOpt(tour_move.TourMove):
    """2-opt with Lam and Delosme's feedback control, under any schedule.

    The neighbour's rank is exponential, and each chain steers its mean so that 44% of moves pass.
    A rank beyond the list stands for any city.
    """

    reverses = True

    def _lists(self, problem: TourProblem) -> Array:
        size = problem.space.size
        count = min(size - 1, _LONGEST_LIST, max(8, _MOST_ENTRIES // size))
        return problem.neighbours(count, nearest=True)

    def _control(self, problem: ProblemLike) -> Control:
        return Control(gain=1, least=2, most=problem.space.size)

    def initial_scales(self, problem: ProblemLike) -> Array:
        return self._control(problem).initial()

    def propose(self, proposals: Proposals) -> None:
        lists, streams = self._lists(tour_move.as_tour(proposals.problem)), proposals.streams
        size, ranks = len(lists), lists.shape[1] - 2
        place, anywhere, word = streams.below(size), 2 + streams.below(size - 3), streams.next()
        rank = proposals.scales[:, 0] * rng.exponential(word)
        near = tour_move.stranger(
            proposals, lists, place, np.minimum(rank, ranks - 1).astype(np.int64)
        )
        tour_move.two_opt(
            proposals, place, np.where(rank < ranks, near, place + anywhere), word & 1
        )

    def learn(self, proposals: Proposals, accepted: Array) -> None:
        self._control(proposals.problem).steer(proposals.scales[:, 0], accepted)

    def kernel(self, problem: ProblemLike, value: DType) -> Kernel:
        control = self._control(problem).kernel()
        return self._kernel(problem, value, "controlled_two_opt", control=control)
