"""The arrays that hold a batch of chains for the kernels. Twin of kernels/chains.cuh."""

import functools
import hashlib

import numpy as np

from gpuanneal.arrays import Array, DType
from gpuanneal.backends.base import Work
from gpuanneal.toolchain.headers import inlined

# A state of this many bytes or fewer is quicker to copy than to journal.
_SMALL_STATE = 256
_LONGEST_JOURNAL = 256


class Layout:
    """Rows are interleaved in tiles: entry k of chain c is at [c // tile, k, c % tile]."""

    def __init__(self, work: Work, chains: int, lanes: int, tile: int) -> None:
        problem, space = work.problem, work.problem.space
        self.chains, self.lanes, self.tile = chains, lanes, tile
        self.tiles = -(-chains // tile)
        self.fused, self._drifts = work.fused, problem.built_in and problem.drifts
        self.value = space.dtype
        if self.fused:
            self.value = space.storage if self.fused.value_type is None else self.fused.value_type
        self.scales = work.move.initial_scales(problem)
        memory = work.schedule.initial_memory(range(0), 1)
        self.memory_type = memory.dtype
        self.schedule_slots = len(memory)
        # A staged step leaves its outcome in two more slots.
        self.memory_slots = len(memory) + (0 if self.fused else 2)

        state_bytes = space.size * self.value.itemsize
        journal = 0 if state_bytes <= _SMALL_STATE else min(_LONGEST_JOURNAL, state_bytes // 32)
        if self.fused and self.fused.interleaved_lanes:
            journal = 0  # such a loop keeps the best in its own way
        self.cache_size = self.fused.cache_size if self.fused else 0
        lists = work.move.rewrites or bool(self.fused and self.fused.lists_positions)
        self.rows: dict[str, tuple[int, DType]] = {
            "states": (space.size, self.value),
            "best_states": (space.size, self.value),
            "caches": (self.cache_size + self.fused.scratch_size, self.fused.cache_type)
            if self.fused
            else (0, np.dtype(np.int8)),
            "scales": (len(self.scales), np.dtype(np.float32)),
            "journals": (journal, np.dtype(np.uint32)),
            "proposals": (space.size * work.move.rewrites, self.value),
            "indices": ((space.size + 1) * lists, np.dtype(np.int32)),
        }

    @functools.cached_property
    def drifting_cache(self) -> str:
        """A name for a cache of real sums, which a recount would round differently; or none.

        It changes with the kernel, so no other kernel takes the cache for its own.
        """
        fused = self.fused
        if not (fused and self._drifts and fused.cache_type.kind == "f"):
            return ""
        kernel = inlined(fused.header, set()), fused.type_name, self.rows["caches"][0]
        return "cache-" + hashlib.sha256(repr(kernel).encode()).hexdigest()[:12]

    def bytes_per_chain(self) -> int:
        rows = sum(size * dtype.itemsize for size, dtype in self.rows.values())
        size, value = self.rows["states"]
        # Proposals, and room for the temporaries of the user's array code.
        staged = 0 if self.fused else size * (2 * value.itemsize + 24)
        return rows + staged + 64 + self.memory_slots * self.memory_type.itemsize

    def total_bytes(self) -> int:
        return self.tiles * self.tile * self.bytes_per_chain()

    def interleave(self, rows: Array, dtype: DType) -> Array:
        """From one row for each chain to the flat form."""
        padded = np.zeros((self.tiles * self.tile, rows.shape[1]), dtype)
        padded[: self.chains] = rows
        return padded.reshape(self.tiles, self.tile, rows.shape[1]).transpose(0, 2, 1).ravel()

    def separate(self, flat: Array, size: int) -> Array:
        """From the flat form of some whole tiles to one row for each chain."""
        tiles = len(flat) // (size * self.tile) if size else self.tiles
        rows = flat.reshape(tiles, size, self.tile).transpose(0, 2, 1)
        return rows.reshape(tiles * self.tile, size)
