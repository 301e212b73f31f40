"""The fused path: one launch runs a chunk of steps."""

import time

import numpy as np

from gpuanneal.arrays import Array
from gpuanneal.backends.base import Work
from gpuanneal.backends.compiled import CompiledBackend
from gpuanneal.backends.kernel_batch import KernelBatch

_PLAIN_STEP_SECONDS = 1e-8


class FusedBatch(KernelBatch):
    def __init__(self, backend: CompiledBackend, work: Work, chains: int) -> None:
        super().__init__(backend, work, chains)
        problem = self._layout.fused
        assert problem is not None
        parts = {"problem": problem, "schedule": work.schedule.kernel()}
        self._bind(work.problem.cost_type, parts, problem.loop, entries=("advance",))
        # Roughly how many plain steps one step costs. For a user's code, it is timed.
        self._effort = work.effort
        self._runs_user_code = work.move.rewrites or not work.problem.built_in
        if not self._runs_user_code:
            step = 64 * work.effort + work.problem.pricing_width()
            self.safe_steps = 1 + 2**23 // (chains * step)

    def _price_states(self) -> None:
        self._launch_upkeep("price_states")

    def advance(self, first_step: int, table: Array) -> None:
        began, at_once = time.perf_counter(), 1 if self._work.move.in_arrays else len(table)
        self._set("chunk.steps", np.int32(at_once))
        self._set("chunk.table", table)
        for offset in range(0, len(table), at_once):
            self._point_at(first_step + offset, offset)
            self._launch("advance", at_once * self._effort)
        self._backend.wait()
        if self._runs_user_code:
            seconds = (time.perf_counter() - began) / (len(table) * self._chains)
            self._effort = (
                1 if self._work.move.in_arrays else max(1, int(seconds / _PLAIN_STEP_SECONDS))
            )
            self._refuse_faults()
