"""Sets a round up, once its size is known: its seed, starts, temperatures and islands."""

import functools
from dataclasses import replace

import numpy as np

from gpuanneal import rng
from gpuanneal.arrays import Array
from gpuanneal.backends import Hardware
from gpuanneal.cooperation import Merging
from gpuanneal.engine.monitor import Monitor
from gpuanneal.engine.plan import Plan
from gpuanneal.engine.snapshot import Snapshot
from gpuanneal.parallel.pool import WorkerPool
from gpuanneal.schedules import Stages
from gpuanneal.solving import shares, temperatures
from gpuanneal.solving.request import SolveRequest
from gpuanneal.solving.round import Round
from gpuanneal.solving.sizing import Sizing
from gpuanneal.solving.state import SearchState

# What a step counts for, where a budget of steps must not depend on the clock.
_NOMINAL_STEP_SECONDS = 5e-9


class RoundBuilder:
    """For the way to search that the state's pilots have chosen when it is made."""

    def __init__(
        self, request: SolveRequest, state: SearchState, hardware: Hardware, monitor: Monitor
    ) -> None:
        self.request = replace(request, hints=state.pilots.hints)
        self.blank_plan = self.request.blank_plan()
        self._state, self._hardware, self._monitor = state, hardware, monitor

    @functools.cached_property
    def sizing(self) -> Sizing:
        """Made only for a search by the clock, since it times a user's cost."""
        return Sizing(self.request, self._hardware, self._monitor)

    def begin(
        self,
        chains: int,
        stages: int,
        *,
        steps: int = 0,
        deadline: float | None = None,
        merges: bool = False,
        evolved: Array | None = None,
    ) -> Round:
        """A round of so many steps, or up to a deadline. It may be offered `evolved` starts."""
        state = self._state
        seed = rng.derive_short(self.request.seed, state.rounds)
        initial = self._starts(chains, steps, deadline, seed, evolved)
        span = temperatures.for_merging(state.span) if merges else state.span
        levels = temperatures.cooling(self.request.hints, span, stages)
        lengths = np.diff([stage * steps // stages for stage in range(stages + 1)])
        schedule = Stages(levels, lengths)
        plan = replace(
            self.blank_plan, chains=chains, seed=seed, initial=initial, schedule=schedule
        )
        if merges:
            plan = replace(plan, cooperation=Merging(float(np.float32(levels[-shares.MERGES]))))
        island = self.request.island
        if island is None and deadline is not None and isinstance(self._hardware, WorkerPool):
            island = -(-chains // self._hardware.size())
        return self.open(plan.in_islands(island, on_workers=state.on_workers), deadline)

    def open(self, plan: Plan, deadline: float | None, start: Snapshot | None = None) -> Round:
        opened = Round(self.request, plan, deadline, self._hardware, self._monitor, start)
        opened.least_stage_steps = self._least_stage_steps(plan, deadline)
        is_new = start is None
        opened.may_thin_stages = is_new and not (self._state.in_pilots or opened.chains.is_remote)
        return opened

    def _starts(
        self, chains: int, steps: int, deadline: float | None, seed: int, evolved: Array | None
    ) -> Array | None:
        """From the first source that has any. None stands for random ones."""
        state, hints = self._state, self.request.hints
        goes_on = hints.pilot_goes_on if state.in_pilots else hints.goes_on
        if state.best is not None and goes_on:
            return state.best.outcome.best_states(chains)
        if self.request.initial is not None:
            return self.request.initial
        if evolved is not None:
            return evolved
        if hints.searched and not state.in_pilots:
            if deadline is None:
                seconds = steps * chains * _NOMINAL_STEP_SECONDS
            else:
                seconds = deadline - self._monitor.clock.seconds()
            if (searched := hints.searched(seconds, seed)) is not None:
                return searched
        return hints.starts(chains, seed) if hints.starts else None

    def _least_stage_steps(self, plan: Plan, deadline: float | None) -> int:
        """A merge takes as long however few steps precede it, so it must not crowd them out."""
        step_seconds = self._state.rate.seconds_per_step
        if not isinstance(plan.cooperation, Merging) or deadline is None or not step_seconds:
            return 0
        seconds = (1 - shares.MERGING_SHARE) * (deadline - self._monitor.clock.seconds())
        chains = max(plan.chains, self.sizing.narrowest() // 2)
        return int(seconds / shares.MERGING_STAGES / (step_seconds * chains))
