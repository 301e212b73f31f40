"""What the host offers."""

import contextlib
import functools
import os
import platform
from pathlib import Path


def usable_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    # A container may see every core and be granted the time of a few.
    with contextlib.suppress(OSError, ValueError):
        quota, period = Path("/sys/fs/cgroup/cpu.max").read_text().split()
        return min(cores or 1, max(1, round(int(quota) / int(period))))
    return cores or 1


def usable_memory() -> int:
    """The most bytes that this process could have."""
    with contextlib.suppress(ImportError):
        import resource

        if (limit := resource.getrlimit(resource.RLIMIT_AS)[0]) > 0:
            return min(limit, _installed_memory())
    return _installed_memory()


@functools.cache
def _installed_memory() -> int:
    limits = [2**47]
    with contextlib.suppress(AttributeError, OSError, ValueError):
        limits.append(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
    for name in ("memory.max", "memory/memory.limit_in_bytes"):
        with contextlib.suppress(OSError, ValueError):
            limits.append(int(Path("/sys/fs/cgroup", name).read_text()))
    return min(limit for limit in limits if limit > 0)


@functools.cache
def processor() -> tuple[str, str]:
    """The CPU's name and its instruction sets."""
    facts: dict[str, str] = {}
    with contextlib.suppress(OSError), open("/proc/cpuinfo") as lines:
        for line in lines:
            if not line.strip():
                break
            key, _, value = line.partition(":")
            facts[key.strip()] = value.strip()
    name = facts.get("model name") or f"{platform.machine()} {facts.get('CPU part', '')}".strip()
    # Where the instruction sets are not listed, the host's name keeps machines apart.
    return name, facts.get("flags") or facts.get("Features") or platform.node()
