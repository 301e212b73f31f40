"""Distances that make a tour keep to an itinerary. Twin of kernels/problems/tours/pinned.cuh."""

import functools
from collections.abc import Callable

import numpy as np

from gpuanneal.arrays import Array, DType
from gpuanneal.kernel import Kernel
from gpuanneal.problems.tours.distances import DistanceMatrix, Distances
from gpuanneal.problems.tours.itinerary import NO_PARTNER, Itinerary

# In a longer path, a walk among neighbours must not leap through the gap.
_MOST_BESIDE_GAP = 100


class PinnedDistances(Distances):
    """The gap is at no distance from anywhere, and a fixed edge is shorter by the `bonus`."""

    def __init__(self, plain: Distances, itinerary: Itinerary, bonus: float) -> None:
        self._plain, self._itinerary, self._bonus = plain, itinerary, bonus
        self.size, self.whole, self.symmetric = itinerary.size, plain.whole, plain.symmetric
        self.largest = plain.largest + bonus

    def between(self, start: Array, end: Array) -> Array:
        cities, partners = self._plain.size, self._itinerary.partners
        lengths = self._plain.between(start % cities, end % cities)
        is_fixed = (partners[start, 0] == end) | (partners[start, 1] == end)
        return np.asarray(lengths * (np.maximum(start, end) < cities) - self._bonus * is_fixed)

    def lookup(self) -> Callable[[int, int], float]:
        return functools.lru_cache(2**12)(
            lambda a, b: self.between(np.array(a), np.array(b)).item()
        )

    def nearest(self, count: int) -> Array:
        return self.listed(self._plain.nearest(min(count, self._plain.size - 1)), count)

    def listed(self, lists: Array, count: int) -> Array:
        """From the cities' own lists of neighbours, nearest first: with partners and the gap."""
        itinerary, cities = self._itinerary, np.arange(self._plain.size)
        wanted = np.pad(itinerary.partners, ((0, 0), (0, 1)), constant_values=NO_PARTNER)
        if not itinerary.returns:
            # The most remote cities are the likely ends.
            reach = self._plain.between(cities, lists[:, min(1, lists.shape[1] - 1)])
            remote = (-reach).argsort(kind="stable")
            wanted[remote if len(cities) <= _MOST_BESIDE_GAP else remote[:count], 2] = itinerary.gap
            lists = np.pad(lists, ((0, 1), (0, count - lists.shape[1])), constant_values=NO_PARTNER)
            lists[-1] = remote[:count]
        lists = lists.copy()
        for stop in np.flatnonzero((wanted != NO_PARTNER).any(axis=1)):
            merged = dict.fromkeys([*wanted[stop].tolist(), *lists[stop].tolist()])
            lists[stop] = [other for other in merged if other != NO_PARTNER][:count]
        return lists

    def tabulated(self) -> DistanceMatrix:
        stops = np.arange(self.size)
        return DistanceMatrix(self.between(stops[:, None], stops))

    def kernel(self, cost_type: DType) -> Kernel:
        plain = self._plain.kernel(cost_type)
        fields = {
            "distance": plain,
            "cities": np.int32(self._plain.size),
            "bonus": cost_type.type(self._bonus),
            "partners": self._itinerary.partners,
        }
        return Kernel("problems/tours/pinned.cuh", f"PinnedDistances<{plain.type_name}>", fields)
