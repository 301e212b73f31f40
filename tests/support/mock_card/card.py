"""What a test sets on the mock card, and what it reads back."""

import functools
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

KIB = 1024
WARP = 32
MOST_CARDS = 16
REGISTERS_PER_MULTIPROCESSOR = 65_536
SHARED_WITHOUT_OPT_IN = 48 * KIB
LARGEST_GRID, LARGEST_BLOCK = (2**31 - 1, 65_535, 65_535), (1024, 1024, 64)
# By capability: a multiprocessor's most threads and blocks, and a block's most shared memory.
_ARCHITECTURES = {
    61: (2048, 32, 48 * KIB),
    70: (2048, 32, 96 * KIB),
    75: (1024, 16, 64 * KIB),
    80: (2048, 32, 163 * KIB),
    86: (1536, 16, 99 * KIB),
    89: (1536, 24, 99 * KIB),
    90: (2048, 32, 227 * KIB),
    120: (1536, 24, 99 * KIB),
}


class Counts(NamedTuple):
    """Sums over warps, in the order of `Counts` in machine.h."""

    instructions: int = 0
    lanes: int = 0
    doubles: int = 0
    global_accesses: int = 0
    global_sectors: int = 0
    local_sectors: int = 0
    shared_accesses: int = 0
    bank_conflicts: int = 0

    @property
    def active_lanes(self):
        """The mean for an instruction, of 32."""
        return self.lanes / max(1, self.instructions)

    def __add__(self, other):
        return Counts(*(a + b for a, b in zip(self, other, strict=True)))


@dataclass
class Launch:
    name: str
    grid: tuple
    block: tuple
    # Static and dynamic together.
    shared_bytes: int
    dynamic_bytes: int
    device: int
    arguments: list = field(repr=False)
    ptx: str = field(repr=False)
    counts: Counts = field(default_factory=Counts)
    # The counts for each line of `ptx` that ran, from 1, if the card profiles.
    profile: dict | None = field(default=None, repr=False)

    def listing(self):
        """The lines that ran, each after its counts."""
        lines = self.ptx.split("\n")
        rows = ["line " + " ".join(Counts._fields)]
        for number, counts in self.profile.items():
            figures = "".join(f"{count:9}" for count in counts)
            rows.append(f"{number:5}{figures}  {' '.join(lines[number - 1].split())}")
        return "\n".join(rows)


class Copy(NamedTuple):
    """`direction` is "to host", "to device" or "on device"."""

    direction: str
    size: int
    device: int


