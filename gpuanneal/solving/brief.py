"""What a call of `solve` asks for."""

import math
from dataclasses import dataclass

from gpuanneal.arrays import Array
from gpuanneal.cooperation import PopulationAnnealing
from gpuanneal.driver.plan import Plan
from gpuanneal.problems import Problem
from gpuanneal.problems.hints import SolveHints
from gpuanneal.schedules import Constant

CHAINS_FOR_STEPS = 64


@dataclass(frozen=True)
class Brief:
    problem: Problem
    tuning: SolveHints
    seed: int
    initial: Array | None
    steps: int | None
    chains: int | None
    island: int | None
    may_enumerate: bool

    @property
    def evaluations(self) -> float:
        return math.inf if self.steps is None else self.steps * (self.chains or CHAINS_FOR_STEPS)

    def blank_plan(self) -> Plan:
        """Each round fills in its own chains, steps, seed and schedule."""
        parts = Constant(1), self.tuning.move, self.initial
        return Plan(self.problem, 1, 0, self.seed, *parts, cooperation=PopulationAnnealing())
