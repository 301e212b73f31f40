"""The travelling salesman problem."""

import functools
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gpuanneal import checks, extras
from gpuanneal.arrays import Array
from gpuanneal.kernel import InWarps, ProblemKernel
from gpuanneal.problems import deforming
from gpuanneal.problems.hints import SolveHints, hints_for
from gpuanneal.problems.tours import guides
from gpuanneal.problems.tours.base import TourProblem
from gpuanneal.problems.tours.distances import DistanceMatrix, Distances, PointDistances
from gpuanneal.problems.tours.kick_and_descend import KickAndDescend
from gpuanneal.problems.tours.metrics import METRICS
from gpuanneal.problems.tours.or_opt import OrOpt
from gpuanneal.problems.tours.tour_move import FEWEST_CITIES
from gpuanneal.problems.tours.two_opt import TwoOpt
from gpuanneal.space_moves import Move, Swap
from gpuanneal.spaces import Permutation

# Up to here a matrix is quicker to read than a distance is to work out.
_MOST_TABULATED = 1200
_MOST_REDUCED = 1500
_MOST_AXES = 16


class TSP(TourProblem):
    """The shortest closed tour through all cities. A state is their order.

    Args:
        coords: One row for each city.
        distances: In place of `coords`, a matrix from each city (row) to each (column), which
            need not be symmetric. Its diagonal is ignored.
        metric: For `coords`: "euclidean", "manhattan", "chebyshev", "great_circle" (rows of
            latitude and longitude in degrees; kilometres), or a TSPLIB type such as "EUC_2D".
        names: The cities' names, for output.
    """

    coords: Array | None = None
    # Where to draw the cities of a matrix, if its file says.
    drawn_at: Array | None = None

    def __init__(
        self,
        coords: ArrayLike | None = None,
        *,
        distances: ArrayLike | None = None,
        metric: str = "euclidean",
        names: Sequence[Hashable] | None = None,
    ) -> None:
        if (coords is None) == (distances is None):
            raise TypeError("TSP takes either coords or distances")
        if not isinstance(metric, str) or metric not in METRICS:
            raise ValueError(f"metric must be one of {', '.join(METRICS)}, not {metric!r}")
        self.metric, self._distances = metric, self._measured(coords, distances, metric)
        size, what = self._distances.size, "the distances"
        # A move adds up some dozens of distances.
        bound = max(size, 16) * self._distances.largest
        super().__init__(Permutation(size), bound, whole=self._distances.whole, what=what)
        # A store to a byte may alias anything, which slows the kernel.
        self.space.storage = np.promote_types(self.space.storage, np.int16)
        self.names = checks.names(names, size, distinct=False)
        self.symmetric = self._distances.symmetric
        if not self.symmetric:
            extras.preload("scipy.optimize")
        self._lists: dict[tuple[int, bool], Array] = {}

    def _measured(
        self, coords: ArrayLike | None, distances: ArrayLike | None, metric: str
    ) -> Distances:
        if coords is None:
            if metric != "euclidean":
                raise ValueError("metric is for coords, and cannot be given with distances")
            entries = checks.square("distances", checks.numeric_array("distances", distances))
            entries = np.where(np.eye(len(entries), dtype=bool), 0, entries)
            return DistanceMatrix(checks.finite_array("distances", entries))
        self.coords = checks.finite_array("coords", coords, 2).astype(np.float64)
        cities, axes = self.coords.shape
        wanted = METRICS[metric].axes
        if not cities or not 0 < axes <= _MOST_AXES or axes != (wanted or axes):
            raise ValueError(
                f"coords must have a row of {wanted or f'1 to {_MOST_AXES}'} numbers for each "
                f"city, not shape {self.coords.shape}"
            )
        return PointDistances(self.coords, METRICS[metric])

    def definition(self) -> Any:
        return self.metric, getattr(self._distances, "entries", self.coords)

    def price(self, states: Array) -> Array:
        links = self._distances.between(states, np.roll(states, -1, axis=1))
        return np.asarray(np.ascontiguousarray(links).sum(axis=1) * (self.space.size > 1))

    def deformed_cost(self, states: Array, reformed: Array) -> Array:
        """Every link starts as long as the longest could be."""
        links = self._distances.between(states, np.roll(states, -1, axis=1))
        depths = deforming.depths(links, self._distances.largest)
        return np.asarray(deforming.shrunk(depths, reformed[:, None]).sum(axis=1))

    @functools.cached_property
    def _quickest(self) -> Distances:
        plain = self._distances
        small = plain.size <= _MOST_TABULATED
        return plain.tabulated() if small and isinstance(plain, PointDistances) else plain

    @functools.cached_property
    def roads(self) -> Distances:
        plain = self._quickest
        exact = plain.largest * plain.size < (2**26 if self.cost_type.itemsize == 4 else 2**50)
        if self.symmetric or plain.size > _MOST_REDUCED or not exact:
            return plain
        assert isinstance(plain, DistanceMatrix)
        return guides.reduced(plain)

    def neighbours(self, count: int, *, nearest: bool = False) -> Array:
        if (count, nearest) not in self._lists:
            plane = None if nearest else self.coords
            source = self.roads if self.coords is None else self._distances
            self._lists[count, nearest] = guides.likely_links(source, plane, count)
        return self._lists[count, nearest]

    def default_move(self) -> Move:
        if self.space.size < FEWEST_CITIES:
            return Swap()
        return TwoOpt() if self.symmetric else OrOpt()

    def kernel(self, move: Move, *, keeps_best: bool) -> ProblemKernel:
        distances, size = self._quickest.kernel(self.cost_type), self.space.size
        fields = {
            "size": np.int32(size),
            "distance": distances,
            "longest": np.float64(self._distances.largest or 1),
        }
        name = f"Tsp<{distances.type_name}>"
        in_warps = InWarps(reads_only=True, splits_work=True)
        return ProblemKernel(
            "problems/tours/tsp.cuh", name, fields, self.space.storage, size, in_warps=in_warps
        )

    def solve_hints(self) -> SolveHints:
        size = self.space.size
        if size < FEWEST_CITIES:
            return hints_for(self.space)
        move = KickAndDescend()
        lists = self.neighbours(min(move.neighbours, size - 1))
        lengths = self.roads.between(np.arange(size)[:, None], lists)
        # What it costs a city to give up its best link for a fair one.
        regrets = lengths[:, lists.shape[1] // 2] - lengths[:, 0]
        unit = float(np.median(regrets[regrets > 0])) if regrets.any() else 1.0
        span = 4 * unit, 0.15 * unit
        return SolveHints(move, 300 * size, span=span, starts=self._first_tour)

    def _first_tour(self, chains: int, seed: int) -> Array:
        if self.coords is None:
            return guides.nearest_neighbour_tour(self.roads)[None]
        return guides.hilbert_tour(self.coords)[None]
