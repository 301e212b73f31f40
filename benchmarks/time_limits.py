"""How long a call with a short time limit takes on a large problem, set-up included."""

import statistics
import warnings

import numpy as np
from common import arguments, table
from scipy.sparse import coo_matrix

import gpuanneal as ga


def mesh(side):
    numbers = np.arange(side * side).reshape(side, side)
    rows = np.concatenate([numbers[:, :-1].ravel(), numbers[:-1].ravel()])
    columns = np.concatenate([numbers[:, 1:].ravel(), numbers[1:].ravel()])
    return coo_matrix((np.ones(len(rows), int), (rows, columns)), (side * side,) * 2)


def makers():
    draw = np.random.default_rng(0)
    yield "bisection, a mesh of 300,000", lambda: ga.problems.Bisection(mesh(548))
    yield "max-cut, the same mesh", lambda: ga.problems.MaxCut(mesh(548))
    items = draw.integers(1, 999, (2, 300_000))
    yield "knapsack, 300,000 items", lambda: ga.problems.Knapsack(*items, 10**7)
    yield "tour, 100,000 cities", lambda: ga.problems.TSP(draw.random((100_000, 2)))
    yield (
        "dense real QUBO, 2,000 variables",
        lambda: ga.problems.QUBO(draw.normal(size=(2000, 2000))),
    )


def rows(seconds, rounds):
    calls = (
        (ga.solve, {}),
        (ga.anneal, {"chains": 8, "steps": 10**9}),
        (ga.anneal, {"steps": 10**9}),
    )
    for name, make in makers():
        # A new problem each time, because a problem keeps what it has prepared.
        taken = (
            [
                search(make(), time_limit=seconds, progress=False, **more).seconds
                for _ in range(rounds)
            ]
            for search, more in calls
        )
        yield name, *(f"{statistics.median(times):.2f}" for times in taken)


if __name__ == "__main__":
    options = arguments(__doc__, seconds=0.5, rounds=3)
    warnings.filterwarnings("ignore", "time_limit ran out")
    header = "problem", "`solve`", "`anneal`, 8 chains", "`anneal`, 256 chains"
    table(header, rows(options.seconds, options.rounds))
