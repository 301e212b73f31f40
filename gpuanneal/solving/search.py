"""Spends the budget: a short pilot that measures, then rounds that grow."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from gpuanneal import rng
from gpuanneal.arrays import Array
from gpuanneal.backends import Hardware
from gpuanneal.cooperation import Merging
from gpuanneal.engine import loop
from gpuanneal.engine.estimator import TemperatureEstimator
from gpuanneal.engine.monitor import Monitor
from gpuanneal.engine.plan import Plan
from gpuanneal.engine.snapshot import Snapshot
from gpuanneal.engine.stop_rules import Exhausted
from gpuanneal.errors import WorkersLostError
from gpuanneal.parallel.placement import open_chains
from gpuanneal.parallel.pool import WorkerPool
from gpuanneal.schedules import Stages
from gpuanneal.solving import shares, temperatures
from gpuanneal.solving.evolving import evolved
from gpuanneal.solving.pilots import Pilots
from gpuanneal.solving.request import CHAINS_FOR_STEPS, SolveRequest
from gpuanneal.solving.round import Finished, Rate, Round
from gpuanneal.solving.sizing import Sizing
from gpuanneal.stop_reason import StopReason
from gpuanneal.storage import settings
from gpuanneal.storage.checkpoint import Checkpoint

# Spaces this small are priced whole: those with a kernel, and those with a user's cost.
_ENUMERATED, _ENUMERATED_BY_USER = 2**13, 2**8
# That is, unless a model is so large that they would have more entries than this.
_ENUMERATED_ENTRIES = 2**27
# What a step counts for, where a budget of steps must not depend on the clock.
_NOMINAL_STEP_SECONDS = 5e-9


class SearchState(NamedTuple):
    """What a search has settled so far. Checkpoints hold these in this order."""

    # How many have begun. The pilots count as one.
    rounds: int = 0
    # The hottest and the coldest temperature.
    span: tuple[float, float] = (1.0, 1.0)
    rate: Rate = Rate()
    # Of the rounds by the clock that are still to begin.
    deadlines: tuple[float, ...] = ()
    # Whether it began on several workers, which decides its islands.
    on_workers: bool = False


class Search:
    def __init__(self, request: SolveRequest, hardware: Hardware, monitor: Monitor) -> None:
        self._request, self._hardware, self._monitor = request, hardware, monitor
        self._pilots, self._clock = Pilots(request.hints), monitor.clock
        self._take_chosen_way()
        self._state = SearchState(on_workers=isinstance(hardware, WorkerPool))
        self._best: Finished | None = None
        self._round: Round | None = None

    def _take_chosen_way(self) -> None:
        self._hints = self._pilots.hints
        self._request = request = replace(self._request, hints=self._hints)
        self._plan = request.blank_plan()
        self._estimator = TemperatureEstimator(
            request.problem, self._hints.move, request.seed, self._hardware, self._monitor
        )
        self._sized: Sizing | None = None

    def run(self) -> Finished:
        """The best round. The reason for stopping is left in the monitor."""
        request, monitor = self._request, self._monitor
        limit = _ENUMERATED if request.problem.built_in else _ENUMERATED_BY_USER
        limit = min(limit, max(1, _ENUMERATED_ENTRIES // max(1, request.problem.pricing_width())))
        if request.problem.space.count() <= (limit if request.may_enumerate else 1):
            return self._enumerate()
        monitor.checkpoints.follow(self._saved)
        if self._round is None and self._best is None:
            self._round = self._first_pilot()
        while (current := self._round or self._next_round()) is not None:
            self._round = current
            self._run_round(current)
            self._round = current = None  # frees the device for the next
        monitor.stop(monitor.reason or self._reason_at_end())
        monitor.checkpoints.close()
        assert self._best is not None
        return self._best

    def _enumerate(self) -> Finished:
        problem, monitor = self._request.problem, self._monitor
        states, move = problem.enumerate_starts(), problem.default_move()
        plan = replace(self._plan, chains=len(states), initial=states, move=move, cooperation=None)
        plan = replace(plan, eliminate=None)
        monitor.checkpoints.abandon()  # there is nothing to resume
        monitor.add_evaluations(len(states))
        chains = open_chains(plan, self._hardware, monitor)
        return Finished(plan, loop.run_plan(chains, monitor, [Exhausted(), *self._request.rules]))

    def _run_round(self, current: Round) -> None:
        monitor = self._monitor
        current.run(self._state.rate.overhead_per_chain)
        if monitor.reason:
            monitor.checkpoints.close()  # before the last cooling, which a resumed run must not see
        last, rate = current.finish()
        self._state = self._state._replace(rate=rate)
        least = last.outcome.costs.min()
        gained = self._best is None or least < self._best.outcome.costs.min()
        if self._best is None or least <= self._best.outcome.costs.min():
            self._best = last

        patience, is_pilot = self._request.patience, self._state.rounds == 1
        if is_pilot:
            span = self._state.span
            if self._hints.span_after_pilot:
                span = temperatures.span_after_pilot(self._hints, last, monitor.idle_steps)
            self._pilots.record(least.item(), span, rate)
        if patience is not None and self._state.deadlines and not is_pilot:
            idle_steps = monitor.idle_steps if gained else last.plan.steps
            if idle_steps >= patience:
                monitor.stop(StopReason.PATIENCE)
        if current.was_hurried and not is_pilot and monitor.reason is None:
            monitor.stop(StopReason.PATIENCE)

    def _reason_at_end(self) -> StopReason:
        budget = self._monitor.budget
        if budget.steps is None:
            return StopReason.TIME_LIMIT
        # A resumed search does not know whether a stage was hurried, but steps left over show it.
        is_spent = self._monitor.tally.steps == budget.steps
        return StopReason.STEPS if is_spent else StopReason.PATIENCE

    def _first_pilot(self) -> Round:
        budget = self._monitor.budget
        if budget.steps is None:
            samples = shares.first_samples_by_clock(budget.seconds, self._sizing.seconds_per_state)
        else:
            chains = self._request.chains or CHAINS_FOR_STEPS
            samples = shares.first_samples_by_steps(budget.steps * chains)
        span = temperatures.first_span(self._estimator, self._hints, samples)
        self._state = self._state._replace(rounds=1, span=span)
        return self._pilot()

    def _pilot(self) -> Round:
        """It measures the rate, and finds good states around which to choose the temperatures."""
        request, budget = self._request, self._monitor.budget
        if budget.steps is not None:
            chains = request.chains or CHAINS_FOR_STEPS
            steps = shares.pilot_steps(budget.steps, self._hints.pilot_length)
            return self._begin(chains, shares.PILOT_STAGES, steps=steps)
        chains = request.chains or self._sizing.narrowest()
        pilot = self._begin(chains, shares.PILOT_STAGES, deadline=budget.seconds)
        # Its time counts from now, since setting it up may have taken longer than it lasts.
        seconds = shares.pilot_seconds(budget.seconds, on_workers=self._state.on_workers)
        pilot.deadline = min(
            budget.seconds, self._clock.seconds() + seconds * self._hints.pilot_length
        )
        return pilot

    def _rival_pilot(self) -> Round | None:
        """None once every way has had its pilot, or there is no time for another."""
        pilots, budget = self._pilots, self._monitor.budget
        assert self._best is not None
        seconds = (
            shares.pilot_seconds(budget.seconds, on_workers=False) if budget.by_clock else np.inf
        )
        while pilots.untried < len(pilots.ways):
            way, pilots.untried = pilots.untried, pilots.untried + 1
            if budget.by_clock and not shares.has_time_for_rival(
                self._clock.seconds(), budget.seconds
            ):
                break
            if span := temperatures.rival_span(pilots.ways[way], self._best.outcome, seconds):
                pilots.chosen, self._state = way, self._state._replace(span=span)
                self._take_chosen_way()
                return self._pilot()
        if best := pilots.choose_best():
            self._state = self._state._replace(span=best.span, rate=best.rate)
            self._take_chosen_way()
        return None

    def _next_round(self) -> Round | None:
        monitor = self._monitor
        if monitor.reason:
            return None
        try:
            if self._state.rounds == 1 and (rival := self._rival_pilot()):
                return rival
            if monitor.budget.steps is None:
                return self._next_by_clock()
            return self._next_by_steps(monitor.budget.steps)
        except WorkersLostError:
            monitor.abort_for_lost_workers()
            return None

    def _next_by_steps(self, budget: int) -> Round | None:
        if self._state.rounds > 1:
            return None
        chains = self._request.chains or CHAINS_FOR_STEPS
        self._refine_span(shares.samples_by_steps(budget * chains))
        size, effort = self._plan.problem.space.size, self._plan.spec.effort
        stages = shares.stages_by_steps(budget, chains * effort, size)
        self._state = self._state._replace(rounds=2)
        merges = self._hints.merge_seconds is not None
        stages = shares.MERGING_STAGES if merges else stages
        return self._begin(chains, stages, steps=budget - self._monitor.tally.steps, merges=merges)

    def _next_by_clock(self) -> Round | None:
        monitor, rate = self._monitor, self._state.rate
        fewest = self._request.chains or self._sizing.narrowest()
        if not shares.is_worth_a_round(monitor.seconds_left(), rate.overhead_per_chain * fewest):
            return None
        if self._state.rounds == 1:
            self._refine_span(shares.samples_after_pilot(monitor.tally.evaluations))
            limit = monitor.budget.seconds
            pilot = shares.pilot_seconds(limit, on_workers=self._state.on_workers)
            deadlines = shares.deadlines(self._clock.seconds(), limit, pilot)
            self._state = self._state._replace(deadlines=deadlines)
        while self._state.deadlines:
            deadline, *later = self._state.deadlines
            starts = self._evolved_starts(deadline)
            if monitor.reason:  # a resumed search begins this round again
                return None
            self._state = self._state._replace(deadlines=tuple(later))
            seconds = deadline - self._clock.seconds()
            merged = self._chains_to_merge(seconds)
            chains = merged or self._request.chains or self._sizing.chains_for(seconds, rate)
            if shares.is_worth_a_round(seconds, rate.overhead_per_chain * chains):
                stages = shares.stages_by_clock(seconds, on_gpu=self._hardware.name == "cuda")
                stages = shares.MERGING_STAGES if merged else stages
                self._state = self._state._replace(rounds=self._state.rounds + 1)
                return self._begin(
                    chains, stages, deadline=deadline, merges=bool(merged), starts=starts
                )
        return None

    def _evolved_starts(self, deadline: float) -> Array | None:
        plan = replace(self._plan, seed=rng.derive(self._plan.seed, self._state.rounds, 1) >> 16)
        found = evolved(self._request, plan, deadline, self._hardware, self._monitor)
        if found is None:
            return None
        assert self._best is not None
        if found.outcome.costs.min() <= self._best.outcome.costs.min():
            self._best = found
        return found.outcome.states

    def _chains_to_merge(self, seconds: float) -> int | None:
        """None if a round of so many seconds should not merge."""
        if (each := self._hints.merge_seconds) is None:
            return None
        chains = self._sizing.chains_to_merge(seconds, shares.MERGES * each)
        asked = self._request.chains
        if chains is None or asked is None:
            return chains
        return asked if 1 < asked <= chains else None

    def _least_stage_steps(self, plan: Plan, deadline: float | None) -> int:
        """A merge takes as long however few steps precede it, so it must not crowd them out."""
        each = self._state.rate.seconds_per_step
        if not isinstance(plan.cooperation, Merging) or deadline is None or not each:
            return 0
        seconds = (1 - shares.MERGING_SHARE) * (deadline - self._clock.seconds())
        chains = max(plan.chains, self._sizing.narrowest() // 2)
        return int(seconds / shares.MERGING_STAGES / (each * chains))

    @property
    def _sizing(self) -> Sizing:
        self._sized = self._sized or Sizing(self._request, self._hardware, self._monitor)
        return self._sized

    def _refine_span(self, samples: int) -> None:
        assert self._best is not None
        if span := temperatures.refined_span(
            self._estimator, self._hints, samples, self._best.outcome
        ):
            self._state = self._state._replace(span=span)

    def _begin(
        self,
        chains: int,
        stages: int,
        *,
        steps: int = 0,
        deadline: float | None = None,
        merges: bool = False,
        starts: Array | None = None,
    ) -> Round:
        state = self._state
        # 48 bits, like a drawn seed.
        seed, initial = rng.derive(self._plan.seed, state.rounds) >> 16, self._plan.initial
        initial = starts if initial is None else initial
        if self._best and (self._hints.goes_on if state.rounds > 1 else self._hints.pilot_goes_on):
            reached = self._best.outcome
            initial = reached.states[reached.costs.argsort(kind="stable")[:chains]]
        if initial is None and self._hints.searched and state.rounds > 1:
            by_steps = steps * chains * _NOMINAL_STEP_SECONDS
            seconds = by_steps if deadline is None else deadline - self._clock.seconds()
            initial = self._hints.searched(seconds, seed)
        if initial is None and self._hints.starts:
            initial = self._hints.starts(chains, seed)
        span = temperatures.for_merging(state.span) if merges else state.span
        levels = temperatures.cooling(self._hints, span, stages)
        lengths = np.diff([stage * steps // stages for stage in range(stages + 1)])
        plan = replace(
            self._plan, chains=chains, seed=seed, initial=initial, schedule=Stages(levels, lengths)
        )
        if merges:
            plan = replace(plan, cooperation=Merging(float(np.float32(levels[-shares.MERGES]))))
        island = self._request.island
        if island is None and deadline is not None and isinstance(self._hardware, WorkerPool):
            island = -(-chains // self._hardware.size())
        plan = plan.in_islands(island, on_workers=state.on_workers)
        return self._open(plan, deadline)

    def _open(self, plan: Plan, deadline: float | None, start: Snapshot | None = None) -> Round:
        opened = Round(self._request, plan, deadline, self._hardware, self._monitor, start)
        opened.least_stage_steps = self._least_stage_steps(plan, deadline)
        return opened

    def _saved(self) -> dict[str, Any]:
        def choices(plan: Plan) -> Any:
            chosen = plan.settings()
            del chosen["move"]  # it may be the user's own code
            return settings.encoded(chosen)

        saved: dict[str, Any] = {"search": self._state, "best": None, "round": None, "chains": None}
        ways = self._pilots.ways
        if len(ways) > 1 or self._hints.span_after_pilot:
            saved["pilots"] = self._pilots.saved()
        if ways[0].move is ways[0].gpu_move:
            saved["gpu_move"] = True
        if self._request.is_refined:
            saved["refined"] = True
        if best := self._best:
            saved["best"] = {"settings": choices(best.plan), "outcome": best.outcome.saved()}
            saved["best"]["way"] = [way.move for way in ways].index(best.plan.move)
        if current := self._round:
            saved["round"] = {
                "settings": choices(current.chains.plan),
                "deadline": current.deadline,
            }
            saved["chains"] = current.chains.snapshot().saved()
        return saved

    def resume(self, saved: dict[str, Any], file: Checkpoint) -> None:
        def plan_of(part: dict[str, Any], way: int) -> Plan:
            with file.reading():
                blank = replace(self._plan, move=self._pilots.ways[way].move, eliminate=None)
                return replace(blank, **settings.decoded(part["settings"]))

        with file.reading():
            rounds, span, rate, deadlines, on_workers = saved["search"]
            self._state = SearchState(
                rounds, tuple(span), Rate(*rate), tuple(deadlines), on_workers
            )
            best, current = saved["best"], saved["round"]
            if "pilots" in saved:
                self._pilots.resume(saved["pilots"])
        self._take_chosen_way()
        if best:
            self._best = Finished(plan_of(best, best.get("way", 0)), file.outcome(best["outcome"]))
        if current:
            plan = plan_of(current, self._pilots.chosen)
            self._round = self._open(plan, current["deadline"], file.snapshot(saved))
