"""The fused path: one launch runs a chunk of steps."""

import numpy as np

from gpuanneal.arrays import Array
from gpuanneal.backends.base import Work
from gpuanneal.backends.compiled import CompiledBackend
from gpuanneal.backends.kernel_batch import KernelBatch
from gpuanneal.problems.base import BuiltIn


class FusedBatch(KernelBatch):
    def __init__(self, backend: CompiledBackend, work: Work, chains: int) -> None:
        super().__init__(backend, work, chains)
        problem = self._layout.fused
        assert problem is not None and isinstance(work.problem, BuiltIn)
        parts = {"problem": problem, "schedule": work.schedule.kernel()}
        self._bind(work.problem.cost_type, parts, problem.loop, entries=("advance",))
        step = 64 * work.effort + work.problem.pricing_width()
        self.safe_steps = 1 + 2**23 // (chains * step)

    def _price_states(self) -> None:
        self._launch_upkeep("price_states")

    def advance(self, first_step: int, table: Array) -> None:
        self._set("chunk.first_step", np.int64(first_step))
        self._set("chunk.steps", np.int32(len(table)))
        self._set("chunk.table", table)
        self._launch("advance", len(table) * self._work.effort)
        self._backend.wait()
