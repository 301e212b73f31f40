"""The calls of CUDA's driver that CuPy makes: modules, kernels' attributes and launches."""

import ctypes
import json
import math
import os
from ctypes import c_size_t
from pathlib import Path

from tests.support.mock_card import calls, headers
from tests.support.mock_card.calls import CallError, exported, put
from tests.support.mock_card.card import (
    LARGEST_BLOCK,
    LARGEST_GRID,
    SHARED_WITHOUT_OPT_IN,
    WARP,
    Launch,
)
from tests.support.mock_card.kernel import Kernel, Module

KEEP_VARIABLE = "MOCK_CARD_KEEP"


class Driver:
    # Modules stay loaded, since tests load the same ones again and again.
    IDLE = ("cuModuleUnload", "cuCtxSetCurrent")

    def __init__(self, host):
        self.host = host
        self._modules, self._handles = {}, {}

    def _handle(self, thing):
        self._handles[id(thing)] = thing
        return id(thing)

    @exported("cuGetErrorName", "ip")
    def error_name(self, code, text):
        put(text, self.host.error_name("cuda.h", "CUDA_ERROR_", code), c_size_t)

    @exported("cuGetErrorString", "ip")
    def error_text(self, code, text):
        put(text, self.host.error_text(code), c_size_t)

    @exported("cuCtxGetCurrent", "p")
    def current_context(self, context):
        put(context, 1 + self.host.thread.device, c_size_t)

    @exported("cuCtxGetDevice", "p")
    def context_device(self, device):
        put(device, self.host.thread.device)

    @exported("cuModuleLoadData", "ps")
    def load(self, handle, image):
        card, device = self.host.usable(), self.host.thread.device
        if image.startswith(b"\x7fELF"):
            raise self.host.fault("the mock card runs PTX, not machine code", calls.NO_BINARY)
        if (image, device) not in self._modules:
            self._modules[image, device] = Module(image.decode(), device, self.host.arena)
        module = self._modules[image, device]
        if module.source.capability > card.capability:
            raise CallError(calls.NO_BINARY, "no kernel image is available for the device")
        put(handle, self._handle(module), c_size_t)

    @exported("cuModuleLoad", "ps")
    def load_file(self, handle, path):
        self.load(handle, Path(os.fsdecode(path)).read_bytes().rstrip(b"\0"))

    @exported("cuModuleGetFunction", "pps")
    def get_kernel(self, handle, module, name):
        module, name = self._handles[module], name.decode()
        if name not in module.source.functions or not module.source.functions[name].is_kernel:
            raise CallError(calls.NOT_FOUND, "named symbol not found")
        put(handle, self._handle(Kernel(module, name)), c_size_t)

    @exported("cuModuleGetGlobal_v2", "ppps")
    def get_variable(self, pointer, size, module, name):
        module, name = self._handles[module], name.decode()
        if name not in module.addresses:
            raise CallError(calls.NOT_FOUND, "named symbol not found")
        put(pointer, module.addresses[name], c_size_t)
        if size:
            put(size, module.source.variables[name].size, c_size_t)

    @exported("cuFuncGetAttribute", "pip")
    def get_attribute(self, value, attribute, handle):
        card, kernel = self.host.usable(), self._handles[handle]
        known = {
            "MAX_THREADS_PER_BLOCK": kernel.most_threads(card),
            "SHARED_SIZE_BYTES": kernel.program.static_bytes,
            "LOCAL_SIZE_BYTES": kernel.program.local_bytes,
            "NUM_REGS": kernel.registers(card),
            "PTX_VERSION": kernel.module.source.capability,
            "BINARY_VERSION": card.capability,
            "MAX_DYNAMIC_SHARED_SIZE_BYTES": kernel.most_dynamic_bytes(card),
            "PREFERRED_SHARED_MEMORY_CARVEOUT": kernel.carveout,
        }
        put(value, known.get(_attribute_name(attribute), 0))

    @exported("cuFuncSetAttribute", "pii")
    def set_attribute(self, handle, attribute, value):
        card, kernel = self.host.usable(), self._handles[handle]
        name = _attribute_name(attribute)
        room = card.most_shared_bytes() - kernel.program.static_bytes
        if name == "MAX_DYNAMIC_SHARED_SIZE_BYTES" and 0 <= value <= room:
            kernel.opted_bytes = value
        elif name == "PREFERRED_SHARED_MEMORY_CARVEOUT" and -1 <= value <= 100:
            kernel.carveout = value
        else:
            raise CallError(calls.INVALID_VALUE, f"{name} of {kernel.name} cannot be {value}")

    def _resident_blocks(self, kernel, threads, dynamic_bytes):
        card = self.host.usable()
        if threads > kernel.most_threads(card) or dynamic_bytes > kernel.most_dynamic_bytes(card):
            return 0
        shared_bytes = kernel.program.static_bytes + dynamic_bytes
        return card.resident_blocks(threads, kernel.registers(card), shared_bytes)

    @exported("cuOccupancyMaxActiveBlocksPerMultiprocessor", "ppip")
    def occupancy(self, blocks, handle, threads, dynamic_bytes):
        put(blocks, self._resident_blocks(self._handles[handle], threads, dynamic_bytes))

    @exported("cuOccupancyMaxPotentialBlockSize", "pppppi")
    def best_block(self, grid, block, handle, callback, dynamic_bytes, limit):
        def resident(threads):
            return self._resident_blocks(self._handles[handle], threads, dynamic_bytes)

        sizes = range(WARP, (limit or 1024) + 1, WARP)
        best = max(reversed(sizes), key=lambda threads: threads * resident(threads))
        put(block, best)
        put(grid, resident(best) * self.host.card.multiprocessors)

    @exported("cuLaunchKernel", "puuuuuuupp")
    def launch(self, handle, *settings):
        card, kernel = self.host.usable(), self._handles[handle]
        grid, block, (dynamic_bytes, _, pointers) = settings[:3], settings[3:6], settings[6:]
        self._check_launch(card, kernel, grid, block, dynamic_bytes)
        sizes = [size for _, size in kernel.program.parameters]
        addresses = (c_size_t * len(sizes)).from_address(pointers)
        launch = Launch(
            name=kernel.name,
            grid=grid,
            block=block,
            shared_bytes=kernel.program.static_bytes + dynamic_bytes,
            dynamic_bytes=dynamic_bytes,
            device=kernel.module.device,
            arguments=list(map(ctypes.string_at, addresses, sizes)),
            ptx=kernel.module.source.text,
        )
        if card.on_launch:
            card.on_launch(launch)
        card.log.append(launch)
        fault = kernel.run(launch, card, hash((card.seed, len(card.log))) % 2**64)
        if folder := os.environ.get(KEEP_VARIABLE):
            _keep(Path(folder), launch, kernel.module.digest)
        if fault:
            raise self.host.fault(fault)

    def _check_launch(self, card, kernel, grid, block, dynamic_bytes):
        threads = math.prod(block)
        sizes = zip(grid + block, LARGEST_GRID + LARGEST_BLOCK, strict=True)
        code = calls.INVALID_VALUE
        if kernel.module.device != self.host.thread.device:
            code, complaint = calls.INVALID_HANDLE, f"belongs to device {kernel.module.device}"
        elif threads > kernel.declared_threads or not all(0 < n <= most for n, most in sizes):
            complaint = f"cannot have a grid of {grid} and blocks of {block}"
        elif threads > kernel.most_threads(card):
            code, complaint = calls.OUT_OF_RESOURCES, f"lacks the registers for {threads} threads"
        elif kernel.program.static_bytes > SHARED_WITHOUT_OPT_IN:
            complaint = "has more than 48 KiB of static shared memory"
        elif dynamic_bytes > (most := kernel.most_dynamic_bytes(card)):
            complaint = f"may have {most} bytes of dynamic shared memory, not {dynamic_bytes}"
        else:
            return
        raise self.host.fault(f"kernel {kernel.name} {complaint}", code)


def _attribute_name(attribute):
    return headers.enumeration("cuda.h", "CU_FUNC_ATTRIBUTE_").get(attribute)


def _keep(folder, launch, digest):
    folder.mkdir(parents=True, exist_ok=True)
    if not (path := folder / f"{digest}.ptx").exists():
        path.write_text(launch.ptx)
    record = vars(launch) | {
        "ptx": path.name,
        "arguments": [value.hex() for value in launch.arguments],
        "counts": launch.counts._asdict(),
    }
    with (folder / "launches.jsonl").open("a") as file:
        print(json.dumps(record), file=file)
