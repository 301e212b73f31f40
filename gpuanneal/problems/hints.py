"""What a problem tells `solve` about itself."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import TypeAlias

from gpuanneal.arrays import Array
from gpuanneal.kernel import CompiledHost
from gpuanneal.space_moves import (
    AdaptiveGaussianStep,
    BitExchange,
    BitFlip,
    BlockMove,
    IntegerStep,
    Mixture,
    Move,
    RandomValue,
    Reversal,
    ScaleFreeStep,
    Swap,
)
from gpuanneal.spaces import Bits, Integers, Permutation, Space

# From a CPU, the seconds to spend, a function for the share of them that is gone, and a seed: the
# best states so far, again and again.
Evolve: TypeAlias = Callable[[CompiledHost, float, Callable[[], float], int], Iterator[Array]]


@dataclass(frozen=True)
class SolveHints:
    """How to search a problem. `solve` measures whatever is not said here."""

    move: Move
    # Steps for one chain, past which more chains do more good than longer ones.
    depth: float
    # In place of `move`, for a search by the clock on a GPU.
    gpu_move: Move | None = field(default=None, kw_only=True)
    # The share of uphill moves from a good state that pass at the start and at the end.
    acceptance: tuple[float, float] = (0.15, 0.001)
    # A bound on that start, and all the changes from a state, where they are cheaper than a sample.
    hottest: float = math.inf
    changes: Callable[[Array], Array] | None = None
    # In place of that, the start and end themselves, or how they follow from a good state.
    span: tuple[float, float] | Callable[[Array], tuple[float, float] | None] | None = None
    # What a given span becomes, from the pilot's steps and the temperature of its last gain, which
    # is None if it found no answer or never gained.
    span_after_pilot: Callable[[float | None, int], tuple[float, float]] | None = None
    # As a multiple of the usual.
    pilot_length: float = 1.0
    # Whether a round starts from the best states of the best round so far; and a rival's pilot.
    goes_on: bool = False
    pilot_goes_on: bool = False
    # Whether real values are to be polished, by a long and deep quench.
    has_reals: bool = False
    # Temperatures fall evenly in their power of this: 0 is geometric, 1 is linear.
    power: float = 0.0
    # Better starts than random ones, from a count of chains and a seed. They are used in turn.
    starts: Callable[[int, int], Array] | None = None
    # Better ones still, from a round's seconds and a seed; None where they would take too long.
    searched: Callable[[float, int], Array | None] | None = None
    # In place of those, for a round by the clock where a CPU can run kernels.
    evolve: Evolve | None = None
    # Whether chains may be resampled by their costs.
    cooperates: bool = True
    # What it takes to merge one chain with another, where that does more good than resampling.
    merge_seconds: float | None = None
    # Whether chains walk on the problem's core.
    eliminates: bool = False
    # Better hints, which take work that a search of so many seconds can afford. Checkpoints that
    # were written without them go on without them.
    for_seconds: Callable[[float], "SolveHints"] | None = None
    # For a rival: its pilot's span, from a good state and the seconds that there are to look at
    # that. None means that it is not worth a pilot.
    pilot_span: Callable[[Array, float], tuple[float, float] | None] | None = None
    # Other ways to search, which each get a pilot.
    rivals: tuple["SolveHints", ...] = ()

    def with_move(self, move: Move) -> "SolveHints":
        """The ways that have a move of its class, or else the first way's, all with this move."""
        ways = [replace(way, rivals=()) for way in (self, *self.rivals)]
        alike = [way for way in ways if type(way.move) is type(move)]
        alike = alike or [way for way in ways if way.move == self.move]
        first, *others = (replace(way, move=move, gpu_move=None, for_seconds=None) for way in alike)
        return replace(first, rivals=tuple(way for way in others if way != first))

    def for_gpu(self) -> "SolveHints":
        rivals = tuple(rival.for_gpu() for rival in self.rivals)
        return replace(self, move=self.gpu_move or self.move, rivals=rivals)


def hints_for(space: Space) -> SolveHints:
    """For a cost of which nothing is known."""
    size = space.size
    if isinstance(space, Bits):
        return SolveHints(BitFlip() if space.ones is None else BitExchange(), 300 * size)
    if isinstance(space, Integers):
        widest = int(space.counts.max())
        # Few enough sizes of step to compile quickly, spread over the widest range.
        count = min(4, widest.bit_length() // 3)
        radii = [round(widest ** (power / count)) for power in range(count)]
        steps: dict[Move, float] = {IntegerStep(radius): 1 / len(radii) for radius in radii}
        move = Mixture({RandomValue(): 2, **steps}) if radii else RandomValue()
        return SolveHints(move, 200 * size * min(widest, 100))
    if isinstance(space, Permutation):
        weights: dict[Move, float] = {
            Swap(): 2.0,
            Reversal(): 2.0,
            BlockMove(3): 1.0,
        }
        return SolveHints(Mixture(weights), 50 * size**2, acceptance=(0.05, 0.0002))
    jumps = {AdaptiveGaussianStep(): 3.0, ScaleFreeStep(): 3.0}
    return SolveHints(Mixture(jumps), 2000 * size, has_reals=True)
