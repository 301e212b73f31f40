"""A stand-in for CuPy. It runs the CUDA source on the host, thread by thread, and refuses what
CuPy refuses. It offers only what is listed here, and a test checks the list against CuPy.
"""

from types import SimpleNamespace

from tests.support.fake_cupy import device
from tests.support.fake_cupy.arrays import array, asarray, lifted, ndarray
from tests.support.fake_cupy.launches import CompileException, ElementwiseKernel, RawModule

__version__ = "stand-in"
FUNCTIONS = [
    *("zeros", "arange", "minimum", "maximum", "where", "floor", "cumsum", "searchsorted"),
    *("concatenate", "isfinite"),
]
globals().update({name: lifted(name) for name in FUNCTIONS})
__all__ = ["ElementwiseKernel", "RawModule", "array", "asarray", "ndarray"]

cuda = SimpleNamespace(
    runtime=SimpleNamespace(
        getDeviceCount=lambda: device.current.count,
        getDevice=device.number,
        getDeviceProperties=lambda number: device.PROPERTIES,
        memGetInfo=lambda: (device.current.memory - device.current.used, device.current.memory),
    ),
    Device=device.using,
    compiler=SimpleNamespace(CompileException=CompileException),
    get_current_stream=lambda: SimpleNamespace(synchronize=lambda: None),
)


def get_default_memory_pool():
    return SimpleNamespace(free_bytes=lambda: 0)
