"""Lets a compiled function call the user's other Python functions."""

import contextlib
import types
from collections.abc import Callable, Iterator
from typing import Any

# Numba has its own versions of what these packages define.
_LIBRARIES = "numpy", "numba", "scipy", "random"


def plain_function(thing: Any) -> types.FunctionType | None:
    """The Python function itself, also behind `ga.jit` or `numba.njit`."""
    if type(thing).__module__.startswith(("numba.", "gpuanneal.")):
        thing = getattr(thing, "py_func", None)
    return thing if isinstance(thing, types.FunctionType) else None


def with_helpers(
    function: types.FunctionType, decorate: Callable[[Any], Any], done: dict[Any, Any]
) -> Any:
    """A decorated copy of the function, in which each function that it names is one too."""
    if function in done:
        return done[function]

    def converted(value: Any) -> Any:
        helper = plain_function(value)
        if helper is None or str(helper.__module__).partition(".")[0] in _LIBRARIES:
            return value
        return with_helpers(helper, decorate, done)

    scope, closure = dict(function.__globals__), function.__closure__ or ()
    cells = tuple(types.CellType() for _ in closure)
    copy = types.FunctionType(function.__code__, scope, None, function.__defaults__, cells)
    done[function] = decorate(copy)
    for name in scope.keys() & set(_names(function.__code__)):
        scope[name] = converted(scope[name])
    for cell, original in zip(cells, closure, strict=True):
        with contextlib.suppress(ValueError):  # not yet assigned
            cell.cell_contents = converted(original.cell_contents)
    return done[function]


def _names(code: types.CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _names(constant)
