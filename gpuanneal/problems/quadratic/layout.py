"""Lays a quadratic problem out for its kernels: the narrowest exact type, sparse or dense."""

import functools
from typing import Any

import numpy as np

from gpuanneal.arrays import Array, DType, narrowest_signed
from gpuanneal.kernel import InWarps, Kernel, ProblemKernel, c_type
from gpuanneal.problems.terms import Terms

_HEADER = "problems/quadratic/base.cuh"


class QuadraticLayout:
    def __init__(self, linear: Array, pairs: Terms, offset: float, off: int, cost: DType) -> None:
        self._size, self._pairs, self._step = len(linear), pairs, 1 - off
        values = pairs.values
        # With every variable off: the fields, their extremes over all states, and the cost.
        fields = linear + off * pairs.around(values)
        highest = fields + self._step * pairs.around(np.maximum(values, 0))
        lowest = fields + self._step * pairs.around(np.minimum(values, 0))
        self._field = _field_type(linear, values, lowest.min(initial=0), highest.max(initial=0))
        self._types = f"<{c_type(self._field)}, {c_type(cost)}, {off}>"
        self._common: dict[str, Any] = {
            "size": np.int32(self._size),
            "all_off_cost": cost.type(offset + off * linear.sum() + off * off * values.sum()),
            "all_off_fields": fields.astype(self._field),
        }

    def kernel(self, *, sweeps: bool, keeps_best: bool) -> ProblemKernel:
        size, width = self._size, self._field.itemsize
        drifts = self._field == np.float64
        degree = 2 * len(self._pairs.values) / max(1, size)
        # In lanes a flip costs every chain its neighbours. A dense row costs only the chain that
        # flips, but each step then has some scalar work.
        if degree > size / 5 + (500 / width if sweeps else 0):
            padded = int(self._dense["padded_size"])
            return ProblemKernel(
                _HEADER,
                "DenseQuadratic" + self._types,
                self._dense,
                self._field,
                padded,
                cache_drifts=drifts,
                in_warps=InWarps(reads_only=True, splits_work=True),
            )
        name = "SparseQuadratic" + self._types
        in_warps = InWarps(reads_only=True)
        if not sweeps:
            return ProblemKernel(
                _HEADER,
                name,
                self._sparse,
                self._field,
                size,
                cache_drifts=drifts,
                in_warps=in_warps,
            )
        return ProblemKernel(
            _HEADER,
            name,
            self._sparse,
            self._field,
            size,
            cache_drifts=drifts,
            scratch_size=size if keeps_best else 0,
            interleaved_lanes=64 if width <= 2 else 32,
            loop=Kernel(
                "problems/quadratic/sweep_loop.cuh", f"SweepLoop<{str(keeps_best).lower()}>"
            ),
            in_warps=in_warps,
        )

    def _couplings(self) -> Array:
        return (self._pairs.values * self._step).astype(self._field)

    @functools.cached_property
    def _sparse(self) -> dict[str, Any]:
        starts, neighbours, order = self._pairs.adjacency()
        couplings = self._couplings()[order]
        return self._common | {"starts": starts, "neighbours": neighbours, "couplings": couplings}

    @functools.cached_property
    def _dense(self) -> dict[str, Any]:
        pairs, padded = self._pairs, -(-self._size // 64) * 64
        matrix = np.zeros((self._size, padded), self._field)
        matrix[pairs.rows, pairs.columns] = matrix[pairs.columns, pairs.rows] = self._couplings()
        return self._common | {"padded_size": np.int32(padded), "couplings": matrix}


def _field_type(linear: Array, couplings: Array, lowest: Any, highest: Any) -> DType:
    if linear.dtype.kind == "i":
        narrowest = narrowest_signed(int(lowest), int(highest))
        # Arithmetic on 32 bits and more must not wrap, even on the way.
        if narrowest.itemsize < 4:
            return narrowest
        return narrowest_signed(2 * int(lowest), 2 * int(highest))
    # Halves, quarters and the like are exact in single precision while the sums fit its digits.
    largest = float(max(-lowest, highest))
    if 1e-20 < largest < 1e20:
        unit = 2.0 ** (np.ceil(np.log2(largest)) - 22)
        if not (linear % unit).any() and not (couplings % unit).any():
            return np.dtype(np.float32)
    return np.dtype(np.float64)
