"""A user's function of whole batches."""

import inspect
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from gpuanneal.user.data import checked_names


class ArrayCode:
    """Calls the function with its data, on NumPy or CuPy arrays."""

    def __init__(
        self, name: str, function: Any, data: Mapping[str, Any] | None, *, leading: int
    ) -> None:
        if not callable(function):
            raise TypeError(f"{name} must be a function of an array of states, not {function!r}")
        self.function, self.data = function, checked_names(data)
        self._by_name = takes_names(function, leading, self.data)

    def bound_to(self, xp: Any) -> Callable[..., Any]:
        data = self.data
        if xp is not np:
            data = {k: xp.asarray(v) if isinstance(v, np.ndarray) else v for k, v in data.items()}
        positional, named = ((), data) if self._by_name else (tuple(data.values()), {})
        return lambda *leading: self.function(*leading, *positional, **named)


def takes_names(function: Callable[..., Any], leading: int, names: Mapping[str, Any]) -> bool:
    try:
        inspect.signature(function).bind(*[None] * leading, **names)
    except (TypeError, ValueError):
        return False
    return True
