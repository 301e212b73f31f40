"""Compiles the cuda backend's sources with NVRTC, which needs no GPU."""

import re

import pytest

from gpuanneal.backends import KernelSpec, cuda
from gpuanneal.rng import Streams


def program_of(problem, move, schedule):
    """What the cuda backend would compile. Needs the `emulated` fixture."""
    schedule = schedule.for_problem(problem, 100)
    batch = cuda.CudaBackend().batch(KernelSpec(problem, move, schedule), 1)
    batch.start(Streams.seeded(0, range(1)), schedule.initial_memory(range(1), 1), None)
    return batch.program


def compile_cubin(source, architecture):
    """The cubin and the assembler's report."""
    return _compile(source, architecture, "getCUBIN")


def compile_ptx(source, architecture="compute_75"):
    return _compile(source, architecture, "getPTX")[0].decode().rstrip("\0")


def doubles(source):
    """Double-precision arithmetic and conversions in the step loop. Moving a double is free."""
    body = compile_ptx(source).split(".entry advance(")[1].split(".entry")[0]
    return len(re.findall(r"^\s*(?!ld|st|mov|selp)[a-z0-9.]+\.f64\b", body, re.M))


def _compile(source, architecture, output):
    from cupy_backends.cuda.libs import nvrtc

    options = (
        *cuda.OPTIONS,
        "-ftz=true",
        "-default-device",
        f"-arch={architecture}",
        "--ptxas-options=-v",
    )
    program = nvrtc.createProgram(source, "kernel.cu", (), ())
    try:
        nvrtc.compileProgram(program, list(options))
        return getattr(nvrtc, output)(program), nvrtc.getProgramLog(program)
    except nvrtc.NVRTCError:
        pytest.fail(nvrtc.getProgramLog(program))
    finally:
        nvrtc.destroyProgram(program)
