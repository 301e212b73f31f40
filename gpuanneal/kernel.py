"""How a space, move, schedule or problem describes its compiled twin to a backend."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np

from gpuanneal.arrays import DType


@dataclass(frozen=True)
class Generated:
    """C++ that is made for a user's function, and follows the headers."""

    text: str
    # For a GPU, what to link with it: LTO-IR for a compute capability.
    device_code: Callable[[tuple[int, int]], bytes] | None = None


@dataclass(frozen=True)
class Kernel:
    """A C++ struct in `kernels/` and the values of its fields.

    Values travel as launch arguments and never become source text, so new data needs no compile.
    """

    header: str
    type_name: str
    # Arrays, NumPy scalars and further kernels.
    fields: Mapping[str, Any] = field(default_factory=dict)
    generated: Generated | None = field(default=None, kw_only=True)

    def parts(self) -> Iterator[Kernel]:
        """This kernel and all that it holds."""
        yield self
        for value in self.fields.values():
            if isinstance(value, Kernel):
                yield from value.parts()

    def leaves(self, prefix: str = "") -> list[tuple[str, Any]]:
        """Each scalar and array, with its C++ member path."""
        leaves = []
        for name, value in self.fields.items():
            if isinstance(value, Kernel):
                leaves += value.leaves(f"{prefix}{name}.")
            else:
                leaves.append((prefix + name, value))
        return leaves


@dataclass(frozen=True)
class InWarps:
    """How the lanes of a warp can share a problem's chain. The defaults suit any problem."""

    # Whether pricing writes nothing, so that all lanes can price on one copy of the chain.
    reads_only: bool = False
    # Whether the lanes split enough of a step's work to beat a thread at any count of chains.
    splits_work: bool = False
    # How much of the cache is used on a GPU, if not all.
    cache_size: int | None = None
    loop: Kernel = field(default_factory=lambda: Kernel("warp_step.cuh", "WarpLoop"))


@dataclass(frozen=True)
class ProblemKernel(Kernel):
    """A problem's struct, with what it needs from the backend."""

    cache_type: DType = field(default_factory=lambda: np.dtype(np.int8))
    cache_size: int = 0
    # Entries after the cache that hold nothing from one launch to the next.
    scratch_size: int = 0
    # Whether the cache holds rounded, running sums. Checkpoints then keep it, because a recount
    # would round differently, so its order must stay the same from release to release.
    cache_drifts: bool = False
    # For a loop that needs a group's chains interleaved, the most lanes that it can use well.
    interleaved_lanes: int = 0
    # For the general loop, the most chains whose caches should share a core.
    lanes: int = 32
    # For the general loop on a GPU, whether interleaved chains touch less memory than plain rows.
    interleaves: bool = False
    # The type that holds a state's values, where it is not the narrowest.
    value_type: DType | None = None
    # Whether it lists positions in the chain's row of indices.
    lists_positions: bool = False
    loop: Kernel = field(default_factory=lambda: Kernel("step.cuh", "StepLoop"))
    # None if only its own `loop` can run it.
    in_warps: InWarps | None = field(default_factory=InWarps)
    # Where a block can run it, what lays it out for one. That takes time, so it waits for a GPU.
    in_blocks: Callable[[], InBlocks | None] | None = None
    # For a CPU under a `Stepped` schedule, what gives a faster kernel for so many chains on a
    # thread, or None. Its loop reads the schedule's holds in place of a table.
    on_cpu: Callable[[int], ProblemKernel | None] | None = None
    # False if its loop keeps the best state in its own way.
    journals: bool = True


@dataclass(frozen=True)
class InBlocks:
    """A problem of bits, laid out for a block of threads that takes a bundle of chains."""

    kernel: ProblemKernel
    warps: int
    # That the kernel is compiled for. Fewer leave each more registers.
    most_warps: int
    # The shared memory that its loop needs besides the states.
    scratch_words: int


class CompiledHost(Protocol):
    """The CPU, for work between steps that has a kernel of its own."""

    threads: int

    def run(self, kernel: Kernel, chains: int, steps: int) -> None:
        """Calls the kernel's `run` for all chains, each of which is worth so many plain steps."""


def c_type(dtype: DType) -> str:
    """The name of a NumPy type in kernels/platform.cuh."""
    return f"{dtype.kind}{8 * dtype.itemsize}"
