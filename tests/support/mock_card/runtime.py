"""The calls of CUDA's runtime that CuPy makes: devices, memory and events. All are synchronous."""

import ctypes
import itertools
import time
from ctypes import c_float, c_size_t

from tests.support.mock_card import calls, headers
from tests.support.mock_card.calls import CallError, exported, put
from tests.support.mock_card.card import Copy

_VERSION = 13_000
# CuPy's pool rounds sizes up to this.
_GRAIN = 512
_DEVICE_MEMORY, _NO_DEVICE = 2, -2


class Runtime:
    # With nothing ever pending, these have nothing to do.
    IDLE = (
        *("cudaGetLastError", "cudaDeviceSynchronize", "cudaStreamSynchronize", "cudaStreamQuery"),
        *("cudaStreamWaitEvent", "cudaStreamDestroy", "cudaEventQuery", "cudaEventSynchronize"),
    )

    def __init__(self, host):
        self.host = host
        self._charges, self._pinned, self._events = {}, {}, {}
        self._handles = itertools.count(16)

    def _card_of(self, device):
        card = self.host.present()
        if not 0 <= device < card.count:
            raise CallError(calls.INVALID_DEVICE, "invalid device ordinal")
        return card

    @exported("cudaGetErrorName", "i", returns="p")
    def error_name(self, code):
        return self.host.error_name("driver_types.h", "cudaError", code)

    @exported("cudaGetErrorString", "i", returns="p")
    def error_text(self, code):
        return self.host.error_text(code)

    @exported("cudaDriverGetVersion", "p")
    def driver_version(self, version):
        put(version, _VERSION if self.host.card else 0)

    @exported("cudaRuntimeGetVersion", "p")
    def runtime_version(self, version):
        put(version, _VERSION)

    @exported("cudaGetDeviceCount", "p")
    def device_count(self, count):
        put(count, self.host.present().count)

    @exported("cudaGetDevice", "p")
    def get_device(self, device):
        # A stale array asks this as it is freed, perhaps after its card has gone.
        put(device, self.host.thread.device)

    @exported("cudaSetDevice", "i")
    def set_device(self, device):
        if device != self.host.thread.device:
            self._card_of(device)
            self.host.usable()
            self.host.thread.device = device

    @exported("cudaGetDeviceProperties", "pi")
    def device_properties(self, address, device):
        properties = headers.device_properties()(**self._card_of(device).properties())
        ctypes.memmove(address, ctypes.byref(properties), ctypes.sizeof(properties))

    @exported("cudaDeviceGetAttribute", "pii")
    def device_attribute(self, value, attribute, device):
        name = headers.enumeration("driver_types.h", "cudaDevAttr").get(attribute)
        put(value, self._card_of(device).attributes().get(name, 0))

    @exported("cudaDeviceGetPCIBusId", "pii")
    def bus_id(self, text, size, device):
        (ctypes.c_char * size).from_address(text).value = b"0000:%02X:00.0" % (device + 1)

    @exported("cudaDeviceCanAccessPeer", "pii")
    def can_access_peer(self, answer, device, peer):
        put(answer, 0)

    @exported("cudaMemGetInfo", "pp")
    def memory_info(self, free, total):
        card = self.host.usable()
        put(free, max(0, card.memory - card.used.get(self.host.thread.device, 0)), c_size_t)
        put(total, card.memory, c_size_t)

    @exported("cudaMalloc", "pp")
    def allocate(self, pointer, size):
        card, device = self.host.usable(), self.host.thread.device
        charge = -(-size // _GRAIN) * _GRAIN
        if card.used.get(device, 0) + charge > card.memory:
            raise CallError(calls.OUT_OF_MEMORY, "out of memory")
        address = self.host.arena.allocate(size, device)
        self._charges[address] = card.used, device, charge
        card.used[device] = card.used.get(device, 0) + charge
        card.peak = max(card.peak, card.used[device])
        put(pointer, address, c_size_t)

    @exported("cudaFree", "p")
    def free(self, address):
        if not address:
            self.host.usable()  # the usual way to make a context
            return
        used, device, charge = self._charges.pop(address)
        used[device] -= charge
        self.host.arena.free(address)

    @exported("cudaHostAlloc", "ppu")
    def allocate_pinned(self, pointer, size, flags):
        self.host.usable()
        buffer = ctypes.create_string_buffer(size)
        self._pinned[ctypes.addressof(buffer)] = buffer
        put(pointer, ctypes.addressof(buffer), c_size_t)

    @exported("cudaFreeHost", "p")
    def free_pinned(self, address):
        del self._pinned[address]

    @exported("cudaPointerGetAttributes", "pp")
    def pointer_attributes(self, attributes, address):
        on_device = address in self.host.arena
        put(attributes, _DEVICE_MEMORY * on_device)
        put(attributes + 4, self.host.arena.device_of(address) if on_device else _NO_DEVICE)
        put(attributes + 8, address * on_device, c_size_t)
        put(attributes + 16, 0, c_size_t)

    def _check_range(self, address, size):
        if size and address in self.host.arena and not self.host.arena.holds(address, size):
            message = f"stray copy of {size} bytes at {address:#x}"
            raise self.host.fault(message, calls.INVALID_VALUE)

    @exported("cudaMemcpy", "ppp")
    def copy(self, target, source, size):
        card, arena = self.host.usable(), self.host.arena
        self._check_range(target, size)
        self._check_range(source, size)
        inward = "on device" if source in arena else "to device"
        direction = inward if target in arena else "to host"
        card.log.append(Copy(direction, size, self.host.thread.device))
        ctypes.memmove(target, source, size)

    @exported("cudaMemcpyAsync", "ppp")
    def copy_later(self, target, source, size):
        self.copy(target, source, size)

    @exported("cudaMemcpyPeer", "pipip")
    def copy_to_peer(self, target, target_device, source, source_device, size):
        self.copy(target, source, size)

    @exported("cudaMemcpyPeerAsync", "pipip")
    def copy_to_peer_later(self, target, target_device, source, source_device, size):
        self.copy(target, source, size)

    @exported("cudaMemset", "pip")
    def fill(self, address, byte, size):
        self.host.usable()
        self._check_range(address, size)
        ctypes.memset(address, byte, size)

    @exported("cudaMemsetAsync", "pip")
    def fill_later(self, address, byte, size):
        self.fill(address, byte, size)

    @exported("cudaStreamCreate", "p")
    def create_stream(self, stream):
        put(stream, next(self._handles), c_size_t)

    @exported("cudaStreamCreateWithFlags", "p")
    def create_stream_with_flags(self, stream):
        self.create_stream(stream)

    @exported("cudaStreamCreateWithPriority", "p")
    def create_stream_with_priority(self, stream):
        self.create_stream(stream)

    @exported("cudaStreamIsCapturing", "pp")
    def is_capturing(self, stream, answer):
        put(answer, 0)

    @exported("cudaEventCreateWithFlags", "p")
    def create_event(self, event):
        put(event, next(self._handles), c_size_t)

    @exported("cudaEventRecord", "p")
    def record_event(self, event):
        self._events[event] = time.perf_counter()

    @exported("cudaEventRecordWithFlags", "p")
    def record_event_with_flags(self, event):
        self.record_event(event)

    @exported("cudaEventElapsedTime", "ppp")
    def elapsed_time(self, milliseconds, start, end):
        put(milliseconds, 1000 * (self._events[end] - self._events[start]), c_float)

    @exported("cudaEventDestroy", "p")
    def destroy_event(self, event):
        self._events.pop(event, None)
