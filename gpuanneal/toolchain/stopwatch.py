"""The time that this thread has spent on loading and compiling, which no time limit counts."""

import contextlib
import threading
import time
from collections.abc import Iterator


class _Total(threading.local):
    seconds = 0.0


_total = _Total()


def seconds() -> float:
    return _total.seconds


def add(more: float) -> None:
    """Counts a wait for another thread or process that was setting up."""
    _total.seconds += more


@contextlib.contextmanager
def setting_up() -> Iterator[None]:
    """Counts a block, or each call of a function that it decorates. Blocks may nest."""
    before, began = _total.seconds, time.perf_counter()
    try:
        yield
    finally:
        _total.seconds = before + time.perf_counter() - began
