"""Exchange two items."""

from dataclasses import dataclass

import numpy as np

from gpuanneal.arrays import DType
from gpuanneal.kernel import Kernel
from gpuanneal.space_moves.base import Proposals
from gpuanneal.space_moves.reordering import Reordering
from gpuanneal.spaces import ProblemLike


@dataclass(frozen=True)
class Swap(Reordering):
    """Exchanges the items at two distinct positions, at most `reach` apart."""

    def propose(self, proposals: Proposals) -> None:
        a, b = self._two_slots(proposals, proposals.space.size)
        cells = np.stack([proposals.cells(a), proposals.cells(b)])
        proposals.states.put(cells, proposals.states.take(cells[::-1]))

    def kernel(self, problem: ProblemLike, value: DType) -> Kernel:
        return Kernel("space_moves/swap.cuh", "Swap", self._fields(problem))
