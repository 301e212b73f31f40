"""`solve`: the best answer in the time given."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from gpuanneal import checks
from gpuanneal.api.arguments import (
    Devices,
    ProgressCallback,
    checked_initial,
    checked_move,
    checked_problem,
)
from gpuanneal.backends import KernelSpec, Work
from gpuanneal.engine.budget import Budget
from gpuanneal.engine.monitor import Monitor
from gpuanneal.engine.plan import MOST_CHAINS
from gpuanneal.engine.stop_rules import checked_rules
from gpuanneal.files import PathLike
from gpuanneal.moves import ByteSweep
from gpuanneal.parallel.placement import open_hardware
from gpuanneal.problems import Problem
from gpuanneal.result import Result, result_of
from gpuanneal.schedules import ExponentialMultiplicative, Schedule, Stages
from gpuanneal.solving.request import SolveRequest
from gpuanneal.solving.search import Search
from gpuanneal.solving.sizing import affordable_chains
from gpuanneal.space_moves import Move
from gpuanneal.storage.checkpoint import Checkpoint

DEFAULT_SECONDS = 5.0


def solve(
    problem: Problem,
    *,
    time_limit: float | None = None,
    steps: int | None = None,
    chains: int | None = None,
    seed: int | None = None,
    move: Move | None = None,
    initial: Any = None,
    backend: str = "auto",
    threads: int | None = None,
    target: float | None = None,
    patience: int | None = None,
    callback: ProgressCallback | None = None,
    progress: bool | None = None,
    checkpoint: PathLike | None = None,
    checkpoint_interval: float | None = None,
    client: Any = None,
    devices: Devices | None = None,
    island: int | None = None,
) -> Result:
    """Finds the best state that it can in the time given, and chooses every setting itself.

    It makes a short trial run to measure the problem, and then anneals in one or more rounds. In
    each, many chains, which are separate searches, cool side by side. `result.settings` holds the
    choices for the best round, in the form that `ga.anneal` takes.

    Args:
        problem: From `ga.load`, `ga.problems` or `ga.Problem`; or a BQM or a CQM from dimod.
        time_limit: Seconds to spend, compiling apart. The default is 5, unless `steps` is given.
        steps: How many changes each chain proposes, in place of a time. The result then depends
            only on the seed, and a `time_limit` only cuts the search short.
        chains: How many chains run side by side. The default is 64 with `steps`, and otherwise
            follows from the measured speed.
        seed: From 0 to 2^64 - 1. Without one, a seed is drawn and reported in the result.
        move: How a state is changed: one from `ga.moves`, in place of those that `solve` chooses.
        initial: One start state or several, which the chains use in turn. A state is an array, or
            a dict or a Series by label, as from `result.by_label()`.
        backend: Where the chains run: "cuda" on a GPU, "native" in compiled code on the CPU, or
            "numpy", which is slow but needs no compiler. "auto" takes the one that suits the work.
        threads: How many threads `native` uses. The default is one for each core.
        target: Stop once the objective is at least this good.
        patience: Hurries the cooling whenever this many steps bring no better cost. A search that
            was hurried ends once it is cold.
        callback: Called with a `ga.Progress` as the search goes. A true value stops the search.
        progress: Whether to show a bar. The default is one on a terminal or in a notebook.
        checkpoint: A file that is written as the search goes. The same call resumes from it.
        checkpoint_interval: Seconds between writes. The default is 60, or more if writes are slow.
        client: A Dask `Client`, or a scheduler's address, whose workers take the chains.
        devices: The numbers of the GPUs to use, or "all".
        island: How many consecutive chains cooperate among themselves. The default is all of
            them, unless `client` or several `devices` split them up.

    Returns:
        A `ga.Result` with the chains of the best round. Its `best_state` is the answer, and its
        `objective` says how good that is. Ctrl-C also returns one.

    Raises:
        TypeError: If an argument has the wrong type.
        ValueError: If an argument is out of range or does not suit the problem, if a cost of your
            own gives NaN, or if the checkpoint belongs to another call.
        FormatError: If the checkpoint is damaged.
        BackendUnavailableError: If the backend that you name cannot run here.
        ConnectionError: If the cluster has no workers, or its scheduler is lost.

    Examples:
        >>> import gpuanneal as ga
        >>> problem = ga.problems.Knapsack([6, 5, 5], [4, 3, 3], capacity=6)
        >>> result = ga.solve(problem, time_limit=1, seed=1)
        >>> result.objective, result.best_state.tolist(), result.stop_reason
        (10, [0, 1, 1], 'optimal')
    """
    problem = checked_problem(problem)
    if steps is None:
        seconds = DEFAULT_SECONDS if time_limit is None else time_limit
        budget = Budget(seconds=checks.positive("time_limit", seconds))
    else:
        budget = Budget.checked(checks.integer("steps", steps, 0), time_limit)
    if chains is not None:
        chains = checks.integer("chains", chains, 1, MOST_CHAINS)
    if move is not None:
        checked_move(problem, move)
    if patience is not None:
        patience = checks.integer("patience", patience, 1)
    rules = checked_rules(problem, target=target, callback=callback)
    monitor = Monitor(budget)
    initial = checked_initial(problem, initial)
    island = None if island is None else checks.integer("island", island, 1)
    call: dict[str, Any] = {"function": "solve", "chains": chains, "steps": budget.steps}
    call |= {"move": move, "island": island, "initial": initial, "target": target}
    call |= {"patience": patience, "time_limit": budget.seconds if budget.by_clock else None}
    stored = Checkpoint(checkpoint, checkpoint_interval, problem, seed, call)
    hints = problem.solve_hints()
    request = SolveRequest(
        problem=problem,
        hints=hints if move is None else hints.with_move(move),
        seed=stored.seed,
        initial=initial,
        chains=chains,
        island=island,
        rules=rules,
        patience=patience,
        # A move of the user's choice may keep chains to a part of the space.
        may_enumerate=move is None,
    )
    if not stored.resumes_without("refined"):
        request = request.refined(budget)
    with open_hardware(_work_of(request, budget), backend, threads, devices, client) as hardware:
        saved = stored.attach(monitor, hardware)
        if saved is None:
            is_for_gpu = budget.by_clock and hardware.name == "cuda"
        else:  # a resumed search keeps its move, wherever it goes on
            is_for_gpu = saved.get("gpu_move", False)
        if is_for_gpu:
            request = request.for_gpu()
        with monitor.watching(progress):
            search = Search(request, hardware, monitor)
            if saved is not None:
                search.resume(saved, stored)
            best = search.run()
    return result_of(best.plan, best.outcome, monitor, hardware.name, stored.seed, target)


def _work_of(request: SolveRequest, budget: Budget) -> Work:
    chains = request.chains if budget.by_clock else request.chains_for_steps
    move, span = request.hints.move, request.hints.span
    schedule: Schedule = ExponentialMultiplicative()
    if isinstance(move, ByteSweep) and isinstance(span, tuple):  # its fast loop needs stages
        schedule = Stages(np.linspace(*span))
    spec = KernelSpec(request.problem, move, schedule, is_long=True)
    gpu_move = request.hints.gpu_move if budget.by_clock else None
    most_gpu_chains = None
    if chains is None:
        most_gpu_chains = affordable_chains(request.problem, budget.seconds, on_gpu=True)
    return Work(
        spec,
        chains,
        budget.steps,
        budget.seconds,
        depth=request.hints.depth,
        together=min(chains, request.island or chains) if chains else 1,
        initial=request.initial,
        gpu_spec=None if gpu_move is None else replace(spec, move=gpu_move),
        most_gpu_chains=most_gpu_chains,
    )
