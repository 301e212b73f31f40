"""The schedule's table for each chunk of a run."""

import numpy as np

from gpuanneal.arrays import Array
from gpuanneal.schedules import Schedule

# A shorter table takes less time than a launch.
_WORTH_COMPUTING_AHEAD = 2**12


class Tables:
    """A cooling curve can take the host as long as its steps take a GPU, so the two may overlap."""

    def __init__(self, schedule: Schedule, length: int) -> None:
        self._schedule, self._length = schedule, length
        self._ahead_from, self._ahead = -1, np.empty(0, np.float32)

    def take(self, first: int, count: int) -> Array:
        if first != self._ahead_from:
            return self._schedule.table(first, count, self._length)
        known = self._ahead[:count]
        if len(known) == count:
            return known
        rest = self._schedule.table(first + len(known), count - len(known), self._length)
        return np.concatenate([known, rest])

    def compute_ahead(self, first: int, last: Array) -> None:
        """For a chunk from step `first` on, as long as the `last` table."""
        count = min(len(last), self._length - first)
        is_steady = last[0] == last[-1]
        if count >= _WORTH_COMPUTING_AHEAD and not is_steady:
            self._ahead_from, self._ahead = first, self._schedule.table(first, count, self._length)
