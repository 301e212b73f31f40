"""A routing problem as its user states it, checked, with the depot first."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from gpuanneal import checks
from gpuanneal.arrays import Array, first_where
from gpuanneal.problems.routing.roads import Roads
from gpuanneal.problems.tables import headers
from gpuanneal.spaces.labelled import is_frame, is_series, is_table

ROUNDINGS = "nearest", "tenths", "none"


class Instance:
    """A limit that is not set is `inf`, or None for the vehicles."""

    def __init__(
        self,
        roads: Roads,
        *,
        demands: Any,
        capacity: Any,
        rounding: str,
        vehicles: Any,
        max_duration: Any,
        service_times: Any,
        time_windows: Any,
        speed: Any,
        returns: Any,
    ) -> None:
        if rounding not in ROUNDINGS:
            raise ValueError(f"rounding must be one of {', '.join(ROUNDINGS)}, not {rounding!r}")
        if (demands is None) != (capacity is None):
            raise TypeError("VehicleRouting takes both demands and a capacity, or neither")
        self.roads, self.rounding, self.customers = roads, rounding, len(roads.rows) - 1
        self.speed = checks.positive("speed", speed)
        if speed != 1 and roads.travel_times:
            raise ValueError("speed cannot be given with travel_times")
        self.demands = self._amounts("demands", 0 if demands is None else demands)
        self.service_times = self._amounts("service_times", service_times)
        self.capacity = _limit("capacity", capacity)
        self.max_duration = _limit("max_duration", max_duration)
        self.vehicles = None if vehicles is None else checks.integer("vehicles", vehicles, 1)
        self.ready, self.due = self._windows(time_windows)
        self.returns = checks.instance("returns", returns, bool, "True or False")

    def definition(self) -> Any:
        """Stored files hold a digest of this."""
        roads = self.roads
        matrices = [
            getattr(legs, "entries", None) for legs in (roads.distances, roads.travel_times)
        ]
        limits = self.capacity, self.max_duration, self.vehicles, self.returns
        stops = self.demands, self.service_times, self.ready, self.due
        return (
            roads.depot,
            roads.coords,
            matrices,
            roads.missing,
            self.rounding,
            self.speed,
            limits,
            stops,
        )

    def _in_rows(self, name: str, given: Any, default: Any) -> Any:
        """Entries by row, from a dict or a table by label, in which the depot may be left out."""
        roads = self.roads
        if is_frame(given) and given.shape[1] == 1:
            given = given.iloc[:, 0]
        if is_table(given) and not roads.has_rows:
            entries = _as_written(given.to_numpy()).tolist()
            given = dict(zip(given.index.tolist(), entries, strict=True))
        if isinstance(given, Mapping):
            return self._from_dict(name, given, default)
        if not (roads.has_rows or np.isscalar(given) or checks.is_number(given)):
            raise TypeError(f"{name} must be a dict by the stops' names, as the distances are")
        if not is_table(given) or len(given) != self.customers:
            return roads.places.axis.rows(name, given)
        entries = _as_written(roads.places.axis.without(roads.depot).rows(name, given).to_numpy())
        return [*entries[: roads.depot], default, *entries[roads.depot :]]

    def _from_dict(self, name: str, given: Mapping[Any, Any], default: Any) -> list[Any]:
        roads, rows = self.roads, range(len(self.roads.rows))
        # A table with a column of names also has the labels of its rows.
        choices = [roads.names or rows, roads.places.axis.labels]
        fitting = (c for c in choices if c and given.keys() | {c[roads.depot]} == set(c))
        names = next(fitting, roads.names or rows)
        entries = {names[roads.depot]: default} | dict(given)
        if unmatched := entries.keys() ^ set(names):
            odd = unmatched.pop()
            fault = "names no stop with" if odd in entries else "has no entry for"
            raise ValueError(f"{name} {fault} {odd!r}")
        return [entries[stop] for stop in names]

    def _amounts(self, name: str, given: Any) -> Array:
        """From one number for all customers, or an entry for each stop or for each customer."""
        rows = self.roads.rows
        values = checks.finite_array(name, _as_written(self._in_rows(name, given, 0)))
        checks.entries(name, values, values < 0, "but must not be negative")
        if values.shape == rows.shape:
            if values[rows[0]]:
                raise ValueError(
                    f"{name}[{rows[0]}] is {values[rows[0]]}, but the depot's must be 0. The depot "
                    "is the first stop, unless the argument depot names another"
                )
            return values[rows]
        if values.shape not in ((), (self.customers,)):
            raise ValueError(
                f"{name} must hold a number for each of the {len(rows)} stops, or for each but the "
                f"depot, not shape {values.shape}"
            )
        return np.asarray(np.r_[0, np.broadcast_to(values, self.customers)])

    def _windows(self, given: Any) -> tuple[Array, Array]:
        rows, name = self.roads.rows, "time_windows"
        if given is None:
            return np.zeros(len(rows)), np.full(len(rows), np.inf)
        given = headers.picked(given, "ready", "due") if is_frame(given) else given
        given = self._in_rows(name, given, (0, np.inf))
        pairs = given.tolist() if is_series(given) else given
        try:
            windows = checks.numeric_array(name, pairs)
        except TypeError as error:
            raise TypeError(f"{error}. A window without limits is (0, inf)") from None
        windows = _as_written(windows).astype(np.float64)
        if windows.shape != (len(rows), 2):
            raise ValueError(
                f"{name} must hold a start and an end for each of the {len(rows)} stops, the "
                f"depot too, not shape {windows.shape}"
            )
        unusable = ~(windows >= 0) | (windows > [1e100, np.inf])
        checks.entries(name, windows, unusable, "but a window lies within (0, inf)")
        if (row := first_where(windows[:, 0] > windows[:, 1])) is not None:
            raise ValueError(
                f"{name}[{row}] is {windows[row].tolist()}, which ends before it starts"
            )
        return windows[rows, 0], windows[rows, 1]


def _limit(name: str, given: Any) -> float:
    if given is None or (checks.is_number(given) and given == math.inf):
        return math.inf
    checks.positive(name, given)
    return checks.number(name, _as_written(given) + 0)


def _as_written(given: Any) -> Any:
    """Widens single precision by its decimal digits. Otherwise 0.1 and 0.2 would not fit 0.3."""
    if getattr(given, "dtype", None) in (np.float16, np.float32):
        is_masked = checks.masked_entries(given) is not None  # which is refused later
        return given if is_masked else np.asarray(given).astype(str).astype(np.float64)
    return given
