"""Problems with kernels of their own."""

from gpuanneal.problems.base import Problem
from gpuanneal.problems.bisection import Bisection
from gpuanneal.problems.floorplan import Floorplan
from gpuanneal.problems.knapsack import Knapsack
from gpuanneal.problems.mismatches import BoundMax, Haystack, OneMax
from gpuanneal.problems.polynomial_roots import PolynomialRoots
from gpuanneal.problems.qap import QAP
from gpuanneal.problems.qubo import QUBO, Ising, MaxCut
from gpuanneal.problems.tsp import TSP
from gpuanneal.problems.weighted_tardiness import WeightedTardiness

__all__ = [
    "QAP",
    "QUBO",
    "TSP",
    "Bisection",
    "BoundMax",
    "Floorplan",
    "Haystack",
    "Ising",
    "Knapsack",
    "MaxCut",
    "OneMax",
    "PolynomialRoots",
    "Problem",
    "WeightedTardiness",
]
