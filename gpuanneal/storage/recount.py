"""Checks stored costs against the problem that they are loaded for."""

from collections.abc import Callable

import numpy as np

from gpuanneal.arrays import Array
from gpuanneal.problems import Problem

# A built-in problem is known by its data, so its recount stops after about a second's entries.
_MOST_ENTRIES = 2**26
# The relative errors that pass for rounding, in double and in single precision.
DOUBLE_ROUNDING, SINGLE_ROUNDING = 1e-9, 1e-5
# A cost's own scatter is seen in a few samples, so a larger error has to be allowed for.
_STATES_PRICED_ALONE, _TIMES_THE_SCATTER = 8, 16


def recounted(
    problem: Problem,
    price: Callable[[Array], Array],
    states: Array,
    stored: Array,
    rounding: float,
) -> Array | None:
    """The true costs of the states, or None if those stored are off by more than rounding."""
    rows = np.arange(len(stored))
    if problem.built_in:
        affordable = _MOST_ENTRIES // max(1, problem.pricing_width() * problem.effort**2)
        rows = stored.argsort(kind="stable")[: max(1, affordable)]
    states, expected = states[rows].astype(problem.space.dtype), stored[rows]
    found = price(states)
    if "f" not in (found.dtype.kind, expected.dtype.kind):
        return stored if np.array_equal(found, expected) else None
    # A cost near zero is judged against the largest.
    largest = float(np.abs(expected[np.isfinite(expected)]).max(initial=0))
    differing = ~np.isclose(found, expected, rtol=rounding, atol=DOUBLE_ROUNDING * largest)
    if differing.any():
        allowed = _TIMES_THE_SCATTER * _scatter(price, states, found, np.flatnonzero(differing))
        if not np.allclose(found[differing], expected[differing], rtol=rounding, atol=allowed):
            return None
    return stored if problem.built_in else found


def _scatter(price: Callable[[Array], Array], states: Array, found: Array, rows: Array) -> float:
    """How far a cost differs from itself. A matrix product rounds a row by its place in a batch."""
    rows = rows[:_STATES_PRICED_ALONE]
    again = np.concatenate([price(states[::-1].copy()), *(price(states[[row]]) for row in rows)])
    before = np.concatenate([found[::-1], found[rows]])
    finite = np.isfinite(again) & np.isfinite(before)
    return float(np.abs(again[finite] - before[finite]).max(initial=0))
