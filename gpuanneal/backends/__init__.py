"""Where chains run. A backend takes steps; it knows nothing of time, stopping or restarts."""

import time
import warnings

from gpuanneal import checks
from gpuanneal.backends.base import Backend, Batch, Work
from gpuanneal.backends.cuda import CudaBackend
from gpuanneal.backends.native import NativeBackend
from gpuanneal.backends.reference import NumpyBackend
from gpuanneal.errors import BackendUnavailableError
from gpuanneal.problems import Problem
from gpuanneal.space_moves import Move
from gpuanneal.toolchain.machine import usable_cores

__all__ = ["NAMES", "Backend", "Batch", "Work", "choose", "open_backend"]

NAMES = ("cuda", "native", "numpy")


def open_backend(name: str, threads: int | None = None) -> Backend:
    """The named backend, or BackendUnavailableError."""
    threads = usable_cores() if threads is None else checks.integer("threads", threads, 1, 4096)
    if name == "cuda":
        return CudaBackend()
    if name == "native":
        return NativeBackend(threads)
    if name == "numpy":
        return NumpyBackend()
    raise ValueError(f"backend must be one of auto, {', '.join(NAMES)}, not {name!r}")


def choose(name: str, threads: int | None, problem: Problem, move: Move | None = None) -> Backend:
    """As `open_backend`, where "auto" is the fastest backend that can run the problem."""
    began = time.perf_counter()
    backend = _fastest(threads, problem, move) if name == "auto" else open_backend(name, threads)
    backend.setup_seconds = time.perf_counter() - began
    return backend


def _fastest(threads: int | None, problem: Problem, move: Move | None = None) -> Backend:
    try:
        if (cuda := CudaBackend()).suits(problem, move):
            checks.integer("threads", 1 if threads is None else threads, 1, 4096)
            return cuda
    except BackendUnavailableError:
        pass
    try:
        return open_backend("native", threads)
    except BackendUnavailableError as error:
        warnings.warn(f"falling back to the slow numpy backend: {error}", stacklevel=6)
    return NumpyBackend()
