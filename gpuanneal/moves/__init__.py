"""Ways to propose a neighbouring state."""

from gpuanneal.moves.adaptive_gaussian_step import AdaptiveGaussianStep
from gpuanneal.moves.base import Move
from gpuanneal.moves.bit_exchange import BitExchange
from gpuanneal.moves.bit_flip import BitFlip
from gpuanneal.moves.block_move import BlockMove
from gpuanneal.moves.controlled_flip import ControlledFlip
from gpuanneal.moves.controlled_two_opt import ControlledTwoOpt
from gpuanneal.moves.custom import Custom
from gpuanneal.moves.gaussian_step import GaussianStep
from gpuanneal.moves.guided_block_move import GuidedBlockMove
from gpuanneal.moves.insertion import Insertion
from gpuanneal.moves.integer_step import IntegerStep
from gpuanneal.moves.kick_and_descend import KickAndDescend
from gpuanneal.moves.mixture import Mixture
from gpuanneal.moves.or_opt import OrOpt
from gpuanneal.moves.random_value import RandomValue
from gpuanneal.moves.reversal import Reversal
from gpuanneal.moves.scale_free_step import ScaleFreeStep
from gpuanneal.moves.swap import Swap
from gpuanneal.moves.swap_sweep import SwapSweep
from gpuanneal.moves.sweep import Sweep
from gpuanneal.moves.two_opt import TwoOpt

__all__ = [
    "AdaptiveGaussianStep",
    "BitExchange",
    "BitFlip",
    "BlockMove",
    "ControlledFlip",
    "ControlledTwoOpt",
    "Custom",
    "GaussianStep",
    "GuidedBlockMove",
    "Insertion",
    "IntegerStep",
    "KickAndDescend",
    "Mixture",
    "Move",
    "OrOpt",
    "RandomValue",
    "Reversal",
    "ScaleFreeStep",
    "Swap",
    "SwapSweep",
    "Sweep",
    "TwoOpt",
]
