"""`gpuanneal selftest`: a Markdown table that is fit for a bug report."""

import json
import platform
from argparse import Namespace
from typing import Any

import numpy as np

from gpuanneal import __version__, backends, problems
from gpuanneal.api.anneal import anneal
from gpuanneal.cli import info
from gpuanneal.result import Result
from gpuanneal.spaces import Bits

_SETTINGS: dict[str, Any] = {"chains": 70, "steps": 500, "seed": 1, "progress": False}
_SECONDS_TO_TIME = 0.2


def run(options: Namespace) -> int:
    found = {name: info.status(name) for name in reversed(backends.NAMES)}
    names = [name for name, status in found.items() if status["available"]]

    def show(line: str) -> None:
        if not options.json:
            print(line, flush=True)

    show(f"gpuanneal {__version__}, Python {platform.python_version()}, {platform.platform()}\n")
    for name, status in found.items():
        show(f"- {name}: {'' if status['available'] else 'skipped: '}{status['detail']}")
    show(f"\n| million steps a second | {' | '.join(names)} |\n|{' --- |' * (len(names) + 1)}")
    rows = []
    for name, problem in _cases().items():
        expected = anneal(problem, backend="numpy", **_settings(problem))
        row = [{"problem": name, **_check(problem, backend, expected)} for backend in names]
        cells = (f"{c['outcome']}, {c['steps_per_second'] / 1e6:.3g}{c['error']}" for c in row)
        show(f"| {name} | {' | '.join(cells)} |")
        rows += row
    passed = all(row["outcome"] == "ok" for row in rows)
    if options.json:
        print(json.dumps({"passed": passed, "backends": found, "checks": rows}))
    return 0 if passed else 1


def _settings(problem: problems.Problem) -> dict[str, Any]:
    return _SETTINGS | ({"steps": 40} if problem.effort > 1 else {})


def _check(problem: problems.Problem, backend: str, expected: Result) -> dict[str, Any]:
    right, rate, failure = False, 0.0, ""
    try:
        # For numpy itself, only the recount says anything.
        result = (
            expected
            if backend == "numpy"
            else anneal(problem, backend=backend, **_settings(problem))
        )
        right = (
            np.array_equal(result.states, expected.states)
            and np.array_equal(result.final_states, expected.final_states)
            and np.array_equal(result.costs, problem.cost(result.states))
        )
        rate = result.evaluations / result.seconds if backend == "numpy" else _rate(problem, result)
    except Exception as error:  # the table is there to show it
        right, failure = False, f": {type(error).__name__} {' '.join(str(error).split())[:200]}"
    outcome = "ok" if right else "FAILED"
    return {"backend": backend, "outcome": outcome, "steps_per_second": rate, "error": failure}


def _rate(problem: problems.Problem, checked: Result) -> float:
    """With enough chains to fill the hardware."""
    spec = backends.KernelSpec(problem, checked.settings["move"], checked.settings["schedule"])
    chains = max(128, 4 * backends.open_backend(checked.backend).width(spec))
    limits: dict[str, Any] = {"steps": 10**6 - 1, "time_limit": _SECONDS_TO_TIME, "progress": False}
    result = anneal(problem, backend=checked.backend, chains=chains, **limits)
    return result.evaluations / result.seconds


def _cases() -> dict[str, problems.Problem]:
    draw = np.random.default_rng(0).integers
    built_in = [
        problems.OneMax(300),
        problems.BoundMax(40, 7),
        problems.Haystack(150),
        problems.PolynomialRoots([12500, -2500, -5, 1]),
        problems.WeightedTardiness(
            draw(50, 150, 40), draw(0, 10, 40), draw(0, 4000, 40), draw(0, 50, (40, 40))
        ),
        problems.MaxCut(np.triu(draw(0, 12, (90, 90)) == 0, 1)),
        problems.QUBO(draw(-99, 99, (40, 40))),
        problems.TSP(draw(0, 1000, (40, 2)), metric="EUC_2D"),
        problems.QAP(draw(0, 9, (12, 12)), draw(0, 9, (12, 12))),
        problems.Bisection.random(60, 4, seed=0),
        problems.Knapsack(draw(1, 99, 50), draw(1, 99, 50), 800),
        problems.Floorplan(draw(1, 30, (5, 2))),
    ]
    array_cost = problems.Problem(Bits(50), lambda x: (x == 0).sum(axis=1))
    return {type(case).__name__: case for case in built_in} | {"array cost": array_cost}
