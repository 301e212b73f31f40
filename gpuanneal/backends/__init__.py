"""Where chains run. A backend takes steps; it knows nothing of time, stopping or restarts."""

import time
import warnings

from gpuanneal import checks
from gpuanneal.backends.base import Backend, Batch, Hardware
from gpuanneal.backends.cuda import CudaBackend
from gpuanneal.backends.native import NativeBackend
from gpuanneal.backends.reference import NumpyBackend
from gpuanneal.backends.spec import KernelSpec
from gpuanneal.errors import BackendUnavailableError
from gpuanneal.toolchain.machine import usable_cores

__all__ = [
    "NAMES",
    "Backend",
    "Batch",
    "Hardware",
    "KernelSpec",
    "checked_threads",
    "choose",
    "open_backend",
]

NAMES = ("cuda", "native", "numpy")
_MOST_THREADS = 4096


def checked_threads(threads: int) -> int:
    return checks.integer("threads", threads, 1, _MOST_THREADS)


def open_backend(name: str, threads: int | None = None) -> Backend:
    """The named backend, or BackendUnavailableError."""
    threads = usable_cores() if threads is None else checked_threads(threads)
    if name == "cuda":
        return CudaBackend()
    if name == "native":
        return NativeBackend(threads)
    if name == "numpy":
        return NumpyBackend()
    raise ValueError(f"backend must be one of auto, {', '.join(NAMES)}, not {name!r}")


def choose(name: str, threads: int | None, trial: KernelSpec) -> Backend:
    """As `open_backend`, where "auto" is the fastest backend that can run the trial."""
    began = time.perf_counter()
    backend = _fastest(threads, trial) if name == "auto" else open_backend(name, threads)
    backend.setup_seconds = time.perf_counter() - began
    return backend


def _fastest(threads: int | None, trial: KernelSpec) -> Backend:
    try:
        if (cuda := CudaBackend()).suits(trial):
            checked_threads(1 if threads is None else threads)
            return cuda
    except BackendUnavailableError:
        pass
    try:
        return open_backend("native", threads)
    except BackendUnavailableError as error:
        warnings.warn(f"falling back to the slow numpy backend: {error}", stacklevel=6)
    return NumpyBackend()
