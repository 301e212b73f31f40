"""A loaded module and its kernels: their limits, and their runs in the interpreter."""

import ctypes
import functools
import hashlib
import math
import re

import numpy as np

from tests.support.mock_card import interpreter, ptx
from tests.support.mock_card.assembler import Assembler
from tests.support.mock_card.card import SHARED_WITHOUT_OPT_IN, WARP, Counts, warps_with


class Module:
    def __init__(self, text, device, arena):
        self.source, self.device, self.arena = ptx.Module(text), device, arena
        self.digest = hashlib.sha256(text.encode()).hexdigest()[:12]
        held = [v for v in self.source.variables.values() if v.space != "shared"]
        self.addresses = {v.name: arena.allocate(v.size, device) for v in held}
        for variable in held:
            values = (self._initial(text, variable.item_size) for text in variable.values)
            content = b"".join(values).ljust(variable.size, b"\0")
            ctypes.memmove(self.addresses[variable.name], content, variable.size)
        self.program = functools.cache(self._assemble)

    def _initial(self, text, size):
        value = ptx.literal(text)
        if value is None:
            name, offset = re.fullmatch(r"(?:generic\()?([\w$]+)\)?(\+\d+)?", text).groups()
            value = self.addresses.get(name, 0) + int(offset or 0)
        return value.to_bytes(8, "little")[:size]

    def _assemble(self, name):
        return Assembler(self.source, self.addresses).assemble(self.source.functions[name])

    @functools.cached_property
    def true_registers(self):
        """For each kernel, from the real assembler."""
        from cuda.bindings import nvjitlink

        options = [f"-arch=sm_{self.source.capability}", "-verbose", "-Xptxas=-v", "-no-cache"]
        linker, text = nvjitlink.create(len(options), options), self.source.text.encode()
        try:
            nvjitlink.add_data(linker, nvjitlink.InputType.PTX, text, len(text), "module")
            nvjitlink.complete(linker)
            report = bytearray(nvjitlink.get_info_log_size(linker))
            nvjitlink.get_info_log(linker, report)
        finally:
            nvjitlink.destroy(linker)
        found = re.findall(r"entry function '(\S+)'.*?Used (\d+) registers", report.decode(), re.S)
        return {name: int(count) for name, count in found}


class Kernel:
    def __init__(self, module, name):
        self.module, self.name = module, name
        # Set by cuFuncSetAttribute.
        self.opted_bytes, self.carveout = None, -1
        directives = module.source.functions[name].directives
        bound = re.search(r"\.(?:max|req)ntid([\d\s,]+)", directives)
        self.declared_threads = math.prod(map(int, bound[1].split(","))) if bound else 1024

    @functools.cached_property
    def program(self):
        return self.module.program(self.name)

    def registers(self, card):
        return card.registers or self.module.true_registers[self.name]

    def most_threads(self, card):
        return min(self.declared_threads, WARP * warps_with(self.registers(card)))

    def most_dynamic_bytes(self, card):
        static = self.program.static_bytes
        allowed = SHARED_WITHOUT_OPT_IN - static if self.opted_bytes is None else self.opted_bytes
        return min(allowed, card.most_shared_bytes() - static)

    def run(self, launch, card, seed):
        """Fills in the launch's counts. Returns the description of a fault, if there was one."""
        program, arena = self.program, self.module.arena
        arguments = ctypes.create_string_buffer(program.argument_bytes)
        for (offset, size), value in zip(program.parameters, launch.arguments, strict=True):
            arguments[offset : offset + size] = value
        counts = np.zeros((len(program.lines) if card.profiles else 1, len(Counts._fields)), int)
        dynamic_end = launch.dynamic_bytes and program.dynamic_offset + launch.dynamic_bytes
        request = interpreter.Request(
            code=program.code.ctypes.data,
            constants=program.constants.ctypes.data,
            arguments=ctypes.addressof(arguments),
            arena=arena.start,
            pages=arena.pages.ctypes.data,
            counts=counts.ctypes.data,
            arena_size=arena.size,
            seed=seed,
            watchdog=card.watchdog,
            constant_count=len(program.constants),
            row_count=program.row_count,
            argument_bytes=program.argument_bytes,
            frame_bytes=program.frame_bytes,
            shared_bytes=dynamic_end or program.static_bytes,
            dynamic_bytes=launch.dynamic_bytes,
            grid=launch.grid,
            block=launch.block,
            device=launch.device,
            profiles=card.profiles,
            watches_global=program.cooperates if card.global_races is None else card.global_races,
        )
        block = interpreter.library().run_grid(ctypes.byref(request))
        launch.counts = Counts(*counts.sum(axis=0).tolist())
        if card.profiles:
            launch.profile = _by_line(program.lines, counts)
        return self._described(request, block) if request.fault else None

    def _described(self, request, block):
        lines = [f"kernel {self.name}, block {block}: {request.fault.decode()}"]
        for number in filter(None, request.fault_lines):
            lines.append(f"  line {number} of {self.module.digest}.ptx: ")
            lines[-1] += self.module.source.line(number)
        return "\n".join(lines)


def _by_line(lines, counts):
    sums = np.zeros((lines.max() + 1, counts.shape[1]), int)
    np.add.at(sums, lines, counts)
    return {int(line): Counts(*sums[line].tolist()) for line in np.flatnonzero(sums.any(axis=1))}
