"""Thousands of simulated-annealing chains in lockstep."""

from gpuanneal import cooperation, moves, problems, restarts, schedules
from gpuanneal.api.anneal import anneal
from gpuanneal.api.load_result import load_result
from gpuanneal.api.minimize import minimize
from gpuanneal.api.solve import solve
from gpuanneal.engine.progress import Progress
from gpuanneal.errors import BackendUnavailableError, FormatError
from gpuanneal.formats import load
from gpuanneal.problems import Problem
from gpuanneal.result import Result
from gpuanneal.spaces import Bits, Integers, Permutation, Reals
from gpuanneal.stop_reason import StopReason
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
    "StopReason",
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
