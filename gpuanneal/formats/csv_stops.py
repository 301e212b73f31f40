"""A table of stops with demands, for vehicle routing."""

import warnings
from typing import Any

import numpy as np

from gpuanneal.arrays import Array
from gpuanneal.formats import columns
from gpuanneal.formats.csv_rows import Rows
from gpuanneal.problems import VehicleRouting

# What an empty cell stands for.
_DEFAULTS = {"demand": 0, "ready": 0, "due": np.inf, "service": 0}
_DEPOT_NAMES = "depot", "warehouse"


def are_for_a_fleet(rows: Rows) -> bool:
    """Without a capacity, stops with demands are a tour."""
    options, has_demands = rows.options, "demand" in rows.roles
    if options.problem is not None:
        return options.problem == "vrp"
    if has_demands and (
        rows.capacity() is not None or options.of_routes.keys() - {"start", "end", "returns"}
    ):
        return True
    if has_demands:
        warnings.warn(
            f"{rows.table.text.name} is read as one tour, without its demands. "
            "Give --capacity to route vehicles, or --problem tsp",
            stacklevel=2,
        )
    return options.capacity is not None


def read(rows: Rows, needed: tuple[str, ...]) -> VehicleRouting:
    if "demand" not in rows.roles:
        raise ValueError(
            "--capacity is for a knapsack, or for stops with demands. "
            "Name their column with --columns demand=HEADER"
        )
    if (capacity := rows.capacity()) is None:
        raise ValueError("give the capacity of a vehicle with --capacity: all must have the same")
    given: dict[str, Any] = rows.options.for_fleet() | {"capacity": capacity}
    (points, metric), names = rows.points(needed), rows.names(distinct=False)
    values, empty = _quantities(rows, needed)
    given["depot"] = depot = _depot(rows, names, values["demand"], given.get("depot"))
    is_depot = np.arange(len(points)) == depot
    rows.refuse(empty & ~is_depot, "a customer needs a demand")
    rows.refuse(
        is_depot & (values["demand"] + values["service"] > 0),
        "the depot must have no demand and no service time",
    )
    rows.refuse(values["ready"] > values["due"], "the time window ends before it starts")
    is_timed = np.isfinite(values["due"]).any() or "max_duration" in given
    if is_timed and metric == "great_circle" and "speed" not in given:
        raise ValueError("times need --speed: the kilometres driven in one unit of those times")
    rows.warn_of_others(*needed, *["z"] * (needed[0] == "x"), "name", *_DEFAULTS, "capacity")
    return VehicleRouting(
        points,
        values["demand"],
        metric=metric,
        service_times=values["service"],
        time_windows=np.column_stack([values["ready"], values["due"]]),
        names=names,
        **given,
    )


def _quantities(rows: Rows, needed: tuple[str, ...]) -> tuple[dict[str, Array], Array]:
    """The columns of `_DEFAULTS`, and where a demand is empty."""
    cells = {role: rows.cells(role) for role in (*needed, *_DEFAULTS) if role in rows.roles}
    filled = {role: [cell.strip() or "0" for cell in column] for role, column in cells.items()}
    # With the coordinates, which may settle the decimal mark.
    found = dict(zip(filled, rows.table.numbers(filled, rows.options.decimal), strict=True))
    empty = {
        role: np.array([not cell.strip() for cell in column]) for role, column in cells.items()
    }
    values = {role: np.full(len(rows.table), default) for role, default in _DEFAULTS.items()}
    for role in (role for role in _DEFAULTS if role in found):
        rows.refuse(found[role] < 0, f"{role} must not be negative")
        values[role] = np.where(empty[role], _DEFAULTS[role], found[role])
    return values, empty["demand"]


def _depot(rows: Rows, names: list[str] | None, demands: Array, asked: object) -> int:
    """The one that the user names, or that is called so, or else has no demand."""
    if asked is not None:
        found = [
            k for k, name in enumerate(names or range(len(demands))) if str(name) == str(asked)
        ]
        if len(found) != 1:
            raise ValueError(f"--depot is {asked!r}, but {len(found)} stops have that name")
        return found[0]
    called = [k for k, name in enumerate(names or ()) if columns.key_of(name) in _DEPOT_NAMES]
    idle = np.flatnonzero(demands == 0).tolist()
    if len(called) > 1:
        raise rows.table.line(called[1]).error("there must be one depot, but this is a second")
    if found := called or (idle[:1] if len(idle) == 1 or idle[:1] == [0] else []):
        return found[0]
    raise rows.table.line(0).error(
        "which stop is the depot? Put it first with a demand of 0, or name it with --depot"
    )
