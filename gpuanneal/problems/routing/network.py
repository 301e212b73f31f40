"""An instance in whole units, by which every backend tests the limits alike."""

import functools
from collections.abc import Sequence
from dataclasses import replace
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from gpuanneal.arrays import Array, narrowest_signed
from gpuanneal.problems import whole_units
from gpuanneal.problems.routing.instance import Instance
from gpuanneal.problems.routing.legs import Legs
from gpuanneal.problems.tours.distances import DistanceMatrix, Distances
from gpuanneal.problems.whole_units import decimals_of, in_units

# A limit on real numbers is wider by this many units, which is more than a long route's rounding.
_TOLERANCE = 64
# Times may be this many times as large as legs before they decide the unit.
_HORIZON_IN_LEGS = 2**18
# A tenth that is exact on paper may be computed as a little less.
_NEARLY = 1e-9
# Rounded to units, a short leg must keep this many.
_FEWEST_UNITS = 256


class Timing(IntEnum):
    """Which limits on time there are, by the kernel's names."""

    UNTIMED = 0
    WINDOWS = 1
    WINDOWS_AND_DURATION = 2


class Drive(NamedTuple):
    """A route, with an entry for each customer and one for its end."""

    lengths: Array
    # When it leaves the depot as early as it may.
    arrivals: Array
    # Driving and service since the depot, up to each arrival.
    busy: Array
    lateness: Array
    # The start that makes it shortest, and its duration then.
    start: int
    duration: int


class Network:
    def __init__(self, instance: Instance) -> None:
        self.instance, self.customers = instance, instance.customers
        self.end = self.customers + 1
        self.vehicles = min(instance.vehicles or self.customers, self.customers)
        has_windows = (
            instance.ready[1:].max() > instance.ready[0] or np.isfinite(instance.due[1:]).any()
        )
        has_end = instance.max_duration is not None or np.isfinite(instance.due[0])
        self.timing = Timing(bool(has_windows or has_end))
        if has_windows and instance.max_duration is not None:
            self.timing = Timing.WINDOWS_AND_DURATION
        self._measure_loads()
        self._measure_legs()
        self._measure_times()
        largest = max(4 * self.closed, self.capacity, 4 * self._horizon * bool(self.timing))
        self.units = narrowest_signed(-(2**31), largest)

    def _measure_loads(self) -> None:
        demands = self.instance.demands
        capacity = min(self.instance.capacity, demands.sum(dtype=float))
        decimals = decimals_of(demands, np.array([capacity]))
        self.load_scale = whole_units.scale_for(capacity, decimals)
        self.demands = in_units(demands.clip(max=2 * capacity), self.load_scale)
        self.capacity = int(in_units(capacity, self.load_scale))
        self.capacity += 0 if whole_units.is_exact(capacity, decimals) else _TOLERANCE

    def _measure_legs(self) -> None:
        instance, source, travel = (
            self.instance,
            self.instance.distances,
            self.instance.travel_times,
        )
        longest = source.largest + (instance.rounding == "nearest")
        slowest = travel.largest if travel else longest / instance.speed
        services = instance.service_times
        # No route that waits only when it must ends later.
        self._latest = instance.ready.max() + self.end * slowest + services.sum(dtype=float)
        largest = max(longest, slowest, self._latest / _HORIZON_IN_LEGS)
        decimals = {"nearest": 0, "tenths": 1}.get(instance.rounding, _decimals_of_legs(source))
        limits = instance.ready, instance.due, services, np.array([instance.max_duration or 0])
        driven = _decimals_of_legs(travel) if travel else decimals if instance.speed == 1 else None
        needed = decimals, driven, decimals_of(*limits)
        common = None if None in needed else max(filter(None, needed), default=0)
        self._times_are_exact = whole_units.is_exact(largest, common)
        self.is_exact = whole_units.is_exact(largest, decimals)
        self.scale = whole_units.finest_scale(largest, decimals)
        if self._times_are_exact:
            self.scale = whole_units.scale_for(largest, common)
        self.is_whole = self.is_exact and decimals == 0
        # The length of the longest leg, or more.
        self.longest = int(longest * self.scale) + 1
        self.closed = int(max(longest, slowest) * self.scale) + 2
        if instance.missing is not None:
            self.closed *= 4

        factor = self.scale if decimals is None or not self.is_exact else 10.0**decimals
        factor = {"nearest": 1.0, "tenths": 10.0}.get(instance.rounding, factor)
        bias = _NEARLY if instance.rounding == "tenths" else 0.5
        rest = instance.returns, instance.missing, self.closed
        self.lengths = self.times = Legs(source, factor, bias, self.scale / factor, *rest)
        if travel:
            self.times = Legs(travel, self.scale, 0.5, 1.0, *rest)
        elif instance.speed != 1:
            self.times = replace(self.lengths, multiple=self.scale / factor / instance.speed)
        if not self.is_exact:
            self._refuse_lost_legs()

    def _refuse_lost_legs(self) -> None:
        stops = np.arange(self.end)
        nearest = self.instance.distances.between(
            stops[:, None], self.instance.distances.nearest(1)
        )
        if (
            nearest.any()
            and (short := np.median(nearest[nearest > 0])) * self.scale < _FEWEST_UNITS
        ):
            raise ValueError(
                f"legs of {short:.3g} would be lost beside distances or times of "
                f"{whole_units.MOST_UNITS / self.scale:.0e}. Give a missing road as inf"
            )

    def _measure_times(self) -> None:
        instance, self.slack = self.instance, 0 if self._times_are_exact else _TOLERANCE
        self._horizon = int(self._latest * self.scale) + 2 * self.end + self.closed

        def limit(times: Array | float) -> Array:
            latest = self._horizon / self.scale
            return np.asarray(in_units(np.minimum(times, latest), self.scale) + self.slack)

        self.ready, self.due = in_units(instance.ready, self.scale), limit(instance.due)
        self.service = in_units(instance.service_times, self.scale)
        self.max_duration = int(limit(instance.max_duration or np.inf))

    @functools.cached_property
    def windows(self) -> Array:
        """For the search. Where nobody waits, a limit on duration is the depot's closing time."""
        windows = np.column_stack([self.ready, self.due, self.service])
        if self.timing != Timing.WINDOWS_AND_DURATION:
            windows[0, 1] = min(self.due[0], self.ready[0] + self.max_duration)
        return windows

    def drive(self, route: Sequence[int]) -> Drive:
        stops = np.array([0, *route, self.end])
        places, before = stops[1:] % self.end, stops[:-1]
        busy = (self.service[before] + self.times.of(before, stops[1:])).cumsum()
        # Each start of service, less the time spent busy: it rises with every wait.
        waited = np.maximum.accumulate(np.r_[self.ready[0], self.ready[places] - busy])
        arrivals, due = waited[:-1] + busy, self.due[places]
        start = max(self.ready[0], min((due - busy).min(), waited[-1]))
        lateness = (np.maximum(arrivals, self.ready[places]) - due).clip(min=0)
        lengths = self.lengths.of(before, stops[1:])
        return Drive(lengths, arrivals, busy, lateness, int(start), int(arrivals[-1] - start))

    def is_on_time(self, route: Sequence[int]) -> bool:
        if not self.timing or not route:
            return True
        drive = self.drive(route)
        return not drive.lateness.any() and drive.duration <= self.max_duration


def _decimals_of_legs(source: Distances) -> int | None:
    if source.whole:
        return 0
    return decimals_of(source.entries) if isinstance(source, DistanceMatrix) else None
