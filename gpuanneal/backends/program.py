"""Turns a job's kernels into one self-contained piece of C++."""

import functools
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from gpuanneal.arrays import DType
from gpuanneal.backends.shapes import Grid, LaunchShape
from gpuanneal.kernel import Generated, c_type
from gpuanneal.toolchain.headers import inlined

# The entry point that takes a chunk of fused steps.
STEP_ENTRY = "advance"


class Parameter(NamedTuple):
    """An argument of every entry point, and the member of the job that it sets."""

    path: str
    dtype: str
    is_array: bool

    @property
    def c_type(self) -> str:
        return f"ga::{c_type(np.dtype(self.dtype))}{'*' if self.is_array else ''}"


@dataclass(frozen=True)
class Program:
    """Everything that decides a job's source. It holds no data."""

    headers: tuple[str, ...]
    job_type: str
    parameters: tuple[Parameter, ...]
    shape: LaunchShape
    # The entry points that run as a launch of their own, and those of a staged step.
    entries: tuple[str, ...]
    stages: tuple[str, ...]
    generated: tuple[Generated, ...] = ()

    def definitions(self, *more_headers: str) -> str:
        """The headers, and `bind_job`, which builds the job from the launch arguments."""
        seen: set[str] = set()
        declared = ", ".join(f"{p.c_type} a{i}" for i, p in enumerate(self.parameters))
        return "\n".join(
            [
                f"#define GA_LANES {self.shape.lanes}",
                f"#define GA_TILE {self.shape.tile}",
                *(inlined(header, seen) for header in (*self.headers, *more_headers)),
                *(piece.text for piece in self.generated),
                '#line 1 "job"',
                f"namespace ga {{ using BoundJob = {self.job_type}; }}",
                f"#define GA_PARAMETERS {declared}",
                f"#define GA_ARGUMENTS {', '.join(f'a{i}' for i in range(len(self.parameters)))}",
                "GA_FN ga::BoundJob bind_job(GA_PARAMETERS) {",
                "  ga::BoundJob job;",
                *(f"  job.{p.path} = a{i};" for i, p in enumerate(self.parameters)),
                "  return job;",
                "}\n",
            ]
        )

    def source(self, launcher: str, entries: tuple[str, ...]) -> str:
        lines = (f"GA_{'STEP_' if name == STEP_ENTRY else ''}ENTRY({name})\n" for name in entries)
        return self.definitions(launcher) + "".join(lines)

    def grid(self, entry: str, chains: int) -> Grid:
        """On a GPU."""
        return self.shape.grid(chains) if entry == STEP_ENTRY else self.shape.upkeep_grid(chains)


def parameters_of(leaves: list[tuple[str, Any]]) -> tuple[Parameter, ...]:
    """From a job's `leaves`."""
    return tuple(
        [_parameter(path, value.dtype, isinstance(value, np.generic)) for path, value in leaves]
    )


@functools.cache
def _parameter(path: str, dtype: DType, is_scalar: bool) -> Parameter:
    return Parameter(path, dtype.str, not is_scalar)
