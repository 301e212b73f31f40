"""`solve`: the best answer in the time given."""

from collections.abc import Callable
from typing import Any

from numpy.typing import ArrayLike

from gpuanneal import backends, checks
from gpuanneal.driver.plan import (
    MOST_CHAINS,
    checked_initial,
    checked_move,
    checked_problem,
    checked_seed,
)
from gpuanneal.driver.progress import Progress
from gpuanneal.driver.watch import Watch
from gpuanneal.moves import Move
from gpuanneal.problems import Problem
from gpuanneal.result import Result, result_of
from gpuanneal.solving.search import Search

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
    seed, initial = checked_seed(seed), checked_initial(problem, initial)
    engine = backends.choose(backend, threads, problem, move)
    search = Search(problem, engine, watch, seed, initial, steps, chains, move)
    with watch.watching(engine, progress, search.evaluations):
        best = search.run()
    return result_of(best.plan, best.outcome, watch, engine.name, seed)
