"""Kernels at realistic sizes, for the reports on the CUDA path. They need no GPU."""

import functools
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np

import gpuanneal as ga
from gpuanneal import problems
from gpuanneal.backends import KernelSpec, cuda

sys.path.insert(0, str(Path(__file__).parents[1]))
from tests.support import mock_card, user_code
from tests.support.cases import fleet, job_shop, random_matrix, tardiness

DRAW = np.random.default_rng(1).integers
PROBLEMS = {
    "onemax1000": problems.OneMax(1000),
    "boundmax500": problems.BoundMax(500, 99),
    "haystack800": problems.Haystack(800),
    "roots": problems.PolynomialRoots([12500, -2500, -5, 1]),
    "tardiness60": tardiness(60),
    "maxcut800": problems.MaxCut(random_matrix(800, 0.01, 1) != 0),
    "ising800": problems.Ising(None, np.sign(np.triu(random_matrix(800, 0.01, 9), 1))),
    "sparse_qubo800": problems.QUBO(random_matrix(800, 0.01, 99)),
    "dense_qubo200": problems.QUBO(random_matrix(200, 0.8, 99)),
    "tour400": problems.TSP(DRAW(0, 9999, (400, 2)), metric="EUC_2D"),
    "tour2000": problems.TSP(DRAW(0, 9999, (2000, 2)), metric="EUC_2D"),
    "qap50": problems.QAP(*DRAW(0, 99, (2, 50, 50))),
    "bisection500": problems.Bisection.random(500, 5, seed=1),
    "heavy_bisection500": problems.Bisection(abs(random_matrix(500, 0.005, 10**6))),
    "knapsack1000": problems.Knapsack(*DRAW(1, 999, (2, 1000)), 9999),
    "heavy_knapsack1000": problems.Knapsack(*DRAW(1, 10**7, (2, 1000)), 10**8),
    "floorplan49": problems.Floorplan(DRAW(5, 99, (49, 2)), aspect=2),
    "model500": problems.Model(
        -DRAW(1, 999, 500), constraints=(DRAW(0, 999, (10, 500)), 0, 60_000)
    ),
    "routing200": problems.VehicleRouting(
        DRAW(0, 999, (201, 2)), DRAW(1, 99, 200), 600, rounding="nearest"
    ),
    "routing_with_windows100": fleet(100),
    "job_shop20x15": problems.JobShop(
        DRAW(0, 999, (20, 15)).argsort(axis=1), DRAW(1, 99, (20, 15))
    ),
    "flexible_job_shop20x10": job_shop(20, 10),
    "cpp_tour40": user_code.tour(user_code.SOURCE),
}


class Case(NamedTuple):
    name: str
    spec: KernelSpec
    shape: str

    def backend(self):
        backend = cuda.CudaBackend()
        backend.chosen_shape = self.shape
        return backend


@functools.cache
def card():
    """The mock card, which is installed at the first call."""
    return mock_card.install()


def in_each_shape(name, problem, move, schedule):
    card()
    spec = KernelSpec(problem, move, schedule)
    for shape in sorted(cuda.CudaBackend().shape_names(spec, 1), reverse=True):
        yield Case(f"{name}_{type(move).__name__}", spec, shape)


def cases():
    """Each problem with `anneal`'s move and schedule, and with `solve`'s if its move is another."""
    for name, problem in PROBLEMS.items():
        hints = problem.solve_hints()
        yield from in_each_shape(name, problem, problem.default_move(), ga.schedules.ModifiedLam())
        if (move := hints.gpu_move or hints.move) != problem.default_move():
            yield from in_each_shape(name, problem, move, ga.schedules.Stages([1]))
        if isinstance(problem, problems.QUBO):
            yield from in_each_shape(name, problem, ga.moves.FlipChain(), ga.schedules.Stages([1]))
