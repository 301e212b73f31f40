"""Exchange two items."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from gpuanneal.arrays import DType
from gpuanneal.kernel import Kernel
from gpuanneal.moves.base import Proposals
from gpuanneal.moves.reordering import Reordering

if TYPE_CHECKING:
    from gpuanneal.problems import Problem


@dataclass(frozen=True)
class Swap(Reordering):
    """Exchanges the items at two distinct positions, at most `reach` apart."""

    def propose(self, proposals: Proposals) -> None:
        a, b = self._two_slots(proposals, proposals.space.size)
        cells = np.stack([proposals.cells(a), proposals.cells(b)])
        proposals.states.put(cells, proposals.states.take(cells[::-1]))

    def kernel(self, problem: Problem, value: DType) -> Kernel:
        return Kernel("moves/swap.cuh", "Swap", self._fields(problem))
