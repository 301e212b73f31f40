"""Tells whether a stored file belongs to a problem and to settings."""

import hashlib
import numbers
from typing import Any

import numpy as np

from gpuanneal.problems import Problem


def digest(tree: Any) -> str:
    """Of nested values. Equal numbers count as the same whatever their types."""
    state = hashlib.sha256()

    def feed(value: Any) -> None:
        if isinstance(value, dict):
            feed(sorted(value.items(), key=lambda item: str(item[0])))
        elif isinstance(value, list | tuple):
            state.update(b"[%d" % len(value))
            for item in value:
                feed(item)
        elif isinstance(value, np.ndarray) and value.dtype.kind in "biuf":
            state.update(repr(value.shape).encode())
            state.update(
                np.ascontiguousarray(value, "<f8" if value.dtype.kind == "f" else "<i8").data
            )
        elif isinstance(value, numbers.Real | np.bool_):
            number: Any = value
            state.update(
                f"#{int(number) if float(number).is_integer() else float(number)}".encode()
            )
        else:
            # Of any other object a user's data may hold, only its effect on costs is seen.
            state.update(ascii(value if isinstance(value, str | None) else "object").encode())

    feed(tree)
    return state.hexdigest()


def describe(problem: Problem) -> dict[str, Any]:
    space = problem.space
    bounds = [getattr(space, name, None) for name in ("low", "high", "whole", "ones")]
    return {
        "class": type(problem).__name__,
        "size": space.size,
        "digest": digest([type(space).__name__, bounds, problem.maximize, problem.definition()]),
    }
