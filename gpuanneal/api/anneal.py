"""`anneal`: exactly the run that was asked for."""

from __future__ import annotations

import functools
from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from gpuanneal import checks
from gpuanneal.api.arguments import (
    Devices,
    ProgressCallback,
    checked_initial,
    checked_move,
    checked_problem,
)
from gpuanneal.backends import KernelSpec, Work
from gpuanneal.cooperation import Cooperation
from gpuanneal.engine import loop
from gpuanneal.engine.budget import Budget
from gpuanneal.engine.estimator import TemperatureEstimator
from gpuanneal.engine.monitor import Monitor
from gpuanneal.engine.plan import LONG_RUN, MOST_CHAINS, Plan
from gpuanneal.engine.snapshot import Outcome
from gpuanneal.engine.stop_rules import checked_rules
from gpuanneal.files import PathLike
from gpuanneal.parallel.placement import open_chains, open_hardware
from gpuanneal.parallel.pool import WorkerPool
from gpuanneal.problems import Problem
from gpuanneal.restarts import Restarts
from gpuanneal.result import Result, result_of
from gpuanneal.schedules import ExponentialMultiplicative, ModifiedLam, Schedule
from gpuanneal.schedules.base import Estimate
from gpuanneal.schedules.cooling import Cooling
from gpuanneal.schedules.stages import Stages, sampled
from gpuanneal.space_moves import Move
from gpuanneal.stop_reason import StopReason
from gpuanneal.storage.checkpoint import Checkpoint

ScheduleLike: TypeAlias = Schedule | Callable[[float], float] | ArrayLike

DEFAULT_CHAINS = 256
DEFAULT_STEPS = 100_000
# A run has not cooled if more than this share of the uphill moves from its best states would pass.
_STILL_HOT, _STATES_TRIED = 0.05, 32


def anneal(
    problem: Problem,
    *,
    chains: int = DEFAULT_CHAINS,
    steps: int = DEFAULT_STEPS,
    seed: int | None = None,
    schedule: ScheduleLike | None = None,
    move: Move | None = None,
    initial: Any = None,
    restarts: Restarts | None = None,
    cooperation: Cooperation | None = None,
    backend: str = "auto",
    threads: int | None = None,
    time_limit: float | None = None,
    target: float | None = None,
    patience: int | None = None,
    callback: ProgressCallback | None = None,
    progress: bool | None = None,
    checkpoint: PathLike | None = None,
    checkpoint_interval: float | None = None,
    client: Any = None,
    devices: Devices | None = None,
    island: int | None = None,
    eliminate: bool = False,
) -> Result:
    """Anneals with the settings that you give, and returns the best state of each chain.

    A chain is one search. At each step, its move proposes a small change to its state. The chain
    takes the change if the cost falls, and otherwise with a chance that shrinks with the
    temperature, which the schedule sets. To have all of this chosen for you, use `ga.solve`.

    Args:
        problem: From `ga.load`, `ga.problems` or `ga.Problem`; or a BQM or a CQM from dimod.
        chains: How many chains run side by side.
        steps: How many changes each chain proposes. Most schedules are fitted to this number.
            `LamDelosme`, `Huang` and `Aarts` cool at their own pace.
        seed: From 0 to 2^64 - 1. Without one, a seed is drawn and reported in the result.
        schedule: How the temperature changes: one from `ga.schedules`, a function from the share
            of the run that is done to a temperature, or an array of temperatures. The default is
            `ModifiedLam`, which needs no tuning; a `cooperation` has a default of its own.
        move: How a state is changed: one from `ga.moves`. The default is the problem's textbook
            move.
        initial: One start state or several, which the chains use in turn. The default is random.
            A state is an array, or a dict or a Series by label, as from `result.by_label()`.
        restarts: From `ga.restarts`: splits the steps into several runs.
        cooperation: From `ga.cooperation`: lets chains help each other. The default is
            independent chains.
        backend: Where the chains run: "cuda" on a GPU, "native" in compiled code on the CPU, or
            "numpy", which is slow but needs no compiler. "auto" takes the one that suits the work.
        threads: How many threads `native` uses. The default is one for each core.
        time_limit: Seconds, compiling apart, after which the run is cut short.
        target: Stop once the objective is at least this good.
        patience: Stop after this many steps with no better cost on any chain.
        callback: Called with a `ga.Progress` as the search goes. A true value stops the search.
        progress: Whether to show a bar. The default is one on a terminal or in a notebook.
        checkpoint: A file that is written as the search goes. The same call resumes from it.
        checkpoint_interval: Seconds between writes. The default is 60, or more if writes are slow.
        client: A Dask `Client`, or a scheduler's address, whose workers take the chains.
        devices: The numbers of the GPUs to use, or "all".
        island: How many consecutive chains cooperate or reanneal among themselves. The default is
            all of them, or with `client` or several `devices` a sixteenth, and at least 32.
        eliminate: For a QUBO, an Ising model or a max-cut with whole coefficients: chains walk on
            what remains once the variables with up to three neighbours are solved for exactly. For
            `WeightedTardiness`: jobs that can run last at no loss are left out of the search.

    Returns:
        A `ga.Result`: each chain's best state and its cost, and the reason why the run ended.
        Ctrl-C also returns one.

    Raises:
        TypeError: If an argument has the wrong type.
        ValueError: If an argument is out of range or does not suit the problem, if a cost of your
            own gives NaN, or if the checkpoint belongs to another call.
        FormatError: If the checkpoint is damaged.
        BackendUnavailableError: If the backend that you name cannot run here.
        ConnectionError: If the cluster has no workers, or its scheduler is lost.

    Examples:
        >>> import gpuanneal as ga
        >>> result = ga.anneal(ga.problems.OneMax(100), chains=8, steps=20_000, seed=1)
        >>> result.best_cost, result.states.shape, result.stop_reason
        (0, (8, 100), 'steps')
    """
    problem = checked_problem(problem)
    move = checked_move(problem, problem.default_move() if move is None else move)
    rules = checked_rules(problem, target=target, patience=patience, callback=callback)
    chains = checks.integer("chains", chains, 1, MOST_CHAINS)
    steps = checks.integer("steps", steps, 0)
    monitor = Monitor(Budget.checked(steps, time_limit))
    initial = checked_initial(problem, initial)
    island = None if island is None else checks.integer("island", island, 1)
    if restarts is not None:
        checks.instance("restarts", restarts, Restarts, "a plan from ga.restarts")
    if cooperation is not None:
        checks.instance("cooperation", cooperation, Cooperation, "one from ga.cooperation")
        cooperation.check(problem)
    if checks.instance("eliminate", eliminate, bool, "True or False"):
        problem.core()
        if move.rewrites or move.keeps_ones:
            raise ValueError(f"eliminate cannot go with move {move!r}, which needs whole states")
    given = None if schedule is None else _as_schedule(schedule)
    call = {"function": "anneal", "chains": chains, "steps": steps, "schedule": given, "move": move}
    call |= {"initial": initial, "restarts": restarts, "cooperation": cooperation}
    call |= {"target": target, "patience": patience, "island": island}
    call["eliminate"] = eliminate or None
    stored = Checkpoint(checkpoint, checkpoint_interval, problem, seed, call)

    likely = given or (ExponentialMultiplicative() if cooperation else ModifiedLam())
    is_independent = cooperation is None and not (restarts and restarts.reanneal)
    work = Work(
        KernelSpec(problem, move, likely, is_long=steps >= LONG_RUN),
        chains,
        steps,
        monitor.budget.seconds,
        together=1 if is_independent or client is not None else min(chains, island or chains),
        initial=initial,
    )
    with open_hardware(work, backend, threads, devices, client) as hardware:
        saved = stored.attach(monitor, hardware)
        estimator = TemperatureEstimator(problem, move, stored.seed, hardware, monitor)
        estimate = functools.cache(estimator.temperature_range)
        if given is None:
            given = cooperation.default_schedule(estimate) if cooperation else ModifiedLam()
        plan = Plan(
            problem, chains, steps, stored.seed, given, move, initial, restarts, cooperation
        )
        plan = _completed(replace(plan, eliminate=eliminate or None), estimate)
        if saved:
            plan, start = replace(plan, island=saved["island"]), stored.snapshot(saved)
        else:
            plan, start = plan.in_islands(island, on_workers=isinstance(hardware, WorkerPool)), None
        with monitor.watching(progress):
            running = open_chains(plan, hardware, monitor, start)
            monitor.checkpoints.follow(
                lambda: {"island": plan.island, "chains": running.snapshot().saved()}
            )
            outcome = loop.run_plan(running, monitor, rules, resumed=start is not None)
        _warn_if_still_hot(plan, outcome, monitor, estimator)
    return result_of(plan, outcome, monitor, hardware.name, stored.seed, target)


