"""What each chain does, which decides the kernel that a backend compiles."""

import functools
from dataclasses import dataclass

from gpuanneal.kernel import ProblemKernel
from gpuanneal.problems import Problem
from gpuanneal.schedules import Constant, Schedule
from gpuanneal.space_moves import Move

# From this many plain steps on, a step is so long that chains gain nothing by sharing SIMD lanes.
_SERIAL_EFFORT = 64


@dataclass(frozen=True)
class KernelSpec:
    problem: Problem
    move: Move
    schedule: Schedule
    # False where only the final states will be read, which may spare a kernel some work.
    keeps_best: bool = True
    # Whether the run is long enough to repay a kernel compiled for its count of chains.
    is_long: bool = False

    @property
    def effort(self) -> int:
        """Roughly how many plain steps one step costs."""
        return max(self.move.effort, self.problem.effort)

    @property
    def serial(self) -> bool:
        return self.effort >= _SERIAL_EFFORT

    @property
    def runs_user_code(self) -> bool:
        return self.move.rewrites or not self.problem.built_in

    @functools.cached_property
    def fused(self) -> ProblemKernel | None:
        """The problem's kernel, unless its cost is array code."""
        return self.problem.kernel(self.move, keeps_best=self.keeps_best)


def trial_spec(problem: Problem, move: Move) -> KernelSpec:
    """What a backend is chosen for. The real schedule may need the backend to be completed."""
    return KernelSpec(problem, move, Constant(1))
