"""Joins the CUDA kernels and functions from Numba into one cubin."""

import tempfile
from pathlib import Path
from typing import Any

from gpuanneal.backends.program import Program
from gpuanneal.errors import BackendUnavailableError


def is_needed(program: Program) -> bool:
    return any(piece.device_code for piece in program.generated)


def source_of(program: Program) -> str:
    """An ElementwiseKernel cannot be linked, so stages become plain entry points."""
    return program.source("launchers/device.cuh", program.entries + program.stages)


def cubin(program: Program, capability: tuple[int, int]) -> bytes:
    functions = [piece.device_code(capability) for piece in program.generated if piece.device_code]
    from cuda import core  # it comes with numba-cuda

    shared = {"arch": "sm_{}{}".format(*capability), "link_time_optimization": True, "fma": False}
    options = core.ProgramOptions(std="c++17", device_as_default_execution_space=True, **shared)
    try:
        kernels = core.Program(source_of(program), "c++", options).compile("ltoir")
        parts = kernels, *map(core.ObjectCode.from_ltoir, functions)
        return bytes(core.Linker(*parts, options=core.LinkerOptions(**shared)).link("cubin").code)
    except Exception as error:  # its errors have no common class
        raise BackendUnavailableError(f"ga.jit's code could not be linked: {error}") from None


def kernels(cupy: Any, capability: tuple[int, int], program: Program) -> dict[str, Any]:
    with tempfile.TemporaryDirectory(prefix="gpuanneal-") as folder:
        path = Path(folder, "job.cubin")
        path.write_bytes(cubin(program, capability))
        module = cupy.RawModule(path=str(path))
        return {name: module.get_function(name) for name in program.entries + program.stages}
