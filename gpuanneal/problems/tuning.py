"""What a problem tells `solve` about itself."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from gpuanneal import moves
from gpuanneal.arrays import Array
from gpuanneal.spaces import Bits, Integers, Permutation, Space


@dataclass(frozen=True)
class Tuning:
    """How to search a problem. `solve` measures whatever is not said here."""

    move: moves.Move
    # Steps for one chain, past which more chains do more good than longer ones.
    depth: float
    # The share of uphill moves from a good state that pass at the start and at the end.
    acceptance: tuple[float, float] = (0.15, 0.001)
    # A bound on that start, and all the changes from a state, where they are cheaper than a sample.
    hottest: float = math.inf
    changes: Callable[[Array], Array] | None = None
    # In place of that, the start and end themselves, or how they follow from a good state.
    span: tuple[float, float] | Callable[[Array], tuple[float, float]] | None = None
    # Temperatures fall evenly in their power of this: 0 is geometric, 1 is linear.
    power: float = 0.0
    # Better starts than random ones, from a count of chains and a seed. They are used in turn.
    starts: Callable[[int, int], Array] | None = None
    # Better ones still, from a round's seconds and a seed; None where they would take too long.
    searched: Callable[[float, int], Array | None] | None = None


def tuning_for(space: Space) -> Tuning:
    """For a cost of which nothing is known."""
    size = space.size
    if isinstance(space, Bits):
        return Tuning(moves.BitFlip() if space.ones is None else moves.BitExchange(), 300 * size)
    if isinstance(space, Integers):
        widest = int(space.counts.max())
        # Few enough sizes of step to compile quickly, spread over the widest range.
        count = min(4, widest.bit_length() // 3)
        radii = [round(widest ** (power / count)) for power in range(count)]
        steps: dict[moves.Move, float] = {
            moves.IntegerStep(radius): 1 / len(radii) for radius in radii
        }
        move = moves.Mixture({moves.RandomValue(): 2, **steps}) if radii else moves.RandomValue()
        return Tuning(move, 200 * size * min(widest, 100))
    if isinstance(space, Permutation):
        weights: dict[moves.Move, float] = {
            moves.Swap(): 2.0,
            moves.Reversal(): 2.0,
            moves.BlockMove(3): 1.0,
        }
        return Tuning(moves.Mixture(weights), 50 * size**2, acceptance=(0.05, 0.0002))
    jumps = {moves.AdaptiveGaussianStep(): 3.0, moves.ScaleFreeStep(): 3.0}
    return Tuning(moves.Mixture(jumps), 2000 * size)
