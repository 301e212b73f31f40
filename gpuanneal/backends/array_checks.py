"""Tries a user's array code on the host and on a card, where it may mean something else."""

import sys
from typing import Any

import numpy as np

from gpuanneal.arrays import Array
from gpuanneal.backends.base import Backend
from gpuanneal.backends.reference import NumpyBackend
from gpuanneal.backends.spec import KernelSpec
from gpuanneal.rng import Streams

# Code loops over its rows if it does one more thing, at least, for each further row.
FEW_ROWS, MORE_ROWS = 4, 20
# Single-precision sums in another order differ by less than this share of the largest.
_ROUNDING = 1e-3
# Any degree of deformation will do.
_HALF_REFORMED = 0.5


def outputs(spec: KernelSpec, backend: Backend, states: Array, seed: int = 0) -> list[Array]:
    """What the cost, the deformed cost and each move make of these states, if array code."""
    xp, problem, made = backend.xp, spec.problem, []
    states = states.astype(problem.space.dtype)
    if problem.array_cost:
        made.append(problem.array_cost.bound_to(xp, backend.user_array)(xp.array(states)))
    if spec.schedule.deforms and problem.array_cost:
        reformed = xp.asarray(np.full(len(states), _HALF_REFORMED, np.float32))
        deformable: Any = problem
        made.append(xp.asarray(deformable.deformed_cost(xp.array(states), reformed)))
    for move in spec.own_moves:
        if move.in_arrays:
            streams = xp.asarray(Streams.seeded(seed, range(len(states))).state)
            made.append(move.rewritten(xp, xp.array(states), streams, backend.user_array))
    return [backend.to_host(array) for array in made]


def on_host(spec: KernelSpec, states: Array, seed: int = 0) -> list[Array]:
    """NumPy raises for an index that is out of range, where CuPy wraps it round."""
    return outputs(spec, NumpyBackend(), states, seed)


def agree(first: list[Array], second: list[Array]) -> bool:
    def close(a: Array, b: Array) -> bool:
        if a.dtype.kind != "f" and b.dtype.kind != "f":
            return np.array_equal(a, b)
        slack = _ROUNDING * float(np.abs(a[np.isfinite(a)]).max(initial=0))
        return a.shape == b.shape and np.allclose(a, b, rtol=0, atol=slack, equal_nan=True)

    return all(map(close, first, second))


def loops_in_python(spec: KernelSpec, states: Array) -> bool:
    """On a card, each turn of such a loop would be a launch or a copy."""

    def lines(rows: int) -> int:
        count, earlier = 0, sys.gettrace()

        def trace(*_: Any) -> Any:
            nonlocal count
            count += 1
            return trace

        sys.settrace(trace)
        try:
            on_host(spec, states[:rows])
        finally:
            sys.settrace(earlier)
        return count

    return lines(MORE_ROWS) - lines(FEW_ROWS) >= MORE_ROWS - FEW_ROWS


def loops_on_card(spec: KernelSpec, backend: Backend, states: Array) -> bool:
    """A loop inside `map` or the like runs no line of Python, but it still makes arrays."""
    cuda = backend.xp.cuda

    def arrays(rows: int) -> int:
        sizes, allocate = [], cuda.get_allocator()

        def counted(size: int) -> Any:
            sizes.append(size)
            return allocate(size)

        with cuda.using_allocator(counted):
            outputs(spec, backend, states[:rows])
        return len(sizes)

    return arrays(MORE_ROWS) - arrays(FEW_ROWS) >= MORE_ROWS - FEW_ROWS
