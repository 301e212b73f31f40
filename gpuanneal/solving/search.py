"""Spends the budget: a short pilot that measures, then rounds that grow."""

import math
from dataclasses import replace

import numpy as np

from gpuanneal import rng
from gpuanneal.arrays import Array
from gpuanneal.backends import Backend
from gpuanneal.cooperation import PopulationAnnealing
from gpuanneal.driver.estimate import SAMPLES, Probe
from gpuanneal.driver.execute import execute
from gpuanneal.driver.plan import Plan
from gpuanneal.driver.watch import Watch
from gpuanneal.moves import Move
from gpuanneal.problems import Problem
from gpuanneal.problems.relaxed import Relaxed
from gpuanneal.schedules import Constant
from gpuanneal.solving import temperatures
from gpuanneal.solving.round import Finished, Round
from gpuanneal.toolchain.machine import usable_memory

CHAINS_FOR_STEPS = 64
_PILOT_SHARE, _LONGEST_PILOT, _PILOT_STAGES = 0.03, 0.25, 12
# Each round is this many times as long as the one before, so that an answer is always at hand.
_GROWTH = 16
# A stage outlasts its resampling and its report many times over.
_STAGE_SECONDS, _STAGE_STEPS, _MOST_STAGES = 0.012, 8192, 500
_MOST_SAMPLES = 4096
_POPULATION = PopulationAnnealing()
# Spaces this small are priced whole: those with a kernel, and those with a user's cost.
_ENUMERATED, _ENUMERATED_BY_USER = 2**13, 2**8


