"""`minimize`: a function of real numbers, in the manner of SciPy's global optimisers."""

import math
import time
import warnings
from collections.abc import Callable, Sequence
from typing import Any

from numpy.typing import ArrayLike

from gpuanneal import backends, checks
from gpuanneal import rng as streams
from gpuanneal.api import scipy_arguments as arguments
from gpuanneal.api.incumbent import Incumbent
from gpuanneal.api.polish import polished
from gpuanneal.api.solve import solve
from gpuanneal.errors import BackendUnavailableError
from gpuanneal.result import LATE_START_WARNING
from gpuanneal.stop_reason import StopReason
from gpuanneal.user import Compiled

# Evaluations for each variable: of compiled code or a batch, and of plain Python.
_BUDGET, _PYTHON_BUDGET = 10_000, 3000
# The first round's evaluations for each variable, and how much larger each later round is.
_FIRST_ROUND, _GROWTH = 600, 3
# A chain's steps for each variable, past which more chains do more good.
_DEPTH = 800
# More chains than this gain nothing on a CPU.
_MOST_CHAINS = 4096
# The most that one polish may spend, and what is set aside for it, as shares of the budget.
_POLISH_SHARE, _RESERVE = 0.25, 0.05
# With no more than this share of the budget left, another round would be too short to cool.
_TOO_LITTLE = 1.2 * _RESERVE


def minimize(
    func: Callable[..., Any] | Compiled,
    bounds: Any,
    args: Sequence[Any] = (),
    *,
    x0: ArrayLike | None = None,
    integrality: ArrayLike | None = None,
    vectorized: bool = False,
    seed: Any = None,
    rng: Any = None,
    callback: Callable[..., Any] | None = None,
    polish: bool = True,
    maxfun: int | None = None,
    time_limit: float | None = None,
    target: float | None = None,
    backend: str = "auto",
    threads: int | None = None,
) -> Any:
    """Finds the global minimum of `func(x, *args)`, and returns a SciPy `OptimizeResult`.

    Args:
        func: Any callable, or one from `ga.jit` or `ga.cpp`, which is much faster.
        bounds: A (low, high) pair for each variable, or a `scipy.optimize.Bounds`.
        args: Further arguments. In C++ they are `arg0`, `arg1` and so on.
        x0: Where to start.
        integrality: Marks the variables that take only whole numbers.
        vectorized: Whether `func` takes shape (variables, points), and returns one value for each.
        seed: An integer, or a NumPy `Generator` or `RandomState`.
        rng: SciPy's newer name for `seed`.
        callback: Called at each new best, as `callback(intermediate_result)` or
            `callback(x, f, context)`. A true value or `StopIteration` ends the search.
        polish: Whether L-BFGS-B refines the best point of each round.
        maxfun: About how many evaluations to spend. The default is 10,000 for each variable, or
            3000 for a plain Python function of one point.
        time_limit: Seconds, compiling apart, after which the search is cut short.
        target: Stop at a value this low.
        backend: The search is narrow, so "auto" stays on the CPU.
        threads: For `native`.
    """
    space = arguments.space_of(bounds, integrality)
    start = None if x0 is None else arguments.start_of(x0, space)
    seed, incumbent = arguments.seed_of(seed, rng), Incumbent(callback, target)
    problem = arguments.problem_of(func, space, args, vectorized, incumbent.count_calls)
    each = _BUDGET if vectorized or isinstance(func, Compiled) else _PYTHON_BUDGET
    budget = each * space.size if maxfun is None else checks.integer("maxfun", maxfun, 1)
    seconds = math.inf if time_limit is None else checks.positive("time_limit", time_limit)
    polishes = checks.instance("polish", polish, bool, "True or False") and not space.whole.all()
    settings: dict[str, Any] = {
        "backend": _on_the_cpu(backend),
        "threads": threads,
        "target": target,
    }
    share = _FIRST_ROUND * space.size
    while not incumbent.reason:
        left = budget - incumbent.evaluations
        spend = left if left < 2 * share else share
        if polishes:
            spend = int(spend * (1 - _RESERVE))
        chains = int(min(_MOST_CHAINS, max(1, spend // (_DEPTH * space.size))))
        with warnings.catch_warnings():  # a last round may have next to no time
            warnings.filterwarnings("ignore", LATE_START_WARNING)
            result = solve(
                problem,
                steps=max(1, spend // chains),
                chains=chains,
                seed=streams.derive(seed, incumbent.rounds),
                initial=None if incumbent.rounds else start,
                time_limit=seconds,
                callback=incumbent.follow if callback else None,
                progress=False,
                **settings,
            )
        incumbent.take_round(result)
        began, seconds = time.perf_counter(), seconds - result.seconds
        if polishes and not incumbent.reason:
            allowed = min(budget - incumbent.evaluations, _POLISH_SHARE * budget)
            incumbent.take(*polished(problem, result.best_state, allowed, began + seconds))
        seconds, share = seconds - (time.perf_counter() - began), _GROWTH * share
        if space.count() == 1:
            incumbent.stop(StopReason.OPTIMAL)
        elif seconds <= 0:
            incumbent.stop(StopReason.TIME_LIMIT)
        elif budget - incumbent.evaluations <= _TOO_LITTLE * budget + 1:
            incumbent.stop(StopReason.STEPS)
    return incumbent.result()


def _on_the_cpu(backend: str) -> str:
    try:
        return backends.open_backend("native").name if backend == "auto" else backend
    except BackendUnavailableError:
        return "numpy"
