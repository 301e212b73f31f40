"""`gpuanneal selftest`."""

import json
from argparse import Namespace
from collections.abc import Iterator
from typing import Any

import numpy as np

from gpuanneal import backends, problems
from gpuanneal.annealing import anneal
from gpuanneal.errors import BackendUnavailableError
from gpuanneal.spaces import Bits


def run(options: Namespace) -> int:
    rows = []
    for row in _checks():
        rows.append(row)
        if not options.json:
            print(f"{row['backend']:<7} {row['problem']:<18} {row['outcome']}", flush=True)
    passed = all(row["outcome"] != "FAILED" for row in rows)
    if options.json:
        print(json.dumps({"passed": passed, "checks": rows}))
    return 0 if passed else 1


def _checks() -> Iterator[dict[str, str]]:
    settings: dict[str, Any] = {"chains": 70, "steps": 500, "seed": 1, "progress": False}
    cases = _cases()
    expected = {name: anneal(case, backend="numpy", **settings) for name, case in cases.items()}
    for backend in reversed(backends.NAMES):
        try:
            backends.open_backend(backend)
        except BackendUnavailableError as error:
            yield {"backend": backend, "problem": "all", "outcome": f"skipped: {error}"}
            continue
        for name, case in cases.items():
            # For numpy itself, only the recount says anything.
            result = expected[name]
            if backend != "numpy":
                result = anneal(case, backend=backend, **settings)
            right = (
                np.array_equal(result.states, expected[name].states)
                and np.array_equal(result.final_states, expected[name].final_states)
                and np.array_equal(result.costs, case.cost(result.states))
            )
            yield {"backend": backend, "problem": name, "outcome": "ok" if right else "FAILED"}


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
