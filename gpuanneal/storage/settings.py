"""Schedules, moves and the like as plain trees, and back. Only listed classes are ever built."""

import dataclasses
from typing import Any

from gpuanneal import cooperation, moves, restarts, schedules

_CLASSES = {
    name: getattr(module, name)
    for module in (cooperation, moves, restarts, schedules)
    for name in module.__all__
}


def encoded(value: Any) -> Any:
    """Fields at their defaults are left out, so that adding a field changes no file."""
    if isinstance(value, dict):
        return {name: encoded(item) for name, item in value.items()}
    if not isinstance(
        value, schedules.Schedule | moves.Move | restarts.Restarts | cooperation.Cooperation
    ):
        return value
    name = type(value).__name__
    if isinstance(value, schedules.Stages):
        return {"$class": name, "temperatures": value.levels, "steps": value.steps}
    if isinstance(value, moves.Mixture):
        return {"$class": name, "weights": [[encoded(m), w] for m, w in value.weights.items()]}
    if isinstance(value, moves.Custom):
        function = getattr(value.function, "__name__", None) or getattr(
            value.function, "source", ""
        )
        return {"$code": name, "function": function, "draws": value.draws}
    if _CLASSES.get(name) is not type(value) or not dataclasses.is_dataclass(value):
        return {"$code": name}
    given = ((field, getattr(value, field.name)) for field in dataclasses.fields(value))
    return {"$class": name} | {f.name: encoded(v) for f, v in given if f.init and v != f.default}


def own_values(part: Any) -> list[Any]:
    """What `encoded` leaves out: the data of a `Custom` move, and the fields of a user's class."""
    if isinstance(part, moves.Mixture):
        return [value for move in part.weights for value in own_values(move)]
    if isinstance(part, moves.Custom):
        return [dict(part.data)]
    if not dataclasses.is_dataclass(part):
        return []
    given = {f: getattr(part, f.name) for f in dataclasses.fields(part) if f.init}
    inner = [value for item in given.values() for value in own_values(item)]
    if _CLASSES.get(type(part).__name__) is type(part):
        return inner
    # As in `encoded`, a field that a later release adds to a base class must change nothing.
    chosen = {
        field.name: encoded(value)
        for field, value in given.items()
        if not (type(value) is type(field.default) and value == field.default)
    }
    return [chosen, *inner]


def decoded(tree: Any) -> Any:
    """A user's code is not stored. In its place is a note, which `anneal` refuses."""
    if not isinstance(tree, dict):
        return tree
    if "$code" in tree:
        return f"a {tree['$code']} of your own, which was not saved"
    values = {name: decoded(item) for name, item in tree.items() if name != "$class"}
    if tree.get("$class") == "Mixture":
        values["weights"] = {decoded(move): weight for move, weight in values["weights"]}
        if any(isinstance(move, str) for move in values["weights"]):
            return decoded({"$code": "Mixture with a move"})
    return _CLASSES[tree["$class"]](**values) if "$class" in tree else values
