"""`ga.jit`: a user's function in plain Python, compiled by Numba."""

import functools
import types
from collections.abc import Callable
from typing import Any

from gpuanneal import extras
from gpuanneal.user.base import Build, Compiled, Signature
from gpuanneal.user.helpers import plain_function
from gpuanneal.user.numba_build import NumbaBuild


def jit(function: Callable[..., Any]) -> "Jit":
    """Compiles a Python function of one state into the kernel, on every backend. Needs Numba.

    It may use loops, `math`, array indexing and other such functions. Globals and a closure's
    variables are fixed when it is first compiled; values in `data=` are not.
    """
    plain = plain_function(function)
    if plain is None:
        raise TypeError(f"jit needs a function made with def or lambda, not {function!r}")
    extras.require("numba", "ga.jit")
    return Jit(plain)


class Jit(Compiled):
    """Calling it runs the function as plain Python."""

    def __init__(self, function: types.FunctionType) -> None:
        super().__init__()
        self.py_func = function
        functools.update_wrapper(self, function, updated=())

    def __repr__(self) -> str:
        return f"jit({self.py_func.__name__})"

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return self.py_func(*arguments, **keywords)

    def _build(self, signature: Signature, tag: str) -> Build:
        return NumbaBuild(self.py_func, signature, tag)
