"""Picks the kind of batch that a compiled backend runs."""

from gpuanneal.backends.base import Batch, Work
from gpuanneal.backends.compiled import CompiledBackend
from gpuanneal.backends.fused import FusedBatch
from gpuanneal.backends.staged import StagedBatch


class KernelBackend(CompiledBackend):
    def batch(self, work: Work, chains: int) -> Batch:
        return (FusedBatch if work.fused else StagedBatch)(self, work, chains)
