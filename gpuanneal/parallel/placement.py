"""Where a call's chains run: on one backend, on several GPUs, or on a cluster."""

import contextlib
from collections.abc import Iterator
from typing import Any

from gpuanneal import backends, checks
from gpuanneal.backends import Backend, Hardware, Work, driver
from gpuanneal.backends.cuda import CudaBackend
from gpuanneal.engine.chains import Chains
from gpuanneal.engine.local_chains import LocalChains
from gpuanneal.engine.monitor import Monitor
from gpuanneal.engine.plan import Plan
from gpuanneal.engine.snapshot import Snapshot
from gpuanneal.parallel.pool import DevicePool, WorkerPool
from gpuanneal.parallel.shard_task import turn_size
from gpuanneal.parallel.sharded_chains import ShardedChains
from gpuanneal.toolchain import stopwatch


@contextlib.contextmanager
def open_hardware(
    work: Work, backend: str, threads: int | None, devices: Any, client: Any
) -> Iterator[Hardware]:
    with contextlib.ExitStack() as stack:
        hardware: Hardware
        stack.enter_context(driver.explaining_faults())
        with stopwatch.setting_up():
            if client is not None:
                # With asyncio, it would add a tenth to the time of `import gpuanneal`.
                from gpuanneal.parallel.dask_pool import DaskPool, connected

                if devices is not None:
                    raise ValueError("devices cannot be given with client: each worker has its own")
                threads = 1 if threads is None else backends.checked_threads(threads)
                hardware = DaskPool(stack.enter_context(connected(client)), backend, threads, work)
            elif devices is None:
                hardware = backends.choose(backend, threads, work)
            elif len(cards := _cards(backend, devices)) > 1:
                hardware = DevicePool(cards)
            else:
                hardware = cards[0]
                stack.enter_context(cards[0].current())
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
    count = driver.count_cards(driver.load_cupy())
    listed = range(count) if isinstance(devices, str) and devices == "all" else devices
    if not isinstance(listed, list | tuple | range) or not listed:
        raise TypeError(f'devices must be "all" or a list of GPU numbers, not {devices!r}')
    numbers = [checks.integer("each of devices", number, 0, count - 1) for number in listed]
    if len(set(numbers)) < len(numbers):
        raise ValueError(f"devices lists a GPU twice: {numbers}")
    return [CudaBackend(number) for number in numbers]
