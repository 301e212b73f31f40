"""A mock card: the real CuPy and NVRTC, on a driver that interprets their PTX on the CPU.

    from tests.support import mock_card

    card = mock_card.install(multiprocessors=46)    # any settings of `Card`
    ga.anneal(problem, backend="cuda")
    card.counts("advance").active_lanes             # also card.launches, .copies and .peak
    card.memory, card.profiles = 100_000, True      # settings can change at any time
    mock_card.remove()                              # CuPy finds no device again

A race, a divergent barrier or a stray access raises CuPy's `CUDADriverError` from the launch, and
is added to `card.faults`. With `MOCK_CARD_KEEP=folder`, the PTX of every kernel that runs is kept
there, with a line for each launch in `launches.jsonl`. docs/mock-card.md has the rest.
"""

import contextlib
import ctypes
import importlib.util
import platform
import sys
from unittest import mock

from tests.support.mock_card import hooks
from tests.support.mock_card.card import Card, Copy, Counts, Launch

__all__ = [
    "Card",
    "Copy",
    "Counts",
    "Launch",
    "install",
    "obstacle",
    "real_linker",
    "remove",
    "snapshot",
]

_patches = contextlib.ExitStack()


class _InstalledCard(Card):
    __slots__ = ()

    def __setattr__(self, name, value):
        super().__setattr__(name, value)
        if name != "peak" and hooks.attach().card is self:
            hooks.show_model(self)


def obstacle():
    """Why the mock card cannot run here, or None."""
    if (sys.platform, platform.machine()) != ("linux", "x86_64"):
        return "the mock card needs x86-64 Linux"
    if not all(map(importlib.util.find_spec, ("cupy", "numba_cuda"))):
        return "the mock card needs the nvrtc extra"
    if not hooks.knows_this_cupy():
        return f"the mock card needs CuPy {hooks.CUPY_RELEASE} for CUDA 13"
    if not hooks.attach.cache_info().currsize and _has_a_real_card():
        return "the mock card cannot share a process with a real one: set CUDA_VISIBLE_DEVICES="
    return None


def _has_a_real_card():
    import cupy

    try:
        return cupy.cuda.runtime.getDeviceCount() > 0
    except RuntimeError:
        return False


def install(**settings):
    """Gives CuPy a new card, in place of any earlier one."""
    if reason := obstacle():
        raise RuntimeError(reason)
    import cupy

    host = hooks.attach()
    remove()
    host.card, host.thread.device = _InstalledCard(**settings), 0
    hooks.show_model(host.card)
    cupy.cuda.set_allocator(hooks.allocate_exactly)
    for patch in hooks.linker_patches(host):
        _patches.enter_context(patch)
    return host.card


def remove():
    _patches.close()
    hooks.attach().card = None


def real_linker():
    """A context in which the linker makes machine code, which the mock card cannot run."""
    from cuda import core

    return mock.patch.object(core, "Linker", core.Linker.real)


def snapshot():
    """The bytes of every allocation on the cards, by address."""
    live = dict(hooks.attach().arena.live)
    return {address: ctypes.string_at(address, size) for address, (size, _) in live.items()}
