"""Launch shapes: how threads share the chains. Twin of kernels/shapes/."""

import os
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import ClassVar, NamedTuple

import numpy as np

from gpuanneal.kernel import Kernel, ProblemKernel
from gpuanneal.rng import leap_tables

WARP = 32
# Small blocks spread a few thousand chains over all the multiprocessors.
BLOCK = 64
WORD_BYTES = 4
# The random words that a warp looks ahead. Twin of kernels/warp_stream.cuh.
_LEAPS = 256, 512
# A block's launch takes this many sweeps, unless they would be too long for a display's watchdog.
_FEWEST_SWEEPS, _STEPS_IN_A_MOMENT = 4, 2**22
SHAPE_NAMES = ("thread", "warp", "block")


def shape_from_environment() -> str | None:
    name = os.environ.get("GPUANNEAL_SHAPE") or None
    if name not in (None, *SHAPE_NAMES):
        raise ValueError(f"GPUANNEAL_SHAPE must be one of {', '.join(SHAPE_NAMES)}, not {name!r}")
    return name


class Grid(NamedTuple):
    """A launch on a GPU."""

    blocks: int
    # For each block.
    threads: int
    shared_bytes: int = 0


@dataclass(frozen=True)
class LaunchShape(ABC):
    """A shape changes who does the work of a step, and never its result."""

    name: ClassVar[str]
    # The threads that see to one chain's upkeep.
    team: ClassVar[int] = 1
    # The chains that one thread advances together, as SIMD lanes.
    lanes: int = 1
    # The chains that are interleaved in memory.
    tile: int = 1

    @abstractmethod
    def kernel(self) -> Kernel:
        """The policy that the job is compiled with."""

    def grid(self, chains: int) -> Grid:
        """On a GPU, the launch that takes steps."""
        return self.upkeep_grid(chains)

    def upkeep_grid(self, chains: int) -> Grid:
        return Grid(-(-chains * self.team // BLOCK), BLOCK)

    def adapted(self, problem: ProblemKernel) -> ProblemKernel:
        """With the step loop and the cache that it has in this shape."""
        return problem

    def workspace_words(self, chains: int) -> int:
        """The global memory that it needs besides the chains' own."""
        return 0

    def fewest_steps(self) -> int:
        """That are worth a launch."""
        return 1


@dataclass(frozen=True)
class ThreadPerChain(LaunchShape):
    """One thread takes every step of a chain."""

    name = "thread"

    def kernel(self) -> Kernel:
        return Kernel("shapes/thread_per_chain.cuh", "ThreadPerChain")


@dataclass(frozen=True)
class TunedForCpu(ThreadPerChain):
    """The same, with the kernel that the problem offers for so many lanes of a CPU."""

    def adapted(self, problem: ProblemKernel) -> ProblemKernel:
        tuned = problem.on_cpu(self.lanes) if problem.on_cpu else None
        assert tuned is not None
        return tuned


class CopyLayout(NamedTuple):
    """Where the rows lie in a warp's copy of a chain, in words."""

    cache_at: int
    proposal_at: int
    indices_at: int
    copy_size: int


@dataclass(frozen=True, kw_only=True)
class WarpPerChain(LaunchShape):
    """The lanes of a warp price a chain's next steps at once, and share the work of one."""

    name, team = "warp", WARP
    copy: CopyLayout
    # The copies that lanes price on by themselves, or 0 if they all read the same one.
    replicas: int
    in_shared: bool
    warps_per_block: int = 1

    def kernel(self) -> Kernel:
        name = f"WarpPerChain<{str(self.in_shared).lower()}, {self.replicas}>"
        fields = {field: np.int32(words) for field, words in self.copy._asdict().items()}
        return Kernel("shapes/warp_per_chain.cuh", name, {**fields, "leaps": leap_tables(*_LEAPS)})

    def fewest_steps(self) -> int:
        """Fewer would leave lanes with nothing to price."""
        return WARP

    def shared_bytes_per_warp(self) -> int:
        return WORD_BYTES * self.copy.copy_size * max(1, self.replicas) if self.in_shared else 0

    def grid(self, chains: int) -> Grid:
        warps = self.warps_per_block
        return Grid(-(-chains // warps), WARP * warps, warps * self.shared_bytes_per_warp())

    def adapted(self, problem: ProblemKernel) -> ProblemKernel:
        in_warps = problem.in_warps
        assert in_warps is not None
        return replace(
            problem,
            loop=in_warps.loop,
            cache_size=problem.cache_size if in_warps.cache_size is None else in_warps.cache_size,
            scratch_size=0 if in_warps.reads_only else problem.scratch_size,
            interleaved_lanes=0,
            journals=True,
        )

    def workspace_words(self, chains: int) -> int:
        return 0 if self.in_shared else chains * self.replicas * self.copy.copy_size


@dataclass(frozen=True, kw_only=True)
class BlockPerBundle(LaunchShape):
    """A block takes a bundle of 32 chains of bits, and updates many of their variables at once."""

    name, team = "block", WARP
    warps: int
    most_warps: int
    # A word for each variable, and those that the step loop needs besides.
    state_words: int
    scratch_words: int
    in_shared: bool

    def kernel(self) -> Kernel:
        name = f"BlockPerBundle<{str(self.in_shared).lower()}, {self.most_warps}>"
        return Kernel("shapes/block_per_bundle.cuh", name)

    def fewest_steps(self) -> int:
        """A launch packs and unpacks the states, which takes about as long as a sweep."""
        return min(_FEWEST_SWEEPS * self.state_words, _STEPS_IN_A_MOMENT)

    def shared_bytes(self) -> int:
        return WORD_BYTES * (self.scratch_words + (self.state_words if self.in_shared else 0))

    def grid(self, chains: int) -> Grid:
        return Grid(-(-chains // WARP), WARP * self.warps, self.shared_bytes())

    def adapted(self, problem: ProblemKernel) -> ProblemKernel:
        in_blocks = problem.in_blocks() if problem.in_blocks else None
        assert in_blocks is not None
        return in_blocks.kernel

    def workspace_words(self, chains: int) -> int:
        """For each bundle: a sweep's flips, the best states, and the states unless shared."""
        return -(-chains // WARP) * self.state_words * (2 if self.in_shared else 3)
