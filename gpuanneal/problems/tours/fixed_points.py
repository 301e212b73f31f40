"""Points as integers, from which a GPU gets rounded distances without double precision.

The limits here are what the error bounds in kernels/problems/tours/fixed_points.cuh rest on.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from gpuanneal.arrays import Array
from gpuanneal.kernel import Kernel
from gpuanneal.problems.tours.metrics import Metric

_HEADER = "problems/tours/fixed_points.cuh"
# Up to here, single precision misses a distance by less than a half.
_LONGEST_WHOLE = 2**21
# A distance in fixed point has this many bits. With under 8 after the point, near ties are common.
_BITS, _FEWEST_PLACES = 39, 8
# The square of a smaller difference could underflow.
_LEAST_COORDINATE = 1e-100


@dataclass(frozen=True)
class FixedPoints:
    """Offsets from the lowest corner, in units of 2^-`places`. With no places, they are exact."""

    units: Array
    places: int

    @classmethod
    def of(cls, points: Array, metric: Metric) -> "FixedPoints | None":
        """None where only doubles will do."""
        if metric.rounding == "EXACT" or metric.norm == "SPHERICAL":
            return None
        offsets = points - points.min(axis=0)
        diagonal = math.hypot(*offsets.max(axis=0))
        if diagonal < _LONGEST_WHOLE and (points == np.rint(points)).all():
            return cls(offsets.astype(np.int32), 0)
        places = _BITS - math.frexp(max(diagonal, 1))[1]
        if places < _FEWEST_PLACES or (np.abs(points[points != 0]) < _LEAST_COORDINATE).any():
            return None
        return cls(np.rint(offsets * 2.0**places).astype(np.int64), places)

    def kernel(self, types: str, fields: Mapping[str, Any]) -> Kernel:
        """From the template arguments and the fields of `PointDistances`."""
        fields = {**fields, "units": self.units}
        if not self.places:
            return Kernel(_HEADER, f"WholePoints<{types}>", fields)
        return Kernel(_HEADER, f"FixedPoints<{types}>", {**fields, "places": np.int32(self.places)})
