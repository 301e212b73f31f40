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
        self.log = []

    def allocate(self, array):
        if self.used + array.nbytes > self.memory:
            raise OutOfMemoryError(f"out of memory allocating {array.nbytes} bytes")
        self.used += array.nbytes
        self.peak = max(self.peak, self.used)
        weakref.finalize(array, self.release, array.nbytes)

    def release(self, size):
        self.used -= size


current = Device()
