"""Flip each variable in turn."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from gpuanneal.arrays import DType
from gpuanneal.kernel import Kernel
from gpuanneal.moves.base import Move, Proposals
from gpuanneal.moves.bit_flip import flip
from gpuanneal.spaces import Bits

if TYPE_CHECKING:
    from gpuanneal.problems import Problem


@dataclass(frozen=True)
class Sweep(Move):
    """Proposes a flip of each variable in turn, so n steps make one sweep."""

    works_on = Bits

    def propose(self, proposals: Proposals) -> None:
        flip(proposals, proposals.step % proposals.space.size)

    def kernel(self, problem: Problem, value: DType) -> Kernel:
        return Kernel("moves/sweep.cuh", "Sweep", {"space": problem.space.kernel()})
