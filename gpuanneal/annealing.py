"""`anneal`: exactly the run that was asked for."""

from collections.abc import Callable
from typing import Any

from numpy.typing import ArrayLike

from gpuanneal import backends, checks
from gpuanneal.driver.execute import execute
from gpuanneal.driver.plan import MOST_CHAINS, Plan, checked_initial, checked_problem, checked_seed
from gpuanneal.driver.progress import Progress
from gpuanneal.driver.watch import Watch
from gpuanneal.moves import Move
from gpuanneal.problems import Problem
from gpuanneal.result import Result
from gpuanneal.schedules import ModifiedLam, Schedule

DEFAULT_CHAINS = 256
DEFAULT_STEPS = 100_000


def anneal(
    problem: Problem,
    *,
    chains: int = DEFAULT_CHAINS,
    steps: int = DEFAULT_STEPS,
    seed: int | None = None,
    schedule: Schedule | None = None,
    move: Move | None = None,
    initial: ArrayLike | None = None,
    backend: str = "auto",
    threads: int | None = None,
    time_limit: float | None = None,
    target: float | None = None,
    callback: Callable[[Progress], Any] | None = None,
    progress: bool | None = None,
) -> Result:
    """Runs `chains` chains for `steps` proposals each, and returns each chain's best.

    Args:
        problem: From `ga.load`, `ga.problems` or `ga.Problem`.
        chains: How many chains.
        steps: Proposals for each chain. The schedule is fitted to this number.
        seed: From 0 to 2^64 - 1. Without one, a seed is drawn and reported in the result.
        schedule: From `ga.schedules`. The default is the Modified Lam.
        move: From `ga.moves`. The default is the problem's textbook move.
        initial: One start state or several, which the chains use in turn. The default is random.
        backend: "auto", "cuda", "native" or "numpy".
        threads: For `native`. The default is every core.
        time_limit: Seconds, compiling apart, after which the run is cut short.
        target: Stop once the objective is at least this good.
        callback: Called with a `Progress` as the run goes. A true value stops the run.
        progress: Whether to show a bar. The default is to show one on a terminal.
    """
    problem = checked_problem(problem)
    watch = Watch(problem, time_limit=time_limit, target=target, callback=callback)
    move = problem.default_move() if move is None else move
    checks.instance("move", move, Move, "one from ga.moves").check(problem)
    schedule = ModifiedLam() if schedule is None else schedule
    plan = Plan(
        problem,
        checks.integer("chains", chains, 1, MOST_CHAINS),
        checks.integer("steps", steps, 0),
        checked_seed(seed),
        checks.instance("schedule", schedule, Schedule, "one from ga.schedules"),
        move,
        checked_initial(problem, initial),
    )
    engine = backends.choose(backend, threads, problem)
    with watch.watching(engine, progress, plan.chains * plan.steps):
        outcome = execute(plan, engine, watch)
    return Result(
        problem=problem,
        costs=outcome.costs,
        states=outcome.states,
        evaluations=watch.evaluations,
        seconds=watch.seconds(),
        backend=engine.name,
        seed=plan.seed,
        stop_reason=str(watch.reason),
        settings=plan.settings(),
        _final_states=outcome.final_states,
    )
