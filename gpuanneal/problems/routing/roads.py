"""The stops of a routing problem and the roads between them, checked, with the depot first."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from gpuanneal import checks
from gpuanneal.arrays import Array
from gpuanneal.problems import terms
from gpuanneal.problems.tours import road_matrix
from gpuanneal.problems.tours.distances import DistanceMatrix, Distances, PointDistances
from gpuanneal.problems.tours.metrics import METRICS, checked_coords

MOST_CUSTOMERS = 2**20


class Roads:
    distances: Distances
    # None where they follow from the distances and a speed.
    travel_times: DistanceMatrix | None = None
    missing: Array | None = None

    def __init__(
        self, coords: Any, distances: Any, metric: str, travel_times: Any, names: Any, depot: Any
    ) -> None:
        self.coords = checked_coords(coords, distances, metric, "VehicleRouting")
        entries = self.coords
        if entries is None:
            entries, names = road_matrix.named_entries(distances, names)
        size = len(entries)
        if not 1 < size <= MOST_CUSTOMERS + 1:
            raise ValueError(
                f"there must be a depot and 1 to {MOST_CUSTOMERS:,} customers, not {size} stop(s)"
            )
        self.names = checks.names(names, size, distinct=False)
        # The user has put the stops of a graph or a dict in no order, unless they are 0 to n - 1.
        self.has_rows = terms.is_matrix(distances) or self.names == tuple(range(size))
        self.depot = self._row_of_depot(depot, size)
        # For each stop, the row that the user gave it.
        self.rows = np.r_[self.depot, np.delete(np.arange(size), self.depot)]
        if self.coords is None:
            self.distances = self._matrix("distances", entries)
        else:
            self.distances = PointDistances(entries[self.rows], METRICS[metric])
        if travel_times is not None:
            self.travel_times = self._matrix("travel_times", self._in_rows(travel_times))
        if self.missing is not None and isinstance(self.distances, PointDistances):
            self.distances = self.distances.tabulated()

    def _row_of_depot(self, depot: Any, size: int) -> int:
        names: Sequence[Hashable] = self.names or ()
        if depot is None and self.has_rows:
            return 0
        if (wanted := "depot" if depot is None else depot) in names and (
            isinstance(wanted, str) or not self.has_rows
        ):
            return names.index(wanted)
        if isinstance(depot, str) or not self.has_rows:
            raise ValueError(f"depot must be the name of one of the stops, not {depot!r}")
        return checks.integer("depot", depot, 0, size - 1)

    def _in_rows(self, travel_times: Any) -> Array:
        times, labels = road_matrix.labelled_entries_of("travel_times", travel_times)
        if times.shape != (shape := (len(self.rows),) * 2):
            raise ValueError(f"travel_times must have shape {shape}, not {times.shape}")
        names = self.names or range(len(times))
        if labels is not None and set(labels) == set(names):
            place = {label: k for k, label in enumerate(labels)}
            order = [place[name] for name in names]
            return times[np.ix_(order, order)]
        if not (self.has_rows and terms.is_matrix(travel_times)):
            raise ValueError("travel_times must have the names of the stops as its labels")
        return times

    def _matrix(self, name: str, entries: Array) -> DistanceMatrix:
        """Also notes the roads that are missing from it."""
        checks.entries(
            name, entries, entries < 0, "but must not be negative. A missing road is inf"
        )
        entries = entries[np.ix_(self.rows, self.rows)]
        if (missing := np.isinf(entries)).any():
            self.missing = missing if self.missing is None else self.missing | missing
        return DistanceMatrix(checks.finite_array(name, np.where(missing, 0, entries)))
