"""Device memory: one range of the host's addresses, with a table of the bytes in use."""

import collections
import ctypes
import mmap
import threading

import numpy as np

from tests.support.mock_card.interpreter import DEVICE_SHIFT, GARBAGE, PAGE_BYTES

_MAP_NORESERVE = 0x4000
# A freed range stays stray until this many of its size have been freed after it.
_QUARANTINE = 8
_LARGE = 2**20


def _reserve(size):
    return mmap.mmap(-1, size, flags=mmap.MAP_PRIVATE | mmap.MAP_ANONYMOUS | _MAP_NORESERVE)


class Arena:
    size = 2**36

    def __init__(self):
        self._bytes = _reserve(self.size)
        self.start = np.frombuffer(self._bytes, np.uint8).ctypes.data
        self.pages = np.frombuffer(_reserve(2 * self.size // PAGE_BYTES), np.uint16)
        # The size and the device of each allocation, by its address.
        self.live = {}
        self._top = mmap.PAGESIZE
        self._freed = collections.defaultdict(collections.deque)
        # The collector may free an array in the middle of an allocation.
        self._lock = threading.RLock()

    def allocate(self, size, device):
        span = self._span(size)
        with self._lock:
            if len(self._freed[span]) > _QUARANTINE * (span < _LARGE):
                offset = self._freed[span].popleft()
            else:
                offset = self._top
                if offset + span > self.size:
                    raise MemoryError("the mock card has run out of addresses")
                self._top += span
        page, (whole, rest) = offset // PAGE_BYTES, divmod(size, PAGE_BYTES)
        owner = (device + 1) << DEVICE_SHIFT
        self.pages[page : page + whole] = owner | PAGE_BYTES
        self.pages[page + whole] = owner | rest
        ctypes.memset(self.start + offset, GARBAGE, size)
        self.live[self.start + offset] = size, device
        return self.start + offset

    def free(self, address):
        size, _ = self.live.pop(address)
        offset, span = address - self.start, self._span(size)
        self.pages[offset // PAGE_BYTES : (offset + size) // PAGE_BYTES + 1] = 0
        if span >= _LARGE:
            self._bytes.madvise(mmap.MADV_DONTNEED, offset, span)
        with self._lock:
            self._freed[span].append(offset)

    def __contains__(self, address):
        return 0 <= address - self.start < self.size

    def device_of(self, address):
        return (int(self.pages[(address - self.start) // PAGE_BYTES]) >> DEVICE_SHIFT) - 1

    def holds(self, address, size):
        """Whether all these bytes lie in one allocation."""
        offset = address - self.start
        last, place = divmod(offset + size - 1, PAGE_BYTES)
        used = self.pages[offset // PAGE_BYTES : last + 1] % (1 << DEVICE_SHIFT)
        return place < used[-1] and (used[:-1] == PAGE_BYTES).all()

    @staticmethod
    def _span(size):
        """A power of two, with room for a gap that catches overruns."""
        return 1 << (size + mmap.PAGESIZE - 1).bit_length()
