"""Problems with kernels of their own."""

from gpuanneal.problems.base import Problem
from gpuanneal.problems.mismatches import BoundMax, Haystack, OneMax
from gpuanneal.problems.polynomial_roots import PolynomialRoots
from gpuanneal.problems.qubo import QUBO, Ising, MaxCut
from gpuanneal.problems.weighted_tardiness import WeightedTardiness

__all__ = [
    "QUBO",
    "BoundMax",
    "Haystack",
    "Ising",
    "MaxCut",
    "OneMax",
    "PolynomialRoots",
    "Problem",
    "WeightedTardiness",
]
