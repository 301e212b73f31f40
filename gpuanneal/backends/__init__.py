"""Where chains run. A backend takes steps; it knows nothing of time, stopping or restarts."""

from gpuanneal import checks
from gpuanneal.backends import auto
from gpuanneal.backends.base import Backend, Batch, Hardware
from gpuanneal.backends.cuda import CudaBackend
from gpuanneal.backends.native import NativeBackend
from gpuanneal.backends.reference import NumpyBackend
from gpuanneal.backends.spec import KernelSpec
from gpuanneal.backends.work import Work
from gpuanneal.toolchain import stopwatch
from gpuanneal.toolchain.machine import usable_cores

__all__ = [
    "NAMES",
    "Backend",
    "Batch",
    "Hardware",
    "KernelSpec",
    "Work",
    "checked_threads",
    "choose",
    "open_backend",
]

NAMES = ("cuda", "native", "numpy")
_MOST_THREADS = 4096


def checked_threads(threads: int) -> int:
    return checks.integer("threads", threads, 1, _MOST_THREADS)


@stopwatch.setting_up()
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


@stopwatch.setting_up()
def choose(name: str, threads: int | None, work: Work) -> Backend:
    """As `open_backend`, where "auto" is the backend that suits the work."""
    if name != "auto":
        return open_backend(name, threads)
    threads = usable_cores() if threads is None else checked_threads(threads)
    backend, complaint = auto.choose(work, threads)
    auto.tell(complaint)
    return backend
