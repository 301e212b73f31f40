"""Users' own functions: as array code, or compiled by Numba or from C++."""

from gpuanneal.user.array_code import ArrayCode
from gpuanneal.user.base import Compiled, Role, Routine
from gpuanneal.user.cpp import cpp
from gpuanneal.user.data import Data
from gpuanneal.user.jit import jit

__all__ = ["ArrayCode", "Compiled", "Data", "Role", "Routine", "cpp", "jit"]
