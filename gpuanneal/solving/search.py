"""Spends the budget: a short pilot that measures, then rounds that grow."""

import functools
from dataclasses import replace
from typing import Any

import numpy as np

from gpuanneal import rng
from gpuanneal.backends import Backend
from gpuanneal.driver.crew import Crew
from gpuanneal.driver.estimate import SAMPLES, Probe
from gpuanneal.driver.execute import execute
from gpuanneal.driver.plan import Plan
from gpuanneal.driver.snapshot import Outcome
from gpuanneal.driver.watch import Watch
from gpuanneal.problems.relaxed import Relaxed
from gpuanneal.schedules import Stages
from gpuanneal.solving import temperatures
from gpuanneal.solving.brief import CHAINS_FOR_STEPS, Brief
from gpuanneal.solving.round import Finished, Rate, Round
from gpuanneal.solving.sizing import Sizing
from gpuanneal.storage import settings

_PILOT_SHARE, _LONGEST_PILOT, _PILOT_STAGES = 0.03, 0.25, 12
# Each round is this many times as long as the one before, so that an answer is always at hand.
_GROWTH = 16
# A stage outlasts its resampling and its report many times over.
_STAGE_SECONDS, _STAGE_STEPS, _MOST_STAGES = 0.012, 8192, 500
_MOST_SAMPLES = 4096
# What a step counts for, where a budget of steps must not depend on the clock.
_NOMINAL_STEP_SECONDS = 5e-9
# Spaces this small are priced whole: those with a kernel, and those with a user's cost.
_ENUMERATED, _ENUMERATED_BY_USER = 2**13, 2**8


