import contextlib
import threading
import weakref

PROPERTIES = {
    "name": b"Stand-in",
    "major": 7,
    "minor": 5,
    "multiProcessorCount": 1,
    "totalGlobalMem": 2**30,
}


class OutOfMemoryError(MemoryError):
    pass


class Device:
    """Memory, and a log of launches and of copies to the host."""

    def __init__(self):
        self.count, self.memory, self.used, self.peak = 1, 2**30, 0, 0
        self.log, self.launched_on = [], set()

    def allocate(self, array):
        if self.used + array.nbytes > self.memory:
            raise OutOfMemoryError(f"out of memory allocating {array.nbytes} bytes")
        self.used += array.nbytes
        self.peak = max(self.peak, self.used)
        weakref.finalize(array, self.release, array.nbytes)

    def release(self, size):
        self.used -= size


current = Device()
_thread = threading.local()


def number():
    return getattr(_thread, "number", 0)


@contextlib.contextmanager
def using(chosen):
    if not 0 <= chosen < current.count:
        raise RuntimeError("cudaErrorInvalidDevice")
    before, _thread.number = number(), chosen
    try:
        yield
    finally:
        _thread.number = before


def check_home(thing):
    """Arrays and modules belong to the device that was current when they were made."""
    if thing.home != number():
        raise ValueError(f"an object of device {thing.home} was used on device {number()}")
