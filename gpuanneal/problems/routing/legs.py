"""The length or the time of each leg, in whole units. Twin of kernels/problems/routing/legs.cuh."""

import functools
from dataclasses import dataclass

import numpy as np

from gpuanneal.arrays import Array, DType, narrowest_signed
from gpuanneal.kernel import Kernel, c_type
from gpuanneal.problems.tours.distances import Distances, PointDistances

_HEADER = "problems/routing/legs.cuh"
# Up to here a matrix repays the time to build it. A step reads a few rows many times.
_MOST_TABULATED = 1500


@dataclass(frozen=True)
class Legs:
    """A leg is `int(int(distance * factor + bias) * multiple + 0.5)` units.

    Stop 0 is the depot where routes begin, and the stop after the customers is where they end.
    """

    source: Distances
    factor: float
    bias: float
    multiple: float
    returns: bool
    # Where a road is missing, and the units that stand for that.
    missing: Array | None
    no_road: int

    @property
    def end(self) -> int:
        return self.source.size

    def between(self, start: Array, end: Array) -> Array:
        place = np.where(end == self.end, 0, end)
        rounded = np.trunc(self.source.between(start, place) * self.factor + self.bias)
        units = (rounded * self.multiple + 0.5).astype(np.int64)
        if self.missing is not None:
            units = np.where(self.missing[start, place], self.no_road, units)
        return np.where((end == self.end) & ((start == 0) | (not self.returns)), 0, units)

    @functools.cached_property
    def matrix(self) -> Array | None:
        if isinstance(self.source, PointDistances) and self.end > _MOST_TABULATED:
            return None
        stops = np.arange(self.end + 1)
        matrix = np.zeros((len(stops), len(stops)), narrowest_signed(-(2**15), self.no_road))
        for rows in np.array_split(stops[:-1], 1 + len(stops) ** 2 // 2**18):
            matrix[rows] = self.between(rows[:, None], stops)
        matrix[-1] = matrix[:, -1]  # never read, but so a symmetric matrix stays so
        return matrix

    def of(self, start: Array, end: Array) -> Array:
        """The same as `between`, and quicker."""
        if self.matrix is None:
            return self.between(start, end)
        return np.asarray(self.matrix[start, end], np.int64)

    @functools.cached_property
    def _columns(self) -> Array:
        assert self.matrix is not None
        is_symmetric = np.array_equal(self.matrix, self.matrix.T)
        return self.matrix if is_symmetric else np.ascontiguousarray(self.matrix.T)

    def kernel(self, units: DType) -> Kernel:
        if (matrix := self.matrix) is not None:
            name = f"LegMatrix<{c_type(units)}, {c_type(matrix.dtype)}>"
            return Kernel(
                _HEADER,
                name,
                {"size": np.int64(len(matrix)), "rows": matrix, "columns": self._columns},
            )
        distance = self.source.kernel(np.dtype(np.int64 if self.source.whole else np.float64))
        fields = {name: np.float64(getattr(self, name)) for name in ("factor", "bias", "multiple")}
        ends = {"end": np.int32(self.end), "returns": np.int32(self.returns)}
        name = f"PointLegs<{c_type(units)}, {distance.type_name}>"
        return Kernel(_HEADER, name, {"distance": distance, **fields, **ends})
