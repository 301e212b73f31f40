"""One copy on a card of each array of a problem's or a move's data."""

import threading
from collections.abc import Iterable
from typing import Any

import numpy as np

from gpuanneal.arrays import Array, DeviceArray


class Uploads:
    """It lives as long as its backend, so that no later call sees data that has changed since."""

    def __init__(self, xp: Any) -> None:
        self._xp, self._lock = xp, threading.Lock()  # a worker's tasks share it
        # Each host array is held beside its copy, which keeps its address from being reused.
        self._constants: list[tuple[Array, DeviceArray]] = []
        self._own: dict[int, tuple[Array, DeviceArray]] = {}

    def constant(self, array: Array) -> DeviceArray:
        """A flat array that kernels only read, and that equal arrays therefore share."""
        flat = np.ascontiguousarray(array).ravel()
        with self._lock:
            if (found := self._find(flat)) is None:
                found = self._xp.asarray(flat)
                self._constants.append((flat, found))
        return found

    def own(self, array: Array) -> DeviceArray:
        """An array for a user's array code, which may write to it."""
        with self._lock:
            if id(array) not in self._own:
                self._own[id(array)] = array, self._xp.asarray(array)
            return self._own[id(array)][1]

    def bytes_to_come(self, constants: Iterable[Array], own: Iterable[Array]) -> int:
        """What those of these arrays take that are not on the card yet."""
        flats = (np.ascontiguousarray(array).ravel() for array in constants)
        missing = [flat for flat in flats if self._find(flat) is None]
        missing += [array for array in own if id(array) not in self._own]
        return sum(array.nbytes for array in missing)

    def _find(self, flat: Array) -> DeviceArray | None:
        for held, copy in self._constants:
            if (held.dtype, held.size) == (flat.dtype, flat.size) and (
                held.ctypes.data == flat.ctypes.data
                or np.array_equal(held.view(np.uint8), flat.view(np.uint8))
            ):
                return copy
        return None
