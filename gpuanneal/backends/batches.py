"""Picks the kind of batch that a compiled backend runs."""

from gpuanneal.arrays import Array
from gpuanneal.backends.base import Batch
from gpuanneal.backends.compiled import CompiledBackend
from gpuanneal.backends.fused import FusedBatch
from gpuanneal.backends.spec import KernelSpec
from gpuanneal.backends.staged import StagedBatch
from gpuanneal.costs import widened
from gpuanneal.problems import Problem
from gpuanneal.rng import Streams
from gpuanneal.schedules import Constant

# Pricing worth this many plain steps takes NumPy longer than it takes to bind a kernel.
_EFFORT_FOR_A_KERNEL = 2**12


class KernelBackend(CompiledBackend):
    def batch(self, spec: KernelSpec, chains: int) -> Batch:
        return (FusedBatch if spec.fused else StagedBatch)(self, spec, chains)

    def price(self, problem: Problem, states: Array) -> Array:
        """A problem whose every price is a long computation is priced by its kernel."""
        is_slow = problem.effort > 1 and len(states) * problem.effort > _EFFORT_FOR_A_KERNEL
        if not (is_slow and problem.built_in) or problem.sums_changes:
            return super().price(problem, states)
        spec, chains = KernelSpec(problem, problem.default_move(), Constant(1)), range(len(states))
        batch = self.batch(spec, len(chains))
        batch.start(Streams.seeded(0, chains), spec.schedule.initial_memory(chains, 1), states)
        return widened(self.to_host(batch.costs))
