"""Builds the C++ interpreter, once for each machine, and mirrors the records that it takes."""

import ctypes
import functools
from ctypes import c_char, c_double, c_uint32, c_uint64, c_void_p
from dataclasses import replace
from pathlib import Path

from gpuanneal.toolchain.compiler import find_compiler

FOLDER = Path(__file__).parent
# These agree with machine.h, memory.h and grid.cpp.
NEGATED_GUARD, FREE, DOUBLE, FLUSH, ATOMIC = 1, 2, 4, 8, 16
GLOBAL, SHARED, LOCAL, ARGUMENTS, GENERIC, PARAMETER, CONSTANT = range(7)
SPACE_SHIFT = 56
SHARED_START = 1024
PAGE_BYTES, DEVICE_SHIFT = 512, 10
GARBAGE = 0xA5
NOWHERE = 2**32 - 1
OPERANDS = 6
INSTRUCTION_FORMAT = f"{8 + OPERANDS}Iq"
SPECIAL_ROWS = (
    *("0", "_"),
    *(f"%{name}.{axis}" for name in ("tid", "ntid", "ctaid", "nctaid") for axis in "xyz"),
    *("%laneid", "%warpid"),
    *(f"%lanemask_{relation}" for relation in ("eq", "lt", "le", "gt", "ge")),
    "%dynamic_smem_size",
)


def _fields(kind, names):
    return [(name, kind) for name in names.split()]


class Request(ctypes.Structure):
    """`Launch` in machine.h."""

    _fields_ = (
        *_fields(c_void_p, "code constants arguments arena pages counts"),
        *_fields(c_uint64, "arena_size seed"),
        ("watchdog", c_double),
        *_fields(c_uint32, "constant_count row_count argument_bytes frame_bytes"),
        *_fields(c_uint32, "shared_bytes dynamic_bytes"),
        *_fields(c_uint32 * 3, "grid block"),
        *_fields(c_uint32, "device profiles watches_global"),
        ("fault_lines", c_uint32 * 2),
        ("fault", c_char * 400),
    )


@functools.cache
def library():
    compiler = find_compiler()
    compiler = replace(compiler, command=(*compiler.command, "-std=c++20", "-fwrapv"))
    built = compiler.load(_inlined("grid.cpp", set()))
    built.define_operations.restype = ctypes.c_char_p
    built.run_grid.restype = c_uint64
    return built


def _inlined(name, seen):
    """The file with its headers pasted in, because the cache of builds goes by the text."""
    lines = []
    seen.add(name)
    for line in (FOLDER / name).read_text().splitlines():
        if line.startswith('#include "'):
            header = line.split('"')[1]
            lines.append("" if header in seen else _inlined(header, seen))
        elif line != "#pragma once":
            lines.append(line)
    return "\n".join(lines)


@functools.cache
def operations():
    """The number of each operation, by name."""
    names = library().define_operations().decode().split()
    return {name: number for number, name in enumerate(names)}
