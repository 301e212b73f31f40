"""Builds a schedule, a move and the like from `name:key=value,...`."""

import dataclasses
import inspect
import re
from types import ModuleType
from typing import Any

_WORD_START = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})")


def choices(module: ModuleType) -> dict[str, Any]:
    """A module's classes by their command-line names: ModifiedLam is modified-lam."""
    classes = {name: getattr(module, name) for name in module.__all__}
    return {
        _WORD_START.sub("-", name).lower(): kind
        for name, kind in classes.items()
        if dataclasses.is_dataclass(kind) and not inspect.isabstract(kind)
    }


def build(flag: str, module: ModuleType, text: str | None) -> Any:
    if text is None:
        return None
    name, _, listed = text.partition(":")
    known = choices(module)
    kind = known.get(name.strip().lower())
    if kind is None:
        raise ValueError(f"--{flag} must be one of {', '.join(known)}, not {name!r}")
    values = {}
    for pair in filter(None, listed.split(",")):
        key, _, value = pair.partition("=")
        values[key.strip().replace("-", "_")] = _value(value.strip())
    try:
        if "base" in inspect.signature(kind).parameters:
            # The other keys belong to the schedule that this one wraps.
            base = values.pop("base", "exponential-multiplicative")
            if base not in known or known[base] is kind:
                raise ValueError(f"base must be another schedule's name, not {base!r}")
            values = {"base": _construct(known[base], values)}
        return _construct(kind, values)
    except (TypeError, ValueError) as error:
        raise ValueError(f"--{flag} {name}: {error}") from None


def _construct(kind: Any, values: dict[str, Any]) -> Any:
    parameters = inspect.signature(kind).parameters
    for key in values.keys() - parameters.keys():
        keys = ", ".join(parameters).replace("_", "-")
        raise ValueError(f"takes {f'KEY=VALUE with {keys}' if keys else 'no keys'}, not {key!r}")
    for key, parameter in parameters.items():
        if parameter.default is parameter.empty and key not in values:
            raise ValueError(f"needs {key}=VALUE after a colon")
    return kind(**values)


def _value(word: str) -> Any:
    for convert in (int, float):
        try:
            return convert(word)
        except ValueError:
            pass
    return {"true": True, "false": False}.get(word.lower(), word)
