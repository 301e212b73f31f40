"""Move a block of items."""

from dataclasses import dataclass

import numpy as np

from gpuanneal import checks
from gpuanneal.arrays import DType
from gpuanneal.kernel import Kernel
from gpuanneal.space_moves.base import Proposals
from gpuanneal.space_moves.reordering import Reordering
from gpuanneal.spaces import ProblemLike


@dataclass(frozen=True)
class BlockMove(Reordering):
    """Moves a block of neighbouring items, in their order, at most `reach` positions.

    The block's length is uniform from 1 to `longest`, which defaults to half the items.
    """

    longest: int | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.longest is not None:
            checks.integer("longest", self.longest, 1)

    def propose(self, proposals: Proposals) -> None:
        self._relocate(proposals, 1 + proposals.streams.below(self._longest(proposals.space.size)))

    def kernel(self, problem: ProblemLike, value: DType) -> Kernel:
        fields = {**self._fields(problem), "longest": np.uint32(self._longest(problem.space.size))}
        return Kernel("space_moves/block_move.cuh", "BlockMove", fields)

    def _longest(self, size: int) -> int:
        return size // 2 if self.longest is None else min(int(self.longest), size - 1)
