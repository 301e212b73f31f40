"""Checks stored costs against the problem that they are loaded for."""

from collections.abc import Callable

import numpy as np

from gpuanneal.arrays import Array
from gpuanneal.problems import Problem

# A built-in problem is known by its data, so its recount stops after about a second's entries.
_MOST_ENTRIES = 2**26
# A user's cost may be in single precision, and round differently on other hardware.
_RELATIVE_ERROR = 1e-5
# A cost near zero is judged against this share of the largest.
_SHARE_OF_LARGEST = 1e-9


def confirmed(
    problem: Problem, price: Callable[[Array], Array], states: Array, stored: Array
) -> Array | None:
    """The costs as recounted, or None if they differ from those stored by more than rounding."""
    rows = np.arange(len(stored))
    if problem.built_in:
        affordable = _MOST_ENTRIES // max(1, problem.pricing_width() * problem.effort**2)
        rows = stored.argsort(kind="stable")[: max(1, affordable)]
    found, expected = price(states[rows].astype(problem.space.dtype)), stored[rows]
    if "f" not in (found.dtype.kind, expected.dtype.kind):
        return stored if np.array_equal(found, expected) else None
    largest = float(np.abs(expected[np.isfinite(expected)]).max(initial=0))
    if not np.allclose(found, expected, rtol=_RELATIVE_ERROR, atol=_SHARE_OF_LARGEST * largest):
        return None
    return stored if problem.built_in else found
