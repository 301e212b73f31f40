"""A routing problem as its user states it, checked, with the depot first."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from gpuanneal import checks
from gpuanneal.arrays import Array
from gpuanneal.problems.tours import road_matrix
from gpuanneal.problems.tours.distances import DistanceMatrix, Distances, PointDistances
from gpuanneal.problems.tours.metrics import METRICS, checked_coords

ROUNDINGS = "nearest", "tenths", "none"
MOST_CUSTOMERS = 2**20


@dataclass(frozen=True)
class Instance:
    # For each stop, the row that the user gave it.
    rows: Array
    distances: Distances
    rounding: str
    # None where they follow from the distances and the speed.
    travel_times: DistanceMatrix | None
    speed: float
    missing: Array | None
    demands: Array
    capacity: float
    vehicles: int | None
    max_duration: float | None
    ready: Array
    due: Array
    service_times: Array
    returns: bool

    @property
    def customers(self) -> int:
        return len(self.rows) - 1


def instance_of(given: dict[str, Any]) -> Instance:
    """From the arguments of `VehicleRouting`."""
    if given["rounding"] not in ROUNDINGS:
        raise ValueError(
            f"rounding must be one of {', '.join(ROUNDINGS)}, not {given['rounding']!r}"
        )
    coords, matrix = given["coords"], given["distances"]
    points = checked_coords(coords, matrix, given["metric"], "VehicleRouting")
    matrix = _matrix("distances", matrix) if points is None else None
    size = len(matrix if points is None else points)  # type: ignore[arg-type]
    if not 1 < size <= MOST_CUSTOMERS + 1:
        raise ValueError(
            f"there must be a depot and 1 to {MOST_CUSTOMERS:,} customers, not {size} stop(s)"
        )
    depot = checks.integer("depot", given["depot"], 0, size - 1)
    rows = np.r_[depot, np.delete(np.arange(size), depot)]
    speed, times = checks.positive("speed", given["speed"]), given["travel_times"]
    if times is not None:
        if speed != 1:
            raise ValueError("speed cannot be given with travel_times")
        if (times := _matrix("travel_times", times)).shape != (size, size):
            raise ValueError(f"travel_times must have shape {(size, size)}, not {times.shape}")
    missing = np.zeros((size, size) if points is None or times is not None else 0, bool)

    def without_missing(entries: Array) -> DistanceMatrix:
        entries = entries[np.ix_(rows, rows)]
        missing[np.isinf(entries)] = True
        return DistanceMatrix(checks.finite_array("", np.where(np.isinf(entries), 0, entries)))

    if points is None:
        assert matrix is not None
        distances: Distances = without_missing(matrix)
    else:
        distances = PointDistances(points[rows], METRICS[given["metric"]])
    travel_times = None if times is None else without_missing(times)
    if missing.any() and isinstance(distances, PointDistances):
        distances = distances.tabulated()
    if given["demands"] is None or given["capacity"] is None:
        raise TypeError("VehicleRouting needs demands and a capacity")
    demands = _for_each_stop("demands", given["demands"], rows)
    if demands[0]:
        raise ValueError(f"demands[{depot}] is {demands[0]}, but the depot's must be 0")
    service_times = _for_each_stop("service_times", given["service_times"], rows)
    if service_times[0]:
        raise ValueError(f"service_times[{depot}] is {service_times[0]}, but the depot's must be 0")
    vehicles, duration = given["vehicles"], given["max_duration"]
    ready, due = _windows(given["time_windows"], rows)
    checks.positive("capacity", given["capacity"])
    return Instance(
        rows=rows,
        distances=distances,
        rounding=given["rounding"],
        travel_times=travel_times,
        speed=speed,
        missing=missing if missing.any() else None,
        demands=demands,
        capacity=checks.number("capacity", given["capacity"]),
        vehicles=None if vehicles is None else checks.integer("vehicles", vehicles, 1),
        max_duration=None if duration is None else checks.positive("max_duration", duration),
        ready=ready,
        due=due,
        service_times=service_times,
        returns=checks.instance("returns", given["returns"], bool, "True or False"),
    )


def _matrix(name: str, given: Any) -> Array:
    entries = road_matrix.entries_of(name, given)
    checks.entries(name, entries, entries < 0, "but must not be negative. A missing road is inf")
    return entries


def _for_each_stop(name: str, given: Any, rows: Array) -> Array:
    """From one number for all customers, or from an entry for each stop or for each customer."""
    values = checks.finite_array(name, given)
    checks.entries(name, values, values < 0, "but must not be negative")
    if values.shape == rows.shape:
        return values[rows]
    if values.shape not in ((), (len(rows) - 1,)):
        raise ValueError(
            f"{name} must hold a number for each of the {len(rows)} stops, or for each but the "
            f"depot, not shape {values.shape}"
        )
    return np.asarray(np.r_[0, np.broadcast_to(values, len(rows) - 1)])


def _windows(given: Any, rows: Array) -> tuple[Array, Array]:
    if given is None:
        return np.zeros(len(rows)), np.full(len(rows), np.inf)
    windows = checks.numeric_array("time_windows", given).astype(np.float64)
    if windows.shape != (len(rows), 2):
        raise ValueError(
            f"time_windows must hold a start and an end for each of the {len(rows)} stops, the "
            f"depot too, not shape {windows.shape}"
        )
    unusable = ~(windows >= 0) | (windows > [1e100, np.inf])
    checks.entries("time_windows", windows, unusable, "but times count up from 0")
    for row in np.flatnonzero(windows[:, 0] > windows[:, 1])[:1]:
        raise ValueError(
            f"time_windows[{row}] is {windows[row].tolist()}, which ends before it starts"
        )
    return windows[rows, 0], windows[rows, 1]
