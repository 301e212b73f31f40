"""Kernels at realistic sizes, for the reports on the CUDA path. They need no GPU."""

import functools
import sys
from pathlib import Path

import numpy as np

import gpuanneal as ga
from gpuanneal import problems
from gpuanneal.backends import KernelSpec, cuda
from gpuanneal.rng import Streams

sys.path.insert(0, str(Path(__file__).parents[1]))
from tests.support import mock_card
from tests.support.cases import random_matrix, tardiness

DRAW = np.random.default_rng(1).integers
PROBLEMS = {
    "OneMax(1000)": problems.OneMax(1000),
    "BoundMax(500)": problems.BoundMax(500, 99),
    "Haystack(800)": problems.Haystack(800),
    "roots": problems.PolynomialRoots([12500, -2500, -5, 1]),
    "tardiness, 60": tardiness(60),
    "max-cut, 800": problems.MaxCut(random_matrix(800, 0.01, 1)),
    "dense QUBO, 200": problems.QUBO(random_matrix(200, 0.8, 99)),
    "tour, 400": problems.TSP(DRAW(0, 9999, (400, 2)), metric="EUC_2D"),
    "tour, 2000": problems.TSP(DRAW(0, 9999, (2000, 2)), metric="EUC_2D"),
    "QAP, 50": problems.QAP(*DRAW(0, 99, (2, 50, 50))),
    "bisection, 500": problems.Bisection.random(500, 5, seed=1),
    "knapsack, 1000": problems.Knapsack(*DRAW(1, 999, (2, 1000)), 9999),
    "floorplan, 49": problems.Floorplan(DRAW(5, 99, (49, 2))),
}


def cases():
    """Each problem with its textbook move, and with that of `solve` if it is another."""
    for name, problem in PROBLEMS.items():
        for move in dict.fromkeys((problem.default_move(), problem.solve_hints().move)):
            yield f"{name}, `{type(move).__name__}`", problem, move


@functools.cache
def card():
    """The mock card, which is installed at the first call."""
    return mock_card.install()


def batch_on_the_mock_card(problem, move, chains, schedule=None, *, keeps_best=True):
    """A batch, and the streams and the schedule's memory to start it with."""
    card()
    schedule = schedule or ga.schedules.ModifiedLam()
    batch = cuda.CudaBackend().batch(KernelSpec(problem, move, schedule, keeps_best), chains)
    return batch, Streams.seeded(1, range(chains)), schedule.initial_memory(range(chains), 1)
