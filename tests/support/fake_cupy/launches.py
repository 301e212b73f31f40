import ctypes
import re
from dataclasses import replace

import numpy as np

from gpuanneal import BackendUnavailableError
from gpuanneal.toolchain.compiler import find_compiler
from tests.support.fake_cupy import device
from tests.support.fake_cupy.arrays import ndarray

# What NVRTC provides. A launch runs its threads last to first, since CUDA promises no order.
_PRELUDE = """
#define __CUDACC__
#define __device__
#define __global__ __attribute__((visibility("hidden")))  // libc has an `advance` too
#define __forceinline__ inline
#define __launch_bounds__(threads)
#define __shared__
#define __align__(bytes)
extern "C" void* memcpy(void*, const void*, unsigned long);
void __syncwarp(unsigned);
unsigned __ballot_sync(unsigned, bool), __shfl_sync(unsigned, unsigned, int);
int __popc(unsigned), __clz(unsigned);
struct Dim { unsigned x; };
static thread_local Dim blockIdx, blockDim, threadIdx;
inline unsigned __float_as_uint(float v) { unsigned b; __builtin_memcpy(&b, &v, 4); return b; }
inline float __uint_as_float(unsigned b) { float v; __builtin_memcpy(&v, &b, 4); return v; }
inline float __fsqrt_rn(float v) { return __builtin_sqrtf(v); }
inline double __dsqrt_rn(double v) { return __builtin_sqrt(v); }
template <class T> struct Code {
  static constexpr int value = (T(0.5) != 0 ? 'f' : T(-1) < 0 ? 'i' : 'u') << 8 | sizeof(T);
};
template <class T> struct Code<T*> { static constexpr int value = Code<T>::value | 1 << 16; };
template <class T> struct Raw { T* first; T& operator[](long k) const { return first[k]; } };
template <class... P> int describe(void (*)(P...), int* codes) {
  int count = 0;
  ((codes[count++] = Code<P>::value), ...);
  return count;
}
template <class... P, int... I> void run(void (*kernel)(P...), void** arguments, long blocks,
                                         int threads, Indices<I...>) {
  blockDim.x = threads;
  for (blockIdx.x = blocks; blockIdx.x--;)
    for (threadIdx.x = threads; threadIdx.x--;) kernel(*static_cast<P*>(arguments[I])...);
}
template <class... P> void run(void (*kernel)(P...), void** arguments, long blocks, int threads) {
  run(kernel, arguments, blocks, threads, typename Count<sizeof...(P)>::type());
}
"""
_INDICES = """
template <int...> struct Indices {};
template <int N, int... I> struct Count : Count<N - 1, N - 1, I...> {};
template <int... I> struct Count<0, I...> { using type = Indices<I...>; };
"""
_EXPORTS = """
extern "C" int describe_NAME(int* codes) { return describe(NAME, codes); }
extern "C" void run_NAME(void** a, long blocks, int threads) { run(NAME, a, blocks, threads); }
"""
_C_TYPES = {"int8": "signed char", "int16": "short", "int32": "int", "int64": "long long"}
_C_TYPES |= {"u" + name: "unsigned " + c.removeprefix("signed ") for name, c in _C_TYPES.items()}
_C_TYPES |= {"float32": "float", "float64": "double"}


class CompileException(Exception):
    pass


def _compile(source, names, options):
    if not isinstance(options, tuple):
        raise TypeError("options must be a tuple")
    if len(set(options)) < len(options) or any(re.search("ftz|arch|default", o) for o in options):
        raise CompileException("CuPy adds these options itself, and NVRTC refuses one given twice")
    compiler = find_compiler()
    # Contraction is on unless the options turn it off, as in NVRTC.
    flags = ("-O0",) if "--fmad=false" in options else ("-O2", "-ffp-contract=fast")
    exports = "".join(_EXPORTS.replace("NAME", name) for name in names)
    try:
        quick = replace(compiler, command=(*compiler.command, *flags))
        return quick.load(_INDICES + _PRELUDE + source + exports)
    except BackendUnavailableError as error:
        raise CompileException(str(error)) from None


class _Kernel:
    def __init__(self, library, name):
        self.name, self.run = name, library[f"run_{name}"]
        self.home = device.number()
        codes = (ctypes.c_int * 1024)()
        self.codes = codes[: library[f"describe_{name}"](codes)]

    def __call__(self, grid, block, arguments, shared_mem=0):
        if not all(isinstance(part, tuple) for part in (grid, block, arguments)):
            raise TypeError("grid, block and arguments must be tuples")
        (blocks,), (threads,) = grid, block
        if not (0 < blocks < 2**31 and 0 < threads <= 1024):
            raise RuntimeError(f"CUDA_ERROR_INVALID_VALUE: grid {grid}, block {block}")
        if (
            sum(8 if isinstance(a, ndarray) else getattr(a, "itemsize", 0) for a in arguments)
            > 4096
        ):
            raise CompileException("formal parameter space overflowed")
        for thing in (self, *(value for value in arguments if isinstance(value, ndarray))):
            device.check_home(thing)
        device.current.launched_on.add(self.home)
        cells = [self._cell(*pair) for pair in zip(arguments, self.codes, strict=True)]
        device.current.log.append(("launch", self.name))
        addresses = (ctypes.c_void_p * len(cells))(*(cell.ctypes.data for cell in cells))
        self.run(addresses, ctypes.c_long(blocks), threads)

    def _cell(self, value, code):
        """Where CuPy would pass the wrong bytes in silence, this raises."""
        is_array = isinstance(value, ndarray)
        if not is_array and not isinstance(value, np.generic):
            raise TypeError(f"Unsupported type {type(value)} as a kernel argument")
        if code != is_array << 16 | ord(value.dtype.kind) << 8 | value.dtype.itemsize:
            raise TypeError(f"{self.name} was given {value.dtype} for a parameter of another type")
        if is_array and not value.held.flags.c_contiguous:
            raise TypeError(f"{self.name} was given an array that is not contiguous")
        return np.array([value.held.ctypes.data], np.uint64) if is_array else np.array([value])


class RawModule:
    def __init__(self, *, code, options=()):
        self._library = _compile(
            code, re.findall(r"^GA_(?:STEP_)?ENTRY\((\w+)\)", code, re.M), options
        )

    def get_function(self, name):
        return _Kernel(self._library, name)


class ElementwiseKernel:
    """Scalars and raw arrays only, which is all that the backend uses."""

    def __init__(self, in_params, out_params, operation, name, *, preamble="", options=()):
        parameters = [text.split() for text in f"{in_params}, {out_params}".split(",")]
        declared, wrappers = [], []
        for *raw, dtype, parameter in parameters:
            if parameter in ("i", "n") or parameter.startswith("_"):
                raise ValueError(f"{parameter} is reserved")
            if raw:
                declared.append(f"{_C_TYPES[dtype]}* _{parameter}")
                wrappers.append(f"Raw<{_C_TYPES[dtype]}> {parameter}{{_{parameter}}};")
            else:
                declared.append(f"const {_C_TYPES[dtype]} {parameter}")
        source = f"""{preamble}
            void {name}({", ".join(declared)}) {{
              {" ".join(wrappers)} const long i = blockIdx.x; {operation};
            }}"""
        self._kernel = _Kernel(_compile(source, [name], options), name)

    def __call__(self, *arguments, size=None):
        if size is None:
            raise ValueError("Loop size is undecided.")
        self._kernel((size,), (1,), arguments)
