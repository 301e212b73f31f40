"""A user's function of whole batches."""

import inspect
from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

import numpy as np

from gpuanneal.arrays import Array, DeviceArray
from gpuanneal.toolchain import stopwatch
from gpuanneal.user.data import checked_names

Upload: TypeAlias = Callable[[Array], DeviceArray]


class ArrayCode:
    """Calls the function with its data, on NumPy or CuPy arrays."""

    _has_run_on_a_card = False

    def __init__(
        self, name: str, function: Any, data: Mapping[str, Any] | None, *, leading: int
    ) -> None:
        if not callable(function):
            raise TypeError(f"{name} must be a function of an array of states, not {function!r}")
        self.function, self.data = function, checked_names(data)
        self._by_name = takes_names(function, leading, self.data)

    def bound_to(self, xp: Any, upload: Upload | None = None) -> Callable[..., Any]:
        """`upload` gives the copy of an array that is on the card already, if there is one."""
        data = self.data
        if xp is not np:
            upload = upload or xp.asarray
            data = {k: upload(v) if isinstance(v, np.ndarray) else v for k, v in data.items()}
        positional, named = ((), data) if self._by_name else (tuple(data.values()), {})

        def call(*leading: Any) -> Any:
            if xp is np or self._has_run_on_a_card:
                return self.function(*leading, *positional, **named)
            self._has_run_on_a_card = True
            with stopwatch.setting_up():  # it may load cuBLAS or the like
                return call(*leading)

        return call


def as_array(xp: Any, returned: Any) -> DeviceArray:
    """What a function returned. Objects and text, which CuPy refuses, stay NumPy's to describe."""
    try:
        return xp.asarray(returned)
    except (TypeError, ValueError):
        if xp is np:
            raise
        return np.asarray(returned)


def takes_names(function: Callable[..., Any], leading: int, names: Mapping[str, Any]) -> bool:
    try:
        inspect.signature(function).bind(*[None] * leading, **names)
    except (TypeError, ValueError):
        return False
    return True
