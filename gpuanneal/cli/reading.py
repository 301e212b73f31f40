"""The problem that a command's file and flags describe."""

import re
from argparse import Namespace

from gpuanneal import formats
from gpuanneal.problems import Floorplan, Problem

_FOR_LOAD = (
    *("maximize", "decimal", "problem", "capacity", "start", "end", "returns"),
    *("rounding", "vehicles", "max_duration", "speed", "depot"),
)


def problem_from(options: Namespace) -> Problem:
    hints = {name: getattr(options, name) for name in _FOR_LOAD}
    problem = formats.load(options.file, options.format, columns=_columns(options.columns), **hints)
    if (options.outline, options.aspect, options.rotation) == (None, None, True):
        return problem
    if not isinstance(problem, Floorplan):
        raise ValueError(
            "--outline, --aspect and --no-rotation are for a floorplan, "
            f"but this is a {type(problem).__name__}"
        )
    return Floorplan(
        problem.sizes,
        names=problem.block_names,
        rotation=options.rotation,
        aspect=options.aspect,
        outline=problem.outline if options.outline is None else _outline(options.outline),
    )


def _columns(text: str | None) -> dict[str, str] | None:
    if text is None:
        return None
    pairs = [pair.partition("=") for pair in text.split(",")]
    if not all(equals for _, equals, _ in pairs):
        raise ValueError(f"--columns must be ROLE=HEADER,..., not {text!r}")
    return {role: header for role, _, header in pairs}


def _outline(text: str) -> tuple[float, float] | None:
    if text.lower() == "none":
        return None
    try:
        width, height = map(float, re.split("[xX×]", text))
    except ValueError:
        raise ValueError(f"--outline must be WIDTHxHEIGHT or none, not {text!r}") from None
    return width, height
