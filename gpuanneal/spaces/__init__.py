"""The sets that states come from."""

from gpuanneal.spaces.base import Space
from gpuanneal.spaces.bits import Bits, Spins
from gpuanneal.spaces.integers import Integers
from gpuanneal.spaces.permutation import Permutation
from gpuanneal.spaces.problem_like import ProblemLike
from gpuanneal.spaces.reals import Reals

__all__ = ["Bits", "Integers", "Permutation", "ProblemLike", "Reals", "Space", "Spins"]
