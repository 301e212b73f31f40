"""What a call of `solve` asks for, besides its budget."""

from dataclasses import dataclass, replace

from gpuanneal.arrays import Array
from gpuanneal.cooperation import PopulationAnnealing
from gpuanneal.engine.plan import Plan
from gpuanneal.engine.stop_rules import StopRule
from gpuanneal.problems import Problem
from gpuanneal.problems.hints import SolveHints
from gpuanneal.schedules import Constant


@dataclass(frozen=True, kw_only=True)
class SolveRequest:
    problem: Problem
    hints: SolveHints
    seed: int
    initial: Array | None
    chains: int | None
    island: int | None
    # Patience is not among the rules, because it shortens stages and does not stop a round.
    rules: list[StopRule]
    patience: int | None
    may_enumerate: bool

    def for_gpu(self) -> "SolveRequest":
        return replace(self, hints=self.hints.for_gpu())

    def blank_plan(self) -> Plan:
        """Each round fills in its own chains, steps, seed and schedule."""
        return Plan(
            self.problem,
            chains=1,
            steps=0,
            seed=self.seed,
            schedule=Constant(1),
            move=self.hints.move,
            initial=self.initial,
            cooperation=PopulationAnnealing() if self.hints.cooperates else None,
        )
