"""`solve`: the best answer in the time given."""

import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from numpy.typing import ArrayLike

from gpuanneal import checks
from gpuanneal.driver.engine import open_engine
from gpuanneal.driver.plan import (
    MOST_CHAINS,
    checked_initial,
    checked_move,
    checked_problem,
)
from gpuanneal.driver.progress import Progress
from gpuanneal.driver.watch import Watch
from gpuanneal.problems import Problem
from gpuanneal.result import Result, result_of
from gpuanneal.solving.brief import Brief
from gpuanneal.solving.search import Search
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
    initial: ArrayLike | None = None,
    backend: str = "auto",
    threads: int | None = None,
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
    """Finds the best state it can, choosing the chains, moves and temperatures itself.

    `result.settings` holds the choices, in the form that `anneal` takes. The arguments not
    listed here are as for `anneal`.

    Args:
        problem: From `ga.load`, `ga.problems` or `ga.Problem`.
        time_limit: Seconds to spend, compiling apart. The default is 5, unless `steps` is given.
        steps: Proposals for each chain, in place of a time. The result then depends only on the
            seed, and a `time_limit` only cuts the search short.
        chains: The default is 64 with `steps`, and otherwise follows from the measured rate.
        move: In place of the moves that `solve` would choose.
    """
    problem = checked_problem(problem)
    if time_limit is None and steps is None:
        time_limit = DEFAULT_SECONDS
    if steps is None:
        checks.positive("time_limit", time_limit)
    else:
        steps = checks.integer("steps", steps, 0)
    if chains is not None:
        chains = checks.integer("chains", chains, 1, MOST_CHAINS)
    if move is not None:
        checked_move(problem, move)
    watch = Watch(
        problem, time_limit=time_limit, target=target, patience=patience, callback=callback
    )
    initial = checked_initial(problem, initial)
    island = None if island is None else checks.integer("island", island, 1)
    call: dict[str, Any]
    call = {"function": "solve", "chains": chains, "steps": steps, "move": move, "island": island}
    call |= {"initial": initial, "target": target, "patience": patience}
    call["time_limit"] = time_limit if steps is None else None
    stored = Checkpoint(checkpoint, checkpoint_interval, problem, seed, call)
    tuning = problem.solve_hints() if move is None else replace(problem.solve_hints(), move=move)
    # A move of the user's choice may keep chains to a part of the space.
    brief = Brief(problem, tuning, stored.seed, initial, steps, chains, island, move is None)
    with open_engine(problem, tuning.move, backend, threads, devices, client) as engine:
        saved = stored.attach(watch, engine, by_clock=steps is None)
        with watch.watching(engine, progress, brief.evaluations):
            best = Search(brief, engine, watch, saved).run()
    return result_of(best.plan, best.outcome, watch, engine.name, stored.seed)
