"""Compiles the cuda backend's sources with NVRTC, which needs no GPU."""

import re

import numpy as np
import pytest

from gpuanneal.backends import KernelSpec, cuda
from gpuanneal.rng import Streams

cupy = pytest.importorskip("cupy", reason="needs the nvrtc extra")


def program_of(problem, move, schedule):
    """What the cuda backend would compile. Needs the `emulated` fixture."""
    schedule = schedule.for_problem(problem, 100)
    batch = cuda.CudaBackend().batch(KernelSpec(problem, move, schedule), 1)
    batch.start(Streams.seeded(0, range(1)), schedule.initial_memory(range(1), 1), None)
    return batch.program


def stage_source(program, stage):
    """The source that CuPy itself makes of an ElementwiseKernel."""
    from cupy._core import _carray, _kernel, _scalar

    kernel = cuda.stage_kernel(cupy, program, stage)
    array, indexer, scalar = 1, 2, 3
    infos = [
        _kernel._ArgInfo(array, cupy.ndarray, np.dtype(p.dtype), 1, True, True)
        if p.raw
        else _kernel._ArgInfo(scalar, _scalar.CScalar, np.dtype(p.dtype), 0, True, True)
        for p in kernel.in_params + kernel.out_params
    ]
    infos.append(_kernel._ArgInfo(indexer, _carray.Indexer, None, 1, True, True))
    return _kernel._get_elementwise_kernel_code(
        tuple(infos),
        _kernel._TypeMap(()),
        kernel.params,
        kernel.operation,
        kernel.name,
        kernel.preamble,
    )


def compile_cubin(source, architecture, *, with_cupy_headers=False):
    """The cubin and the assembler's report."""
    return _compile(source, architecture, "getCUBIN", with_cupy_headers)


def compile_ptx(source):
    return _compile(source, "compute_75", "getPTX", False)[0].decode()


def doubles(source):
    """Double-precision arithmetic and conversions in the step loop. Moving a double is free."""
    body = compile_ptx(source).split(".entry advance(")[1].split(".entry")[0]
    return len(re.findall(r"^\s*(?!ld|st|mov|selp)[a-z0-9.]+\.f64\b", body, re.M))


def _compile(source, architecture, output, with_cupy_headers):
    from cupy._core import core
    from cupy_backends.cuda.libs import nvrtc

    options = (
        *cuda.OPTIONS,
        "-ftz=true",
        "-default-device",
        f"-arch={architecture}",
        "--ptxas-options=-v",
    )
    if with_cupy_headers:
        source = "".join(f"#include <{name}>\n" for name in core._cupy_header_list) + source
        options = core.assemble_cupy_compiler_options(options)
    program = nvrtc.createProgram(source, "kernel.cu", (), ())
    try:
        nvrtc.compileProgram(program, list(options))
        return getattr(nvrtc, output)(program), nvrtc.getProgramLog(program)
    except nvrtc.NVRTCError:
        pytest.fail(nvrtc.getProgramLog(program))
    finally:
        nvrtc.destroyProgram(program)
