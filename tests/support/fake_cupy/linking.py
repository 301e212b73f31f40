"""Stands in for the linker: Numba compiles the GPU's wrapper for the host."""

import ctypes
import re

from gpuanneal.backends import cuda, linking
from gpuanneal.user.helpers import with_helpers
from tests.support.fake_cupy.launches import RawModule


def kernels(cupy, capability, program):
    import numba

    source, functions = linking.source_of(program), {}
    for piece in filter(lambda piece: piece.device_code, program.generated):
        build = piece.device_code.__wrapped__.__self__
        call = numba.njit(build.caller(with_helpers(build._function, numba.njit, {})))
        entry = build.entry(call, numba.carray, on_device=True)
        name = re.search(r"void (ga_\w+)\(", piece.text)[1]
        functions[f"{name}_at"] = numba.cfunc(build.entry_type())(entry)
        source = f"#define {name} (*{name}_at)\n{source}decltype(ga::{name}_at) ga::{name}_at;\n"
    module = RawModule(code=source, options=cuda.OPTIONS)

    def linked(kernel):
        def launch(*arguments):
            for name, function in functions.items():
                ctypes.c_void_p.in_dll(module._library, name).value = function.address
            kernel(*arguments)

        return launch

    return {name: linked(module.get_function(name)) for name in program.entries + program.stages}