@dataclass(slots=True)
class Card:
    """One or more cards of one model. Any setting may change between two calls of CuPy."""

    # Up to MOST_CARDS.
    count: int = 1
    memory: int = 2**30
    multiprocessors: int = 1
    capability: int = 86
    # The most that a block can opt in to. None takes the capability's own.
    shared_memory: int | None = None
    # What every kernel claims for a thread. None asks the real assembler, which is slow.
    registers: int | None = 64
    # The code that all calls return which need a context, such as 46 for a busy card.
    error: int = 0
    # Decides the order of blocks, warps and diverged lanes.
    seed: int = 0
    # The most seconds for a launch.
    watchdog: float = 120.0
    # None looks for them only in kernels with shared memory, barriers, shuffles or votes.
    global_races: bool | None = None
    profiles: bool = False
    # Called with each Launch before it runs.
    on_launch: Callable | None = None

    # Launches and copies, in order.
    log: list = field(default_factory=list, init=False, repr=False)
    # The message of each fault, even if the caller swallowed the exception.
    faults: list = field(default_factory=list, init=False)
    # Bytes in use on each device, and the most that any has had.
    used: dict = field(default_factory=dict, init=False)
    peak: int = field(default=0, init=False)

    @property
    def launches(self):
        return [entry for entry in self.log if isinstance(entry, Launch)]

    @property
    def copies(self):
        return [entry for entry in self.log if isinstance(entry, Copy)]

    def counts(self, name=None):
        """The sum over the logged launches, or over those of one kernel."""
        return sum((one.counts for one in self.launches if name in (None, one.name)), Counts())

    def most_shared_bytes(self):
        return _limits(self.capability)[2] if self.shared_memory is None else self.shared_memory

    def properties(self):
        """By their names in `cudaDeviceProp`."""
        (threads, blocks, _), shared = _limits(self.capability), self.most_shared_bytes()
        reserved = KIB if self.capability >= 80 else 0
        return {
            "name": b"Mock card",
            "major": self.capability // 10,
            "minor": self.capability % 10,
            "totalGlobalMem": self.memory,
            "totalConstMem": 64 * KIB,
            "l2CacheSize": 4096 * KIB,
            "memoryBusWidth": 256,
            "multiProcessorCount": self.multiprocessors,
            "warpSize": WARP,
            "maxThreadsPerBlock": 1024,
            "maxThreadsDim": LARGEST_BLOCK,
            "maxGridSize": LARGEST_GRID,
            "maxThreadsPerMultiProcessor": threads,
            "maxBlocksPerMultiProcessor": blocks,
            "regsPerBlock": REGISTERS_PER_MULTIPROCESSOR,
            "regsPerMultiprocessor": REGISTERS_PER_MULTIPROCESSOR,
            "sharedMemPerBlock": min(shared, SHARED_WITHOUT_OPT_IN),
            "sharedMemPerBlockOptin": shared,
            "sharedMemPerMultiprocessor": shared + reserved,
            "reservedSharedMemPerBlock": reserved,
            "unifiedAddressing": 1,
        }

    def attributes(self):
        """By their names in `cudaDeviceAttr`. Any other is 0."""
        known = self.properties()
        return {
            "ComputeCapabilityMajor": known["major"],
            "ComputeCapabilityMinor": known["minor"],
            "ClockRate": 1_725_000,
            "TotalConstantMemory": known["totalConstMem"],
            "L2CacheSize": known["l2CacheSize"],
            "GlobalMemoryBusWidth": known["memoryBusWidth"],
            "MultiProcessorCount": known["multiProcessorCount"],
            "WarpSize": WARP,
            "MaxThreadsPerBlock": known["maxThreadsPerBlock"],
            **{f"MaxBlockDim{axis}": known["maxThreadsDim"][k] for k, axis in enumerate("XYZ")},
            **{f"MaxGridDim{axis}": known["maxGridSize"][k] for k, axis in enumerate("XYZ")},
            "MaxThreadsPerMultiProcessor": known["maxThreadsPerMultiProcessor"],
            "MaxBlocksPerMultiprocessor": known["maxBlocksPerMultiProcessor"],
            "MaxRegistersPerBlock": known["regsPerBlock"],
            "MaxRegistersPerMultiprocessor": known["regsPerMultiprocessor"],
            "MaxSharedMemoryPerBlock": known["sharedMemPerBlock"],
            "MaxSharedMemoryPerBlockOptin": known["sharedMemPerBlockOptin"],
            "MaxSharedMemoryPerMultiprocessor": known["sharedMemPerMultiprocessor"],
            "ReservedSharedMemoryPerBlock": known["reservedSharedMemPerBlock"],
            "UnifiedAddressing": 1,
        }

    def resident_blocks(self, threads, registers, shared_bytes):
        """How many such blocks one multiprocessor holds."""
        known, warps = self.properties(), -(-threads // WARP)
        shared_bytes = -(-shared_bytes // 128) * 128 + known["reservedSharedMemPerBlock"]
        return min(
            known["maxBlocksPerMultiProcessor"],
            known["maxThreadsPerMultiProcessor"] // WARP // warps,
            warps_with(registers) // warps,
            known["sharedMemPerMultiprocessor"] // max(1, shared_bytes),
        )


@functools.cache
def _limits(capability):
    return _ARCHITECTURES[max((k for k in _ARCHITECTURES if k <= capability), default=61)]


def warps_with(registers):
    """How many warps the registers of a multiprocessor serve. Each quarter has its own."""
    return REGISTERS_PER_MULTIPROCESSOR // 4 // (-(-registers // 8) * 8 * WARP) * 4
