"""`anneal`: exactly the run that was asked for."""

import functools
import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gpuanneal import checks
from gpuanneal.cooperation import Cooperation
from gpuanneal.driver.crew import Crew
from gpuanneal.driver.engine import open_engine
from gpuanneal.driver.estimate import Probe
from gpuanneal.driver.execute import execute
from gpuanneal.driver.plan import (
    MOST_CHAINS,
    Plan,
    checked_initial,
    checked_move,
    checked_problem,
)
from gpuanneal.driver.progress import Progress
from gpuanneal.driver.watch import Watch
from gpuanneal.problems import Problem
from gpuanneal.restarts import Restarts
from gpuanneal.result import Result, result_of
from gpuanneal.schedules import ModifiedLam, Schedule
from gpuanneal.schedules.stages import Stages, sampled
from gpuanneal.space_moves import Move
from gpuanneal.storage.checkpoint import Checkpoint

DEFAULT_CHAINS = 256
DEFAULT_STEPS = 100_000


def anneal(
    problem: Problem,
    *,
    chains: int = DEFAULT_CHAINS,
    steps: int = DEFAULT_STEPS,
    seed: int | None = None,
    schedule: Schedule | Callable[[float], float] | ArrayLike | None = None,
    move: Move | None = None,
    initial: ArrayLike | None = None,
    restarts: Restarts | None = None,
    cooperation: Cooperation | None = None,
    backend: str = "auto",
    threads: int | None = None,
    time_limit: float | None = None,
    target: float | None = None,
    patience: int | None = None,
    callback: Callable[[Progress], Any] | None = None,
    progress: bool | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    checkpoint_interval: float | None = None,
    client: Any = None,
    devices: Sequence[int] | str | None = None,
    island: int | None = None,
) -> Result:
    """Runs `chains` chains for `steps` proposals each, and returns each chain's best.

    Args:
        problem: From `ga.load`, `ga.problems` or `ga.Problem`.
        chains: How many chains.
        steps: Proposals for each chain. The schedule is fitted to this number.
        seed: From 0 to 2^64 - 1. Without one, a seed is drawn and reported in the result.
        schedule: From `ga.schedules`, a function of the run's fraction, or an array of
            temperatures. The default is the Modified Lam.
        move: From `ga.moves`. The default is the problem's textbook move.
        initial: One start state or several, which the chains use in turn. The default is random.
        restarts: From `ga.restarts`: splits the steps into several runs.
        cooperation: From `ga.cooperation`. The default is independent chains.
        backend: "auto", "cuda", "native" or "numpy".
        threads: For `native`. The default is every core.
        time_limit: Seconds, compiling apart, after which the run is cut short.
        target: Stop once the objective is at least this good.
        patience: Stop after this many steps with no better cost on any chain.
        callback: Called with a `Progress` as the run goes. A true value stops the run.
        progress: Whether to show a bar. The default is to show one on a terminal.
        checkpoint: A file that is written as the run goes. The same call resumes from it.
        checkpoint_interval: Seconds between writes. The default is 60, or more if writes are slow.
        client: A Dask `Client`, or a scheduler's address, whose workers take the chains.
        devices: The numbers of the GPUs to use, or "all".
        island: How many consecutive chains cooperate or reanneal among themselves. The default is
            all of them, or with `client` or several `devices` a sixteenth, and at least 32.
    """
    problem = checked_problem(problem)
    move = checked_move(problem, problem.default_move() if move is None else move)
    watch = Watch(
        problem, time_limit=time_limit, target=target, patience=patience, callback=callback
    )
    chains = checks.integer("chains", chains, 1, MOST_CHAINS)
    steps, initial = checks.integer("steps", steps, 0), checked_initial(problem, initial)
    island = None if island is None else checks.integer("island", island, 1)
    if restarts is not None:
        checks.instance("restarts", restarts, Restarts, "a plan from ga.restarts")
    if cooperation is not None:
        checks.instance("cooperation", cooperation, Cooperation, "one from ga.cooperation")
    given = None if schedule is None else _as_schedule(schedule)
    call = {"function": "anneal", "chains": chains, "steps": steps, "schedule": given, "move": move}
    call |= {"initial": initial, "restarts": restarts, "cooperation": cooperation}
    call |= {"target": target, "patience": patience, "island": island}
    stored = Checkpoint(checkpoint, checkpoint_interval, problem, seed, call)
    with open_engine(problem, move, backend, threads, devices, client) as engine:
        estimate = functools.cache(Probe(problem, move, stored.seed, engine).temperature_range)
        if given is None:
            given = cooperation.default_schedule(estimate) if cooperation else ModifiedLam()
        given = given.for_problem(problem, steps)
        if cooperation is not None:
            _check_shared_clock(cooperation, given, restarts, chains)
            cooperation = cooperation.completed(estimate, chains)
        given = given.completed(estimate)
        plan = Plan(
            problem, chains, steps, stored.seed, given, move, initial, restarts, cooperation
        )
        if saved := stored.attach(watch, engine, by_clock=False):
            plan = replace(plan, island=saved["island"])
        else:
            plan = plan.in_islands(island, spread=isinstance(engine, Crew))
        with watch.watching(engine, progress, chains * steps):
            outcome = execute(plan, engine, watch, saved["chains"] if saved else None)
    return result_of(plan, outcome, watch, engine.name, stored.seed)


def _as_schedule(schedule: Any) -> Schedule:
    if callable(schedule) and not isinstance(schedule, type):
        return sampled(schedule)
    if isinstance(schedule, list | tuple) or np.ndim(schedule) > 0:
        try:
            return Stages(schedule)
        except (TypeError, ValueError) as error:
            raise type(error)(f"schedule: {error}") from None
    wanted = "one from ga.schedules, a function of the run's fraction or an array of temperatures"
    return checks.instance("schedule", schedule, Schedule, wanted)


def _check_shared_clock(
    cooperation: Cooperation, schedule: Schedule, restarts: Restarts | None, chains: int
) -> None:
    name = type(cooperation).__name__
    if not schedule.shares_temperature:
        raise ValueError(
            f"schedule {type(schedule).__name__} has no temperature that all chains share, so it "
            f"cannot be used with cooperation={name}. Use a cooling curve or a constant"
        )
    if restarts is not None and sum(map(bool, restarts.cohorts(chains))) > 1:
        raise ValueError(
            f"restarts {type(restarts).__name__} restarts chains at different steps, so it cannot "
            f"be used with cooperation={name}"
        )
