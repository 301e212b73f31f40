"""Thousands of simulated-annealing chains in lockstep."""

from gpuanneal import cooperation, moves, problems, restarts, schedules
from gpuanneal.annealing import anneal
from gpuanneal.driver.progress import Progress
from gpuanneal.errors import BackendUnavailableError, FormatError
from gpuanneal.formats import load
from gpuanneal.minimizing import minimize
from gpuanneal.problems import Problem
from gpuanneal.result import Result
from gpuanneal.solving import solve
from gpuanneal.spaces import Bits, Integers, Permutation, Reals
from gpuanneal.storage.results import load_result
from gpuanneal.user import cpp, jit

__version__ = "0.1.0"

__all__ = [
    "BackendUnavailableError",
    "Bits",
    "FormatError",
    "Integers",
    "Permutation",
    "Problem",
    "Progress",
    "Reals",
    "Result",
    "anneal",
    "cooperation",
    "cpp",
    "jit",
    "load",
    "load_result",
    "minimize",
    "moves",
    "problems",
    "restarts",
    "schedules",
    "solve",
]