class Search:
    def __init__(
        self,
        problem: Problem,
        backend: Backend,
        watch: Watch,
        seed: int,
        initial: Array | None,
        steps: int | None,
        chains: int | None,
        move: Move | None,
    ) -> None:
        self._problem, self._backend, self._watch = problem, backend, watch
        self._steps, self._chains = steps, chains
        self._tuning = problem.tuning() if move is None else replace(problem.tuning(), move=move)
        # A move of the user's choice may keep chains to a part of the space.
        self._may_enumerate = move is None
        move = self._tuning.move
        # Each round fills in its own chains, steps, seed and schedule.
        self._plan = Plan(problem, 1, 0, seed, Constant(1), move, initial, cooperation=_POPULATION)
        self._probe = Probe(problem, move, seed, backend)
        self._rounds, self._seconds_per_state = 0, 0.0
        if steps is not None:
            self._chains = chains or CHAINS_FOR_STEPS
        self.evaluations = math.inf if steps is None else steps * (self._chains or 1)

    def run(self) -> Finished:
        """The best round. The reason for stopping is left in the watch."""
        limit = _ENUMERATED if self._problem.built_in else _ENUMERATED_BY_USER
        if self._problem.space.count() <= (limit if self._may_enumerate else 1):
            return self._enumerate()
        best = self._by_clock() if self._steps is None else self._by_steps(self._steps)
        self._watch.stop("steps" if self._watch.steps == self._steps else "time_limit")
        return best

    def _enumerate(self) -> Finished:
        states = self._problem.space.enumerate()
        if isinstance(self._problem, Relaxed):
            states = states[self._problem.admits(states)]
        move = self._problem.default_move()
        plan = replace(self._plan, chains=len(states), initial=states, move=move, cooperation=None)
        self._watch.evaluations = len(states)
        self._watch.stop("optimal")
        return Finished(plan, execute(plan, self._backend, self._watch), 0, 0)

    def _by_steps(self, steps: int) -> Finished:
        chains, pilot_steps = self._chains or 1, int(_PILOT_SHARE * steps)
        samples = min(_MOST_SAMPLES, max(64, steps * chains // 100))
        span = temperatures.first_span(self._probe, self._tuning, samples // 8)
        pilot = self._round(chains, span, _PILOT_STAGES).run_steps(pilot_steps)
        if self._watch.reason:
            return pilot
        span = temperatures.refined_span(self._probe, self._tuning, samples, pilot.outcome) or span
        by_work = steps * chains * self._plan.work.effort // _STAGE_STEPS
        by_size = steps // max(100, 2 * self._problem.space.size)
        stages = min(200, max(_PILOT_STAGES, min(by_size, max(2 * _PILOT_STAGES, by_work))))
        return _better(pilot, self._round(chains, span, stages).run_steps(steps - pilot_steps))

    def _by_clock(self) -> Finished:
        watch = self._watch
        self._seconds_per_state = self._time_the_cost()
        affordable = int(min(SAMPLES, 0.05 * watch.time_limit / max(self._seconds_per_state, 1e-9)))
        span = temperatures.first_span(self._probe, self._tuning, affordable)
        seconds = min(_PILOT_SHARE * watch.time_limit, _LONGEST_PILOT)
        first = self._round(self._chains or self._narrowest(), span, _PILOT_STAGES)
        best = last = first.run_until(min(watch.time_limit, watch.seconds() + seconds))
        del first
        if not watch.reason:
            samples = min(_MOST_SAMPLES, watch.evaluations // 4)
            span = (
                temperatures.refined_span(self._probe, self._tuning, samples, best.outcome) or span
            )
        for deadline in _deadlines(watch.seconds(), watch.time_limit, seconds):
            seconds = deadline - watch.seconds()
            if watch.reason or seconds <= 2 * last.overhead_per_chain * last.plan.chains:
                continue
            stages = int(min(_MOST_STAGES, max(2 * _PILOT_STAGES, seconds / _STAGE_SECONDS)))
            chains = self._chains or self._chains_for(seconds, last)
            last = self._round(chains, span, stages).run_until(deadline, last.overhead_per_chain)
            best = _better(best, last)
        return best

    def _time_the_cost(self) -> float:
        """The seconds that one more state adds to a call of a user's cost, which may be slow."""
        if self._problem.built_in:
            return 0
        states = self._problem.space.draw(rng.Streams.seeded(0, range(10)))

        def seconds(count: int) -> float:
            began = self._watch.seconds()
            self._backend.price(self._problem, states[:count])
            return self._watch.seconds() - began

        seconds(1)  # a first call may import or compile
        few = seconds(2)
        return few / 2 if few > 0.01 * self._watch.time_limit else max(0, seconds(10) - few) / 8

    def _narrowest(self) -> int:
        """Enough chains to fill the backend, unless a slow cost would leave them no steps."""
        width = self._backend.width(self._plan.work)
        if self._seconds_per_state > 2e-4:
            steps = self._watch.time_limit / self._seconds_per_state
            width = int(min(width, max(1, steps / self._tuning.depth)))
        return self._fitting(width)

    def _chains_for(self, seconds: float, last: Finished) -> int:
        narrowest = self._narrowest()
        if not last.seconds_per_step:
            return narrowest
        by_depth = seconds / last.seconds_per_step / self._tuning.depth
        by_overhead = 0.03 * seconds / max(last.overhead_per_chain, 1e-9)
        multiple = round(min(by_depth, by_overhead, 2**20) / narrowest)
        return self._fitting(narrowest * max(1, multiple))

    def _fitting(self, chains: int) -> int:
        work = self._plan.work
        capacity = self._backend.capacity(work)
        chains = chains if capacity is None else max(1, min(chains, capacity))
        while (
            chains > 1
            and replace(self._plan, chains=chains).host_bytes(self._backend) > usable_memory() / 4
        ):
            chains //= 2
        return chains

    def _round(self, chains: int, span: tuple[float, float], stages: int) -> Round:
        self._rounds += 1
        seed, initial = rng.derive(self._plan.seed, self._rounds) >> 16, self._plan.initial
        if initial is None and self._tuning.starts:
            initial = self._tuning.starts(chains, seed)
        plan = replace(self._plan, chains=chains, seed=seed, initial=initial)
        levels = temperatures.cooling(self._problem, self._tuning, span, stages)
        return Round(plan, levels, self._backend, self._watch)


def _deadlines(now: float, limit: float, pilot_seconds: float) -> list[float]:
    lengths = [1.0]
    while (limit - now) * lengths[0] / _GROWTH > 4 * pilot_seconds:
        lengths.insert(0, lengths[0] / _GROWTH)
    return [now + (limit - now) * share for share in np.cumsum(lengths) / sum(lengths)]


def _better(earlier: Finished, later: Finished) -> Finished:
    return later if later.outcome.costs.min() <= earlier.outcome.costs.min() else earlier
