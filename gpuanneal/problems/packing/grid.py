"""Real data as whole numbers of a small unit, so that sums of it never drift."""

import math
from dataclasses import dataclass

import numpy as np

from gpuanneal.arrays import Array

_MOST_DECIMALS = 12


@dataclass(frozen=True)
class Grid:
    """A unit of 1 / `fineness`. Decimal data lies on it; other data is rounded to it."""

    fineness: float
    exact: bool

    @classmethod
    def fitting(cls, values: Array, total: float, most_units: float, what: str) -> "Grid":
        """One on which `total` takes fewer than `most_units`."""
        for decimals in range(_MOST_DECIMALS + 1):
            fineness = 10.0**decimals
            if (
                total * fineness < most_units
                and (np.rint(values * fineness) / fineness == values).all()
            ):
                return cls(fineness, True)
        if values.dtype.kind == "i" or not 1e-100 < total < 1e100:
            size = "large" if total > 1 else "small"
            raise ValueError(f"{what} are too {size} to add up exactly. Scale them")
        return cls(2.0 ** math.floor(math.log2(most_units / total) - 1), False)

    def above(self, values: Array) -> Array:
        """In units, and never less than the values."""
        scaled = values * self.fineness
        return np.asarray(np.rint(scaled) if self.exact else np.ceil(scaled), np.int64)

    def below(self, limit: float) -> int:
        """The most units that do not pass the limit."""
        units = round(limit * self.fineness)
        return units - (units / self.fineness > limit)
