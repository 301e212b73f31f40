"""Builds a schedule, a move and the like from `name:key=value,...`."""

import dataclasses
import inspect
import re
from types import ModuleType
from typing import Any

_WORD_START = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])")


def choices(module: ModuleType) -> dict[str, Any]:
    """A module's classes by their command-line names: ModifiedLam is modified-lam."""
    classes = {name: getattr(module, name) for name in module.__all__}
    return {
        _WORD_START.sub("-", name).lower(): kind
        for name, kind in classes.items()
        if dataclasses.is_dataclass(kind)
        and not inspect.isabstract(kind)
        and getattr(kind, "by_name", True)
    }


def build(flag: str, module: ModuleType, text: str | None) -> Any:
    if text is None:
        return None
    name, _, listed = text.partition(":")
    known = choices(module)
    kind = known.get(name.strip().lower())
    if kind is None:
        raise ValueError(f"--{flag} must be one of {', '.join(known)}, not {name!r}")
    parameters = inspect.signature(kind).parameters
    keys = ", ".join(key.replace("_", "-") for key in parameters) or "no keys"
    values = {}
    for pair in filter(None, listed.split(",")):
        key, equals, value = pair.partition("=")
        key = key.strip().replace("-", "_")
        if not equals or key not in parameters:
            raise ValueError(f"--{flag} {name} takes KEY=VALUE with {keys}, not {pair!r}")
        values[key] = _value(value.strip(), known)
    for key, parameter in parameters.items():
        if parameter.default is parameter.empty and key not in values:
            raise ValueError(f"--{flag} {name} needs a value: {name}:{key}=VALUE")
    try:
        return kind(**values)
    except (TypeError, ValueError) as error:
        raise ValueError(f"--{flag} {name}: {error}") from None


def _value(word: str, known: dict[str, Any]) -> Any:
    for convert in (int, float):
        try:
            return convert(word)
        except ValueError:
            pass
    if word in known:
        return known[word]()
    return {"true": True, "false": False}.get(word.lower(), word)
