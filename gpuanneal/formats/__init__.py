"""Reads problems from files."""

import os
from collections.abc import Hashable, Mapping
from dataclasses import replace

from gpuanneal import checks
from gpuanneal.errors import FormatError
from gpuanneal.formats import (
    biqmac,
    blocks,
    csv,
    gset,
    jobshop,
    knapsack,
    lp,
    metis,
    mps,
    opb,
    qaplib,
    qubo,
    solomon,
    tidy,
    tsplib,
    vrplib,
    wcnf,
    wtsds,
)
from gpuanneal.formats.options import Options
from gpuanneal.formats.text import Text
from gpuanneal.problems import QUBO, TSP, Model, Problem, VehicleRouting

# Each has `recognises(text)` and `read(text)`. They are tried in this order, with CSV between.
# A model's reader takes the text as it is, since its commas and semicolons have a meaning.
_MODELS = {"mps": mps, "lp": lp, "opb": opb, "wcnf": wcnf, "cnf": wcnf}
# These also take the options.
_ROUTES = {"vrplib": vrplib, "solomon": solomon, "tsplib": tsplib}
_FLEETS = "vrplib", "solomon"
_WITH_KEYWORDS = {"wtsds": wtsds, **_ROUTES, "blocks": blocks, "qubo": qubo}
_OF_NUMBERS = {
    "jobshop": jobshop,
    "metis": metis,
    "biqmac": biqmac,
    "gset": gset,
    "knapsack": knapsack,
    "qaplib": qaplib,
}
FORMATS = (*_WITH_KEYWORDS, *_OF_NUMBERS, *_MODELS, "csv")


def load(
    path: str | os.PathLike[str],
    format: str | None = None,
    *,
    maximize: bool = False,
    decimal: str | None = None,
    problem: str | None = None,
    columns: Mapping[str, str | int] | None = None,
    capacity: float | None = None,
    start: Hashable | None = None,
    end: Hashable | None = None,
    returns: bool | None = None,
    rounding: str | None = None,
    vehicles: int | None = None,
    max_duration: float | None = None,
    speed: float | None = None,
    depot: Hashable | None = None,
) -> Problem:
    """Reads a problem. A file that cannot be read raises `ga.FormatError`, naming the line.

    Args:
        path: A file, or "-" for standard input.
        format: The default is found from the content.
        maximize: For a QUBO or an MPS file that is meant so.
        decimal: "." or ",", where a file's numbers leave it open.
        problem: For CSV: "tsp", "maxcut", "bisection", "knapsack", "floorplan", "vrp" or "jobshop".
        columns: For CSV: a header, or a number from 1, for each role, as in {"x": "East"}.
        capacity: Of a knapsack in CSV, or of a vehicle.
        start: As for `TSP`, by the file's own name or number.
        end: Likewise.
        returns: False for a tour or for routes that end at their last stop.
        rounding: As for `VehicleRouting`. The default is the usual one for the file's layout.
        vehicles: As for `VehicleRouting`, in place of the file's.
        max_duration: Likewise.
        speed: As for `VehicleRouting`.
        depot: For stops in CSV, the depot's name.
    """
    for name, value, known in (
        ("format", format, FORMATS),
        ("problem", problem, csv.PROBLEMS),
        ("decimal", decimal, (".", ",")),
    ):
        if value is not None and value not in known:
            raise ValueError(f"{name} must be one of {', '.join(known)}, not {value!r}")
    checks.instance("maximize", maximize, bool, "True or False")
    if columns is not None:
        checks.instance("columns", columns, Mapping, "a dict from roles to headers")
    is_for_table = (problem, columns, capacity) != (None, None, None)
    if is_for_table and format not in (None, "csv", "jobshop", *_FLEETS):
        raise ValueError(f"problem, columns and capacity are for csv, not {format}")
    routes: dict[str, object] = {"start": start, "end": end, "returns": returns, "depot": depot}
    routes |= {
        "rounding": rounding,
        "vehicles": vehicles,
        "max_duration": max_duration,
        "speed": speed,
    }
    given = {name: value for name, value in routes.items() if value is not None}
    text, options = Text.read(path), Options(problem, columns, capacity, decimal, given)
    if is_for_table:
        format = _format_under(text, format, options)
    try:
        loaded = _read(text, format, options)
        if not isinstance(loaded, TSP | VehicleRouting):
            options.only((), type(loaded).__name__)
    except FormatError:
        raise
    except ValueError as error:
        raise text.error(None, str(error)) from None
    except MemoryError:
        raise text.error(None, "there is not enough memory to read it") from None
    if maximize and isinstance(loaded, QUBO):
        return loaded.maximized()
    # Many MPS files do not give their sense.
    if maximize and isinstance(loaded, Model) and loaded.formulation.format == "mps":
        return Model.formulated(replace(loaded.formulation, maximize=True))
    if maximize and isinstance(loaded, Model) and not loaded.maximize:
        raise ValueError(f"maximize does not apply to {text.name}, which says that it is minimised")
    if maximize and not loaded.maximize:
        raise ValueError(f"maximize does not apply to {text.name}, a {type(loaded).__name__}")
    return loaded


def _format_under(text: Text, format: str | None, options: Options) -> str:
    """Options that describe a table mean CSV, unless another format agrees with them."""
    if format is None:
        head = tidy.head_of(text)
        format = next((name for name in _FLEETS if _ROUTES[name].recognises(head)), None)
    if format is None and options.problem == "jobshop" and not csv.recognises(text):
        format = "jobshop" if jobshop.recognises(tidy.without_title(text)) else None
    if format in _FLEETS:
        agrees = options.problem in (None, "vrp") and options.columns is None
    elif format == "jobshop":
        agrees = (options.problem, options.columns, options.capacity) == ("jobshop", None, None)
    else:
        return "csv"
    if not agrees:
        raise ValueError(
            f"{text.name} is {format}, so --problem, --columns and --capacity do not fit it"
        )
    return format


def _read(text: Text, format: str | None, options: Options) -> Problem:
    if format is None:
        head = tidy.head_of(text)
        format = next((name for name, r in _WITH_KEYWORDS.items() if r.recognises(head)), None)
        format = format or next((name for name, r in _MODELS.items() if r.recognises(text)), None)
    if format in _MODELS:
        model: Problem = _MODELS[format].read(text)
        return model
    if format == "csv" or (format is None and csv.recognises(text)):
        return csv.read(text, options)
    plain = tidy.with_plain_separators(text, options.decimal)
    if format not in _WITH_KEYWORDS:
        plain = tidy.without_title(plain)
        format = format or next((n for n, r in _OF_NUMBERS.items() if r.recognises(plain)), None)
    if format in _ROUTES:
        routed: Problem = _ROUTES[format].read(plain, options)
        return routed
    if format is not None:
        problem: Problem = (_WITH_KEYWORDS | _OF_NUMBERS)[format].read(plain)
        return problem
    first = text.first_line()
    if any(separator in first.content for separator in ",;\t"):
        return csv.read(text, options)
    raise first.error(
        f"{first.quoted} does not begin any known format. "
        f"Name the format to see what is wrong: {', '.join(FORMATS)}"
    )
