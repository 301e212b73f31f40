"""The moves that need nothing but a space. `gpuanneal.moves` adds those of each family."""

from gpuanneal.space_moves.adaptive_gaussian_step import AdaptiveGaussianStep
from gpuanneal.space_moves.base import Move
from gpuanneal.space_moves.bit_exchange import BitExchange
from gpuanneal.space_moves.bit_flip import BitFlip
from gpuanneal.space_moves.block_move import BlockMove
from gpuanneal.space_moves.custom import Custom
from gpuanneal.space_moves.gaussian_step import GaussianStep
from gpuanneal.space_moves.insertion import Insertion
from gpuanneal.space_moves.integer_step import IntegerStep
from gpuanneal.space_moves.mixture import Mixture
from gpuanneal.space_moves.random_value import RandomValue
from gpuanneal.space_moves.reversal import Reversal
from gpuanneal.space_moves.scale_free_step import ScaleFreeStep
from gpuanneal.space_moves.swap import Swap
from gpuanneal.space_moves.swap_sweep import SwapSweep
from gpuanneal.space_moves.sweep import Sweep

__all__ = [
    "AdaptiveGaussianStep",
    "BitExchange",
    "BitFlip",
    "BlockMove",
    "Custom",
    "GaussianStep",
    "Insertion",
    "IntegerStep",
    "Mixture",
    "Move",
    "RandomValue",
    "Reversal",
    "ScaleFreeStep",
    "Swap",
    "SwapSweep",
    "Sweep",
]
