"""The distances between cities: a matrix, or points and a metric."""

import copy
import functools
from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np

from gpuanneal import extras
from gpuanneal.arrays import Array, DType, narrowest_signed
from gpuanneal.kernel import Kernel, c_type
from gpuanneal.problems.tours.fixed_points import FixedPoints
from gpuanneal.problems.tours.metrics import Metric

_HEADER = "problems/tours/distances.cuh"


class Distances(ABC):
    size: int
    whole: bool
    symmetric = True
    # No distance is larger in size.
    largest: float

    @abstractmethod
    def between(self, start: Array, end: Array) -> Array:
        """As int64 or float64."""

    @abstractmethod
    def lookup(self) -> Callable[[int, int], float]:
        """`between` for one pair of cities."""

    @abstractmethod
    def nearest(self, count: int) -> Array:
        """For each city, `count` others that are nearest to go to, in any order."""

    @abstractmethod
    def kernel(self, cost_type: DType) -> Kernel: ...


class DistanceMatrix(Distances):
    def __init__(self, entries: Array) -> None:
        """Takes over `entries`, whose diagonal means nothing."""
        np.fill_diagonal(entries, 0)
        self.size, self.whole = len(entries), entries.dtype.kind == "i"
        self.symmetric = np.array_equal(entries, entries.T)
        self.largest = max(entries.max().item(), -entries.min().item())
        if self.whole:
            narrow = narrowest_signed(-(2**15), int(self.largest))
            entries = entries.astype(narrow)
        self.entries = entries

    def between(self, start: Array, end: Array) -> Array:
        return np.asarray(self.entries[start, end], np.int64 if self.whole else np.float64)

    def lookup(self) -> Callable[[int, int], float]:
        return self.entries.item

    def nearest(self, count: int) -> Array:
        # Ties go to the cities that come next, so that no city is everyone's neighbour.
        cities = np.arange(self.size)[:, None]
        blocks = []
        for rows in np.array_split(cities, 1 + self.size**2 // 2**22):
            others = (rows + cities[1:, 0]) % self.size
            ranks = self.entries[rows, others].argsort(axis=1, kind="stable")[:, :count]
            blocks.append(np.take_along_axis(others, ranks, axis=1))
        return np.concatenate(blocks)

    def kernel(self, cost_type: DType) -> Kernel:
        types = f"{c_type(cost_type)}, {c_type(self.entries.dtype)}, {str(self.symmetric).lower()}"
        fields = {"size": np.int64(self.size), "entries": self.entries}
        return Kernel(_HEADER, f"DistanceMatrix<{types}>", fields)


class PointDistances(Distances):
    def __init__(self, coords: Array, metric: Metric) -> None:
        extras.preload("scipy.spatial")
        self.points, self._metric = metric.embedded(coords), metric
        self.size, self.whole = len(coords), metric.rounding != "EXACT"
        self.on_sphere = metric.norm == "SPHERICAL"
        with np.errstate(over="ignore"):
            extent = float(np.ptp(self.points, axis=0).sum())
        if not extent < 1e150:
            raise ValueError("coords are too far apart: a distance would overflow")
        self.largest = (np.pi * metric.radius or extent) + self.whole

    def between(self, start: Array, end: Array) -> Array:
        return self._metric.between(self.points.take(start, 0), self.points.take(end, 0))

    def lookup(self) -> Callable[[int, int], float]:
        return self._remembered

    @functools.cached_property
    def _remembered(self) -> Callable[[int, int], float]:
        return functools.lru_cache(2**18)(lambda start, end: self.between(start, end).item())

    def __getstate__(self) -> dict[str, object]:
        derived = "_remembered", "_fixed"
        return {name: value for name, value in vars(self).items() if name not in derived}

    def nearest(self, count: int) -> Array:
        from scipy.spatial import KDTree

        power = {"MANHATTAN": 1, "CHEBYSHEV": np.inf}.get(self._metric.norm, 2)
        # A k-d tree cannot split a heap of equal points, so they are spread by a hair.
        shake = np.random.default_rng(0).random(self.points.shape)
        points = self.points + shake * (1e-12 * (np.abs(self.points).max() or 1))
        found = KDTree(points, balanced_tree=False).query(points, count + 1, p=power)[1]
        itself = found == np.arange(self.size)[:, None]
        itself[~itself.any(axis=1), -1] = True
        return np.asarray(found[~itself].reshape(self.size, count))

    def without_first(self) -> "PointDistances":
        rest = copy.copy(self)
        rest.points, rest.size = self.points[1:], self.size - 1
        return rest

    def tabulated(self) -> DistanceMatrix:
        return DistanceMatrix(self._metric.between(self.points[:, None], self.points))

    def kernel(self, cost_type: DType) -> Kernel:
        metric = self._metric
        types = f"{c_type(cost_type)}, {self.points.shape[1]}, {metric.norm}, {metric.rounding}"
        fields = {"points": self.points, "radius": np.float64(metric.radius)}
        if self._fixed is None:
            return Kernel(_HEADER, f"PointDistances<{types}>", fields)
        return self._fixed.kernel(types, fields)

    @functools.cached_property
    def _fixed(self) -> FixedPoints | None:
        return FixedPoints.of(self.points, self._metric)
