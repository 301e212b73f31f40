"""Reads problems from files."""

import os

from gpuanneal import checks
from gpuanneal.errors import FormatError
from gpuanneal.formats import biqmac, blocks, gset, knapsack, metis, qaplib, qubo, tsplib, wtsds
from gpuanneal.formats.text import Text
from gpuanneal.problems import QUBO, Problem

# In the order in which they are tried. Each has `recognises(text)` and `read(text)`.
READERS = {
    "wtsds": wtsds,
    "tsplib": tsplib,
    "blocks": blocks,
    "qubo": qubo,
    "metis": metis,
    "biqmac": biqmac,
    "gset": gset,
    "knapsack": knapsack,
    "qaplib": qaplib,
}


def load(
    path: str | os.PathLike[str], format: str | None = None, *, maximize: bool = False
) -> Problem:
    """Reads a problem from a file, or from standard input if `path` is "-".

    Without `format`, it is found from the content. A file that cannot be read raises
    `ga.FormatError`, naming the line. `maximize` is for a QUBO file that is meant so.
    """
    if format is not None and format not in READERS:
        raise ValueError(f"format must be one of {', '.join(READERS)}, not {format!r}")
    checks.instance("maximize", maximize, bool, "True or False")
    text = Text.read(path)
    format = format or _detect(text)
    try:
        problem: Problem = READERS[format].read(text)
    except FormatError:
        raise
    except ValueError as error:
        raise text.error(None, str(error)) from None
    if maximize and isinstance(problem, QUBO):
        return problem.maximized()
    if maximize and not problem.maximize:
        raise ValueError(f"maximize does not apply to {text.name}, which is a {format} file")
    return problem


def _detect(text: Text) -> str:
    for name, reader in READERS.items():
        if reader.recognises(text):
            return name
    first = text.first_line()
    raise text.error(
        first.number,
        f"{first.quoted} does not begin any known format. "
        f"Name the format to see what is wrong: {', '.join(READERS)}",
    )
