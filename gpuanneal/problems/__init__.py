"""Problems with kernels of their own."""

from gpuanneal.problems.assignment.qap import QAP
from gpuanneal.problems.base import Problem
from gpuanneal.problems.constrained.model import Model
from gpuanneal.problems.job_shop.job_shop import JobShop
from gpuanneal.problems.packing.floorplan import Floorplan
from gpuanneal.problems.packing.knapsack import Knapsack
from gpuanneal.problems.partitioning.bisection import Bisection
from gpuanneal.problems.quadratic.qubo import QUBO, Ising, MaxCut
from gpuanneal.problems.routing.vehicle_routing import VehicleRouting
from gpuanneal.problems.scheduling.weighted_tardiness import WeightedTardiness
from gpuanneal.problems.synthetic.mismatches import BoundMax, Haystack, OneMax
from gpuanneal.problems.synthetic.polynomial_roots import PolynomialRoots
from gpuanneal.problems.tours.tsp import TSP

__all__ = [
    "QAP",
    "QUBO",
    "TSP",
    "Bisection",
    "BoundMax",
    "Floorplan",
    "Haystack",
    "Ising",
    "JobShop",
    "Knapsack",
    "MaxCut",
    "Model",
    "OneMax",
    "PolynomialRoots",
    "Problem",
    "VehicleRouting",
    "WeightedTardiness",
]
