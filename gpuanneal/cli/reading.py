"""The problem that a command's file and flags describe."""

import re
from argparse import Namespace

from gpuanneal import formats
from gpuanneal.problems import Floorplan, Problem


def problem_from(options: Namespace) -> Problem:
    problem = formats.load(options.file, options.format, maximize=options.maximize)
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


def _outline(text: str) -> tuple[float, float] | None:
    if text.lower() == "none":
        return None
    try:
        width, height = map(float, re.split("[xX×]", text))
    except ValueError:
        raise ValueError(f"--outline must be WIDTHxHEIGHT or none, not {text!r}") from None
    return width, height
