"""A user's cost written as array code, and the checks on what it returns."""

import inspect
from collections.abc import Callable, Mapping
from typing import Any, NoReturn

import numpy as np

from gpuanneal import costs
from gpuanneal.arrays import Array, DeviceArray, DType, brief


class ArrayCost:
    """Calls the function with its data, on NumPy or CuPy arrays."""

    def __init__(self, function: Callable[..., Any], data: Mapping[str, Any] | None) -> None:
        if not callable(function):
            raise TypeError(f"cost must be a function of an array of states, not {function!r}")
        if not isinstance(data, Mapping | None):
            raise TypeError(f"data must be a dict of named values, not {type(data).__name__}")
        self.function = function
        self.data = dict(data or {})
        for name in self.data:
            if not (isinstance(name, str) and name.isidentifier()):
                raise ValueError(f"data has the name {name!r}, which is not an identifier")
        self._by_name = _takes_names(function, self.data)

    def bound_to(self, xp: Any) -> Callable[[DeviceArray], DeviceArray]:
        """A pricer for arrays of the module `xp`. It may write to the states it is given."""
        data = {
            name: xp.asarray(value) if isinstance(value, np.ndarray) and xp is not np else value
            for name, value in self.data.items()
        }
        positional, named = ((), data) if self._by_name else (tuple(data.values()), {})

        def price(states: DeviceArray) -> DeviceArray:
            prices = self.function(states, *positional, **named)
            try:
                prices = xp.asarray(prices)
            except ValueError:
                raise ValueError("cost must return one number for each state") from None
            if prices.dtype.kind not in "biuf":
                raise TypeError(
                    f"cost must return real numbers that fit 64 bits, not {prices.dtype}"
                )
            if prices.shape != states.shape[:1]:
                raise ValueError(
                    f"cost must return shape {states.shape[:1]} for states of shape "
                    f"{states.shape}, one number for each row, but returned shape {prices.shape}"
                )
            return prices

        return price

    def price_on_host(self, states: Array) -> Array:
        return checked_prices(self.bound_to(np)(states.copy()), states)


def checked_prices(prices: Array, states: Array) -> Array:
    bad = costs.unusable(prices)
    if bad.any():
        refuse_price(prices[bad.argmax()], states[bad.argmax()])
    return np.array(prices, costs.wide(prices.dtype))


def check_same_kind(prices: DeviceArray, held_as: DType) -> None:
    if prices.dtype.kind == "f" and held_as.kind != "f":
        raise TypeError("cost returned integers at first and floats later: always return floats")


def refuse_price(price: Any, state: Array) -> NoReturn:
    if np.isfinite(price):
        raise ValueError(
            f"cost returned an integer of 2^61 or more in size for the state {brief(state)}: "
            "it could overflow 64 bits. Scale it down, or return floats"
        )
    shown = "NaN" if np.isnan(price) else price
    raise ValueError(f"cost returned {shown} for the state {brief(state)}")


def _takes_names(function: Callable[..., Any], data: Mapping[str, Any]) -> bool:
    try:
        inspect.signature(function).bind(None, **data)
    except (TypeError, ValueError):
        return False
    return True
