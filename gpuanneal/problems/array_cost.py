"""A user's cost written as array code, and the checks on what it returns."""

from collections.abc import Callable, Mapping
from typing import Any, NoReturn

import numpy as np

from gpuanneal import costs
from gpuanneal.arrays import Array, DeviceArray, DType, brief
from gpuanneal.user.array_code import ArrayCode, Upload, as_array


class ArrayCost:
    def __init__(self, function: Any, data: Mapping[str, Any] | None) -> None:
        self.code = ArrayCode("cost", function, data, leading=1)

    def bound_to(
        self, xp: Any, upload: Upload | None = None
    ) -> Callable[[DeviceArray], DeviceArray]:
        """A pricer for arrays of the module `xp`. It may write to the states it is given."""
        function = self.code.bound_to(xp, upload)

        def price(states: DeviceArray) -> DeviceArray:
            prices = function(states)
            try:
                prices = as_array(xp, prices)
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
