"""Ways to propose a neighbouring state."""

from gpuanneal.moves.base import Move
from gpuanneal.moves.bit_flip import BitFlip
from gpuanneal.moves.block_move import BlockMove
from gpuanneal.moves.gaussian_step import GaussianStep
from gpuanneal.moves.insertion import Insertion
from gpuanneal.moves.integer_step import IntegerStep
from gpuanneal.moves.random_value import RandomValue
from gpuanneal.moves.reversal import Reversal
from gpuanneal.moves.swap import Swap

__all__ = [
    "BitFlip",
    "BlockMove",
    "GaussianStep",
    "Insertion",
    "IntegerStep",
    "Move",
    "RandomValue",
    "Reversal",
    "Swap",
]
