"""Where a call's chains run: on one backend, on several GPUs, or on a cluster."""

import contextlib
import time
from collections.abc import Iterator
from typing import Any

from gpuanneal import backends, checks
from gpuanneal.backends import Backend, Hardware, KernelSpec
from gpuanneal.backends.cuda import CudaBackend
from gpuanneal.engine.chains import Chains
from gpuanneal.engine.local_chains import LocalChains
from gpuanneal.engine.monitor import Monitor
from gpuanneal.engine.plan import Plan
from gpuanneal.engine.snapshot import Snapshot
from gpuanneal.parallel.pool import DevicePool, WorkerPool
from gpuanneal.parallel.shard_task import turn_size
from gpuanneal.parallel.sharded_chains import ShardedChains


@contextlib.contextmanager
def open_hardware(
    trial: KernelSpec, backend: str, threads: int | None, devices: Any, client: Any
) -> Iterator[Hardware]:
    began = time.perf_counter()
    with contextlib.ExitStack() as stack:
        hardware: Hardware
        if client is not None:
            # With asyncio, it would add a tenth to the time of `import gpuanneal`.
            from gpuanneal.parallel.dask_pool import DaskPool, connected

            if devices is not None:
                raise ValueError("devices cannot be given with client: each worker has its own")
            threads = 1 if threads is None else backends.checked_threads(threads)
            hardware = DaskPool(stack.enter_context(connected(client)), backend, threads, trial)
        elif devices is None:
            hardware = backends.choose(backend, threads, trial)
        elif len(cards := _cards(backend, devices)) > 1:
            hardware = DevicePool(cards)
        else:
            hardware = cards[0]
            stack.enter_context(cards[0].current())
        hardware.setup_seconds = time.perf_counter() - began
        yield hardware


def open_chains(
    plan: Plan, hardware: Hardware, monitor: Monitor, start: Snapshot | None = None
) -> Chains:
    """All of the plan's chains, at their start or at a snapshot."""
    plan.check_memory(hardware)
    if isinstance(hardware, WorkerPool):
        return ShardedChains(plan, hardware, monitor, start)
    assert isinstance(hardware, Backend)
    if turn_size(plan, hardware) < plan.chains:
        return ShardedChains(plan, DevicePool([hardware]), monitor, start)
    return LocalChains(plan, hardware, range(plan.chains), start)


def _cards(backend: str, devices: Any) -> list[Backend]:
    if backend not in ("auto", "cuda"):
        raise ValueError(f"devices needs the cuda backend, not {backend!r}")
    count = CudaBackend().xp.cuda.runtime.getDeviceCount()
    listed = range(count) if isinstance(devices, str) and devices == "all" else devices
    if not isinstance(listed, list | tuple | range) or not listed:
        raise TypeError(f'devices must be "all" or a list of GPU numbers, not {devices!r}')
    numbers = [checks.integer("each of devices", number, 0, count - 1) for number in listed]
    if len(set(numbers)) < len(numbers):
        raise ValueError(f"devices lists a GPU twice: {numbers}")
    return [CudaBackend(number) for number in numbers]
