"""Reverse a stretch of items."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from gpuanneal.arrays import DType
from gpuanneal.kernel import Kernel
from gpuanneal.moves.base import Proposals
from gpuanneal.moves.reordering import Reordering, rearrange

if TYPE_CHECKING:
    from gpuanneal.problems import Problem


@dataclass(frozen=True)
class Reversal(Reordering):
    """Reverses the items between two distinct positions, at most `reach` apart."""

    def propose(self, proposals: Proposals) -> None:
        a, b = self._two_slots(proposals, proposals.space.size)
        first, last = np.minimum(a, b)[:, None], np.maximum(a, b)[:, None]
        rearrange(proposals, first, last + 1, first + last - np.arange(proposals.space.size))

    def kernel(self, problem: Problem, value: DType) -> Kernel:
        return Kernel("moves/reversal.cuh", "Reversal", self._fields(problem))
