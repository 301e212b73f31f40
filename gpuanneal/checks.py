"""Checks on arguments. Each returns the value in its plain type, or raises naming the argument."""

import math
import numbers
from collections import Counter
from collections.abc import Hashable, Iterable
from typing import Any, TypeVar

import numpy as np

from gpuanneal.arrays import Array

T = TypeVar("T")


def integer(name: str, value: Any, least: int, most: int = 2**62) -> int:
    """A whole number in a range. 1e6 counts as one."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be an integer, not {value!r}")
    given: Any = value
    if not isinstance(value, numbers.Integral) and not float(given).is_integer():
        raise TypeError(f"{name} must be an integer, not {value!r}")
    whole = int(given)
    if whole < least:
        raise ValueError(f"{name} must be at least {least}, not {whole}")
    if whole > most:
        raise ValueError(f"{name} must be at most {most}, not {whole}")
    return whole


def number(name: str, value: Any) -> float:
    """A finite real number. Integers stay exact."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a number, not {value!r}")
    if isinstance(value, numbers.Integral):
        return int(value)
    if not math.isfinite(value):
        raise ValueError(f"{name} must be finite, not {value}")
    return float(value)


def positive(name: str, value: Any) -> float:
    """A finite number above zero."""
    if number(name, value) <= 0:
        raise ValueError(f"{name} must be above 0, not {value}")
    return float(value)


def instance(name: str, value: Any, kind: type[T], wanted: str) -> T:
    """An object of a class, which `wanted` describes."""
    if not isinstance(value, kind):
        shown = f"the class {value.__name__}: call it" if isinstance(value, type) else repr(value)
        raise TypeError(f"{name} must be {wanted}, not {shown[:80]}")
    return value


def numeric_array(name: str, values: Any) -> Array:
    """An array of real numbers, in the type it came in."""
    try:
        array = np.asarray(values)
    except ValueError:
        raise ValueError(f"{name} must be a rectangular array of numbers") from None
    if array.dtype == object and all(isinstance(v, numbers.Integral) for v in array.flat):
        if max((abs(v) for v in array.flat), default=0) >= 2**63:
            raise ValueError(f"{name} holds an integer too large for 64 bits")
        return array.astype(np.int64)
    if array.dtype.kind not in "biuf":
        raise TypeError(f"{name} must hold real numbers, not {array.dtype}")
    return array


def entries(name: str, array: Array, bad: Array, complaint: str) -> None:
    """Raises for the first entry that `bad` marks."""
    if bad.any():
        index = np.unravel_index(int(bad.argmax()), bad.shape)
        where = f"[{', '.join(map(str, index))}]" if index else ""
        raise ValueError(f"{name}{where} is {array[index]}, {complaint}")


def finite_array(name: str, values: Any, ndim: int | None = None) -> Array:
    """A copy in int64 if every entry is a whole number, else in float64."""
    array = numeric_array(name, values)
    if ndim is not None and array.ndim != ndim:
        raise ValueError(f"{name} must have {ndim} dimension(s), not shape {array.shape}")
    if array.dtype.kind == "f":
        array = array.astype(np.float64)
        entries(name, array, ~np.isfinite(array), "but must be finite")
        if (np.abs(array) > 2.0**53).any() or (array != np.rint(array)).any():
            return array
    elif array.dtype == np.uint64:
        entries(name, array, array > np.uint64(2**63 - 1), "too large for 64 bits with a sign")
    return array.astype(np.int64)


def square(name: str, array: Array) -> Array:
    if array.ndim != 2 or array.shape[0] != array.shape[1] or not array.size:
        raise ValueError(f"{name} must be a square matrix, not of shape {array.shape}")
    return array


def names(given: Any, count: int, *, distinct: bool = True) -> tuple[Hashable, ...] | None:
    """One name for each of `count` things, or None."""
    if given is None:
        return None
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise TypeError(f"names must be a list, not {given!r}")
    listed = tuple(given.tolist() if isinstance(given, np.ndarray) else given)
    if len(listed) != count:
        raise ValueError(f"names must hold {count} names, not {len(listed)}")
    if distinct and len(set(listed)) < count:
        raise ValueError(f"names holds {Counter(listed).most_common(1)[0][0]!r} more than once")
    return listed
