"""Ctrl-C and SIGTERM."""

import contextlib
import signal
import threading
from collections.abc import Iterator
from typing import Any


class Interrupts:
    """The first signal lets the chunk end, so that states and costs agree. The second does not."""

    def __init__(self) -> None:
        self.received = False

    @contextlib.contextmanager
    def deferred(self, *, sigterm: bool) -> Iterator[None]:
        """A handler of the user's own is left in place."""
        usual: dict[int, Any] = {signal.SIGINT: signal.default_int_handler}
        if sigterm:
            usual[signal.SIGTERM] = signal.SIG_DFL
        taken = []
        if threading.current_thread() is threading.main_thread():
            taken = [number for number in usual if signal.getsignal(number) is usual[number]]

        def receive(number: int, _: Any) -> None:
            self.received = True
            signal.signal(number, usual[number])

        for number in taken:
            signal.signal(number, receive)
        try:
            yield
        finally:
            for number in taken:
                signal.signal(number, usual[number])
