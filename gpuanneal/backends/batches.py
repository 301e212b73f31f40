"""Picks the kind of batch that a compiled backend runs."""

from gpuanneal.backends.base import Batch
from gpuanneal.backends.compiled import CompiledBackend
from gpuanneal.backends.fused import FusedBatch
from gpuanneal.backends.spec import KernelSpec
from gpuanneal.backends.staged import StagedBatch


class KernelBackend(CompiledBackend):
    def batch(self, spec: KernelSpec, chains: int) -> Batch:
        return (FusedBatch if spec.fused else StagedBatch)(self, spec, chains)
