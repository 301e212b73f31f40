"""Move one item."""

from dataclasses import dataclass

from gpuanneal.arrays import DType
from gpuanneal.kernel import Kernel
from gpuanneal.space_moves.base import Proposals
from gpuanneal.space_moves.reordering import Reordering
from gpuanneal.spaces import ProblemLike


@dataclass(frozen=True)
class Insertion(Reordering):
    """Takes one item out and puts it back at another position, at most `reach` away."""

    def propose(self, proposals: Proposals) -> None:
        self._relocate(proposals, 1)

    def kernel(self, problem: ProblemLike, value: DType) -> Kernel:
        return Kernel("space_moves/insertion.cuh", "Insertion", self._fields(problem))
