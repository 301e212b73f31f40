"""Picks a few conformance cases for the mock card, on which each costs a second of NVRTC."""

import collections

from tests.support.cases import kernel_of, name_of, schedules_for


def beyond_a_cover(items):
    """The cases on the mock card that a smaller set can do without.

    In each launch shape, that set still has every problem, every move and every schedule's kernel.
    """
    by_shape = collections.defaultdict(dict)
    for item in items:
        if getattr(item, "originalname", None) != "test_kernels_equal_numpy":
            continue
        others = dict(item.callspec.params)
        name, move = others.pop("name"), others.pop("move")
        if "emulated" in item.fixturenames or "emulated" in item.callspec.id:
            kernels = map(kernel_of, schedules_for(name, move, others["shape"]))
            by_shape[repr(others)][item] = {name, name_of(move), *kernels}
    return [item for parts in by_shape.values() for item in _left_over(parts)]


def _left_over(parts):
    wanted = set().union(*parts.values())
    while wanted:
        wanted -= parts.pop(max(parts, key=lambda item: len(parts[item] & wanted)))
    return parts
