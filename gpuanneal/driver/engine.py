"""Where a call runs: on one backend, on several GPUs, or on a cluster."""

import contextlib
import time
from collections.abc import Iterator
from typing import Any

from gpuanneal import backends, checks
from gpuanneal.backends import Backend
from gpuanneal.backends.cuda import CudaBackend
from gpuanneal.driver.cluster import DaskCrew, connected
from gpuanneal.driver.crew import LocalCrew
from gpuanneal.problems import Problem
from gpuanneal.space_moves import Move


@contextlib.contextmanager
def open_engine(
    problem: Problem, move: Move, backend: str, threads: int | None, devices: Any, client: Any
) -> Iterator[Backend]:
    began = time.perf_counter()
    with contextlib.ExitStack() as stack:
        if client is not None:
            if devices is not None:
                raise ValueError("devices cannot be given with client: each worker has its own")
            threads = None if threads is None else checks.integer("threads", threads, 1, 4096)
            connection = stack.enter_context(connected(client))
            engine: Backend = DaskCrew(connection, backend, threads, problem, move)
        elif devices is not None:
            engine = _on_devices(backend, devices)
            stack.enter_context(engine.current())
        else:
            engine = backends.choose(backend, threads, problem, move)
        engine.setup_seconds = time.perf_counter() - began
        yield engine


def _on_devices(backend: str, devices: Any) -> Backend:
    if backend not in ("auto", "cuda"):
        raise ValueError(f"devices needs the cuda backend, not {backend!r}")
    count = CudaBackend().xp.cuda.runtime.getDeviceCount()
    listed = range(count) if isinstance(devices, str) and devices == "all" else devices
    if not isinstance(listed, list | tuple | range) or not listed:
        raise TypeError(f'devices must be "all" or a list of GPU numbers, not {devices!r}')
    numbers = [checks.integer("each of devices", number, 0, count - 1) for number in listed]
    if len(set(numbers)) < len(numbers):
        raise ValueError(f"devices lists a GPU twice: {numbers}")
    members: list[Backend] = [CudaBackend(number) for number in numbers]
    return members[0] if len(members) == 1 else LocalCrew(members)