class Search:
    def __init__(
        self, brief: Brief, backend: Backend, watch: Watch, saved: dict[str, Any] | None
    ) -> None:
        self._brief, self._backend, self._watch = brief, backend, watch
        self._plan, self._tuning = brief.blank_plan(), brief.tuning
        self._probe = Probe(brief.problem, brief.tuning.move, brief.seed, backend)
        self._rounds, self._span, self._rate = 0, (1.0, 1.0), Rate()
        self._spread = isinstance(backend, Crew)
        self._deadlines: list[float] = []
        self._best: Finished | None = None
        self._round: Round | None = None
        if saved is not None:
            self._resume(saved)

    def run(self) -> Finished:
        """The best round. The reason for stopping is left in the watch."""
        brief, watch = self._brief, self._watch
        limit = _ENUMERATED if brief.problem.built_in else _ENUMERATED_BY_USER
        if brief.problem.space.count() <= (limit if brief.may_enumerate else 1):
            return self._enumerate()
        watch.keeper.follow(self._saved)
        following = self._next_by_clock if brief.steps is None else self._next_by_steps
        while self._round or not (self._best and watch.reason):
            self._round = self._round or following()
            if self._round is None:
                break
            self._round.run(self._rate.overhead_per_chain)
            if watch.reason:
                watch.keeper.close()  # before the quench, which a resumed run must not see
            last, self._rate = self._round.finish()
            if not self._best or last.outcome.costs.min() <= self._best.outcome.costs.min():
                self._best = last
            self._round = None
        watch.stop("steps" if watch.steps == brief.steps else "time_limit")
        watch.keeper.close()
        assert self._best is not None
        return self._best

    def _enumerate(self) -> Finished:
        problem = self._brief.problem
        states = problem.space.enumerate()
        if isinstance(problem, Relaxed):
            states = states[problem.admits(states)]
        move = problem.default_move()
        plan = replace(self._plan, chains=len(states), initial=states, move=move, cooperation=None)
        self._watch.keeper.abandon()  # there is nothing to resume
        self._watch.evaluations = len(states)
        self._watch.stop("optimal" if problem.complete else "steps")
        return Finished(plan, execute(plan, self._backend, self._watch))

    def _next_by_steps(self) -> Round | None:
        steps, chains = self._brief.steps or 0, self._brief.chains or CHAINS_FOR_STEPS
        pilot, samples = (
            int(_PILOT_SHARE * steps),
            min(_MOST_SAMPLES, max(64, steps * chains // 100)),
        )
        if self._rounds == 0:
            self._span = temperatures.first_span(self._probe, self._tuning, samples // 8)
            return self._begin(chains, _PILOT_STAGES, pilot, None)
        if self._rounds > 1:
            return None
        self._refine_span(samples)
        by_work = steps * chains * self._plan.work.effort // _STAGE_STEPS
        by_size = steps // max(100, 2 * self._brief.problem.space.size)
        stages = min(200, max(_PILOT_STAGES, min(by_size, max(2 * _PILOT_STAGES, by_work))))
        return self._begin(chains, stages, steps - pilot, None)

    def _next_by_clock(self) -> Round | None:
        watch, sizing, chains = self._watch, self._sizing, self._brief.chains
        pilot = min(_PILOT_SHARE * watch.time_limit, _LONGEST_PILOT * (1 + 15 * self._spread))
        if self._rounds == 0:
            affordable = 0.05 * watch.time_limit / max(sizing.seconds_per_state, 1e-9)
            self._span = temperatures.first_span(
                self._probe, self._tuning, int(min(SAMPLES, affordable))
            )
            first = self._begin(chains or sizing.narrowest(), _PILOT_STAGES, 0, 0)
            first.deadline = min(watch.time_limit, watch.seconds() + pilot)
            return first
        if self._rounds == 1:
            self._refine_span(min(_MOST_SAMPLES, watch.evaluations // 4))
            self._deadlines = _deadlines(watch.seconds(), watch.time_limit, pilot)
        while self._deadlines:
            seconds = (deadline := self._deadlines.pop(0)) - watch.seconds()
            count = chains or sizing.chains_for(seconds, self._rate)
            if seconds > 2 * self._rate.overhead_per_chain * count:
                stages = int(min(_MOST_STAGES, max(2 * _PILOT_STAGES, seconds / _STAGE_SECONDS)))
                return self._begin(count, stages, 0, deadline)
        return None

    @functools.cached_property
    def _sizing(self) -> Sizing:
        return Sizing(self._brief, self._backend, self._watch)

    def _refine_span(self, samples: int) -> None:
        assert self._best is not None
        refined = temperatures.refined_span(self._probe, self._tuning, samples, self._best.outcome)
        self._span = refined or self._span

    def _begin(self, chains: int, stages: int, steps: int, deadline: float | None) -> Round:
        self._rounds += 1
        seed, initial = rng.derive(self._plan.seed, self._rounds) >> 16, self._plan.initial
        if initial is None and self._tuning.searched and self._rounds > 1:
            by_steps = steps * chains * _NOMINAL_STEP_SECONDS
            seconds = by_steps if deadline is None else deadline - self._watch.seconds()
            initial = self._tuning.searched(seconds, seed)
        if initial is None and self._tuning.starts:
            initial = self._tuning.starts(chains, seed)
        levels = temperatures.cooling(self._brief.problem, self._tuning, self._span, stages)
        lengths = np.diff([stage * steps // stages for stage in range(stages + 1)])
        plan = replace(
            self._plan, chains=chains, seed=seed, initial=initial, schedule=Stages(levels, lengths)
        )
        island = self._brief.island
        if island is None and deadline is not None and isinstance(self._backend, Crew):
            island = -(-chains // self._backend.size())
        plan = plan.in_islands(island, spread=self._spread)
        return Round(plan, deadline, self._backend, self._watch)

    def _saved(self) -> dict[str, Any]:
        def choices(plan: Plan) -> Any:
            chosen = plan.settings()
            del chosen["move"]  # it may be the user's own code
            return settings.encoded(chosen)

        best, now = self._best, self._round
        return {
            "search": [self._rounds, self._span, self._rate, self._deadlines, self._spread],
            "best": best and {"settings": choices(best.plan), "outcome": vars(best.outcome)},
            "round": now and {"settings": choices(now.plan), "deadline": now.deadline},
            "chains": now and vars(now.runner.snapshot()),
        }

    def _resume(self, saved: dict[str, Any]) -> None:
        def plan_of(part: dict[str, Any]) -> Plan:
            return replace(self._plan, **settings.decoded(part["settings"]))

        self._rounds, span, rate, self._deadlines, self._spread = saved["search"]
        self._span, self._rate = tuple(span), Rate(*rate)
        if best := saved["best"]:
            self._best = Finished(plan_of(best), Outcome(**best["outcome"]))
        if now := saved["round"]:
            self._round = Round(
                plan_of(now), now["deadline"], self._backend, self._watch, saved["chains"]
            )


def _deadlines(now: float, limit: float, pilot_seconds: float) -> list[float]:
    lengths = [1.0]
    while (limit - now) * lengths[0] / _GROWTH > 4 * pilot_seconds:
        lengths.insert(0, lengths[0] / _GROWTH)
    return [now + (limit - now) * float(share) for share in np.cumsum(lengths) / sum(lengths)]
