"""Multi-spin coding for couplings of one size, no fields and few neighbours.

A chain here is a word that holds one spin of 32 reads. The move does the whole Metropolis update,
and the word has no cost, so the engine accepts every step.
"""

from dataclasses import dataclass

import numpy as np

from gpuanneal.arrays import Array, DType
from gpuanneal.kernel import Kernel, ProblemKernel
from gpuanneal.problems.base import BuiltIn
from gpuanneal.problems.quadratic.base import Quadratic
from gpuanneal.rng import Streams
from gpuanneal.space_moves.base import Move, Proposals
from gpuanneal.spaces import Integers, ProblemLike

READS_PER_WORD = 32
# With fewer reads, too many SIMD lanes are empty for it to win.
FEWEST_READS = 128
_MOST_NEIGHBOURS = 6
_PLANES = 24


class Words(Integers):
    """Vectors of any 32-bit words."""

    def __init__(self, size: int) -> None:
        self.size = size
        self.storage = np.dtype(np.uint32)
        self.low, self.counts = np.zeros(size, np.int64), np.full(size, 2**32)
        self.high = self.counts - 1

    def draw(self, streams: Streams) -> Array:
        return streams.words(self.size).astype(self.dtype)

    def kernel(self) -> Kernel:
        return Kernel("bit_sliced.cuh", "Words", {"size": np.int32(self.size)})


class PackedReads(BuiltIn):
    def __init__(self, size: int) -> None:
        super().__init__(Words(size), 0, whole=True, what="the words")

    def price(self, states: Array) -> Array:
        return np.zeros(len(states), np.int64)

    def kernel(self, move: Move, *, keeps_best: bool) -> ProblemKernel:
        loop = Kernel("bit_sliced.cuh", "BitSlicedLoop")
        return ProblemKernel(
            "problems/problem.cuh",
            "ProblemBase",
            interleaved_lanes=16,
            loop=loop,
            in_warps=None,
            journals=False,
        )


@dataclass(frozen=True, eq=False)
class BitSlicedSweep(Move):
    works_on = Words
    starts: Array
    neighbours: Array
    prefers_unlike: Array
    # For each level, 2^24 times the chance of accepting a rise of 0 to 6 units.
    chances: Array
    steps_per_level: int

    def propose(self, proposals: Proposals) -> None:
        words, k = proposals.states, proposals.step % proposals.space.size
        edges = slice(self.starts[k], self.starts[k + 1])
        broken = words[:, [k]] ^ words[:, self.neighbours[edges]] ^ self.prefers_unlike[edges]
        rises = broken.shape[1] - 2 * bits_of(broken).sum(axis=1, dtype=np.int64)
        uniforms = sum(
            bits_of(~proposals.streams.next()).astype(np.int64) << plane for plane in range(_PLANES)
        )
        flips = (
            uniforms < self.chances[proposals.step // self.steps_per_level][np.maximum(rises, 0)]
        )
        words[:, k] ^= np.packbits(flips, axis=1, bitorder="little").view("<u4")[:, 0]

    def kernel(self, problem: ProblemLike, value: DType) -> Kernel:
        fields = vars(self) | {"steps_per_level": np.int64(self.steps_per_level)}
        return Kernel("bit_sliced.cuh", "BitSlicedSweep", fields)


def sweep_for(problem: Quadratic, betas: Array, sweeps_per_beta: int) -> BitSlicedSweep | None:
    """The move that anneals this problem 32 reads at a time, if it is of the right kind."""
    fields, pairs = problem.spin_form()
    sizes = np.abs(pairs.values)
    if not len(sizes) or fields.any() or (sizes != sizes[0]).any():
        return None
    starts, neighbours, order = pairs.adjacency()
    if np.diff(starts).max() > _MOST_NEIGHBOURS:
        return None
    rises = 2 * sizes[0] * np.arange(_MOST_NEIGHBOURS + 1)
    with np.errstate(under="ignore", over="ignore"):
        chances = np.exp(-np.outer(np.minimum(betas, 1e300), rises))
    return BitSlicedSweep(
        starts,
        neighbours,
        np.where(pairs.values[order] > 0, 2**32 - 1, 0).astype(np.uint32),
        np.rint(chances * 2**_PLANES).astype(np.uint32),
        sweeps_per_beta * problem.space.size,
    )


def bits_of(words: Array) -> Array:
    """Adds a last axis of 32 reads."""
    as_bytes = np.ascontiguousarray(words, "<u4")[..., None].view(np.uint8)
    return np.unpackbits(as_bytes, axis=-1, bitorder="little")


def unpacked(words: Array, off: int) -> Array:
    """One row for each read."""
    bits = bits_of(words).view(np.int8).transpose(0, 2, 1).reshape(-1, words.shape[1])
    return np.asarray(bits * np.int8(1 - off) + np.int8(off))