def _completed(plan: Plan, estimate: Estimate) -> Plan:
    """With every temperature and setting that the user left out."""
    schedule, cooperation = plan.schedule.for_problem(plan.problem, plan.steps), plan.cooperation
    if plan.restarts is not None:  # each run fits it to its own length
        schedule = plan.schedule
    if cooperation is not None:
        _check_shared_clock(cooperation, schedule, plan.restarts, plan.chains)
        cooperation = cooperation.completed(estimate, plan.chains)
    return replace(plan, schedule=schedule.completed(estimate), cooperation=cooperation)


def _warn_if_still_hot(
    plan: Plan, outcome: Outcome, monitor: Monitor, estimator: TemperatureEstimator
) -> None:
    length = plan.steps if plan.restarts is None else None
    advice = plan.schedule.advice_if_hot(monitor.reason, length)
    if advice is None or not plan.steps:
        return
    coldest = float(monitor.recorder.history().temperature.min())
    best_first = outcome.best_states(_STATES_TRIED)
    if (share := estimator.uphill_acceptance(coldest, best_first)) > _STILL_HOT:
        ending = "froze" if monitor.reason is StopReason.FROZEN else f"ran out of {monitor.reason}"
        checks.warn(
            f"schedule {type(plan.schedule).__name__} {ending} while still hot: "
            f"{share:.0%} of uphill moves would pass. {advice}"
        )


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
    if isinstance(schedule, Cooling) and schedule.freezes:
        raise ValueError(
            f"frozen_after stops each chain on its own, so it cannot be used with "
            f"cooperation={name}. Give patience to end the run early"
        )
    if not schedule.shares_temperature:
        raise ValueError(
            f"schedule {type(schedule).__name__} has no temperature that all chains share, so it "
            f"cannot be used with cooperation={name}. Use a cooling curve or a constant"
        )
    if restarts is not None and sum(map(bool, restarts.groups(chains))) > 1:
        raise ValueError(
            f"restarts {type(restarts).__name__} restarts chains at different steps, so it cannot "
            f"be used with cooperation={name}"
        )
