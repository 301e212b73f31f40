"""Move one item."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from gpuanneal.arrays import DType
from gpuanneal.kernel import Kernel
from gpuanneal.moves.base import Proposals
from gpuanneal.moves.reordering import Reordering

if TYPE_CHECKING:
    from gpuanneal.problems import Problem


@dataclass(frozen=True)
class Insertion(Reordering):
    """Takes one item out and puts it back at another position, at most `reach` away."""

    def propose(self, proposals: Proposals) -> None:
        self._relocate(proposals, 1)

    def kernel(self, problem: Problem, value: DType) -> Kernel:
        return Kernel("moves/insertion.cuh", "Insertion", self._fields(problem))
