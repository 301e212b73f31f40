"""Runs a few lines of CUDA C++ as a kernel, for the tests of the mock card."""

import numpy as np

_SOURCE = """
{preamble}
extern "C" __global__ void probe({kind}* x) {{
  const int t = threadIdx.x, lane = t % 32;
  const unsigned all = 0xffffffff;
  {body}
}}"""
_C_TYPES = {
    "i4": "int",
    "u4": "unsigned",
    "u8": "unsigned long long",
    "f4": "float",
    "f8": "double",
}


def kernel_of(body, dtype=np.int32, preamble=""):
    import cupy

    kind = _C_TYPES[np.dtype(dtype).str[1:]]
    return cupy.RawKernel(_SOURCE.format(preamble=preamble, kind=kind, body=body), "probe")


def run(body, threads=32, *, x=None, blocks=1, shared=0, preamble=""):
    """What becomes of the array `x`, which by default numbers the threads."""
    import cupy

    x = cupy.asarray(np.arange(threads, dtype=np.int32) if x is None else x)
    kernel_of(body, x.dtype, preamble)((blocks,), (threads,), (x,), shared_mem=shared)
    return x.get()
