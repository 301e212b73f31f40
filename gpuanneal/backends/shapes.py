"""Launch shapes: how threads share the chains. Twin of kernels/shapes/."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

from gpuanneal.kernel import Kernel

WARP = 32
# Small blocks spread a few thousand chains over all the multiprocessors.
BLOCK = 64


@dataclass(frozen=True)
class LaunchShape(ABC):
    """A shape changes who does the work of a step, and never its result."""

    # The chains that one thread advances together, as SIMD lanes.
    lanes: int = 1
    # The chains that are interleaved in memory.
    tile: int = 1

    @abstractmethod
    def kernel(self) -> Kernel:
        """The policy that the job is compiled with."""

    @abstractmethod
    def grid(self, chains: int) -> tuple[int, int]:
        """On a GPU, the count of blocks and of the threads in each."""


@dataclass(frozen=True)
class ThreadPerChain(LaunchShape):
    """One thread takes every step of a chain."""

    def kernel(self) -> Kernel:
        return Kernel("shapes/thread_per_chain.cuh", "ThreadPerChain")

    def grid(self, chains: int) -> tuple[int, int]:
        return -(-chains // BLOCK), BLOCK
