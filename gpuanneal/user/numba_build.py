"""Compiles a Python function for the kernels to call: by address on the host, by name on a GPU.

The wrappers here are made from counts and types. None of the user's text enters them.
"""

import contextlib
import functools
import inspect
import types
from collections.abc import Iterator
from typing import Any

import numpy as np

from gpuanneal import extras
from gpuanneal.arrays import Array
from gpuanneal.errors import BackendUnavailableError
from gpuanneal.kernel import Generated, c_type
from gpuanneal.user import numba_errors
from gpuanneal.user.array_code import takes_names
from gpuanneal.user.base import Build, Role, Signature
from gpuanneal.user.data import Data
from gpuanneal.user.helpers import with_helpers

_WAY_OUT = (
    "Write it with loops, math and array indexing; or give ga.Problem array code over "
    "(chains, n); or give the plain function to ga.minimize"
)


class NumbaBuild(Build):
    def __init__(self, function: types.FunctionType, signature: Signature, tag: str) -> None:
        self._function, self._signature, self._tag = function, signature, tag
        self._numba = numba = extras.require("numba", "ga.jit")
        self._order = self._argument_order()
        decorate = numba.njit(boundscheck=signature.checked, forceinline=True)
        self._call = self._typed(with_helpers(function, decorate, {}))
        self._entry = None
        if not signature.checked:
            entry = self.entry(self._call, numba.carray, on_device=False)
            self._entry = numba.cfunc(self.entry_type())(entry)

    def _argument_order(self) -> list[str]:
        """What follows the vectors in a call: the data by name, or else in order."""
        count, function = len(self._signature.vectors), self._function
        slots = {kind.name: f"d{slot}" for slot, kind in enumerate(self._signature.kinds)}
        parameters = inspect.signature(function)
        if takes_names(function, count, slots):
            bound = parameters.bind(*[None] * count, **slots)
            if bound.kwargs:  # one between two others is left to its default
                bound.apply_defaults()
            self._defaults = {f"c{k}": value for k, value in enumerate(bound.args)}
            given = zip(parameters.parameters, self._defaults, strict=False)
            return [slots.get(name, default) for name, default in given][count:]
        try:
            parameters.bind(*[None] * count, *slots)
        except TypeError:
            raise TypeError(
                f"{self._signature.role.value} {function.__name__}{parameters} must take "
                f"{count} array(s) and then the data: {', '.join(slots) or 'there is none'}"
            ) from None
        self._defaults = {}
        return list(slots.values())

    def caller(self, function: Any) -> Any:
        """Takes the vectors, and then the data in the order of its slots."""
        vectors = [f"v{k}" for k in range(len(self._signature.vectors))]
        data = [f"d{slot}" for slot in range(len(self._signature.kinds))]
        call = f"function({', '.join(vectors + self._order)})"
        body = f"{call}; return 0" if self._signature.role is Role.MOVE else f"return {call}"
        source = f"def made({', '.join(vectors + data)}): {body}"
        return _defined(source, function=function, **self._defaults)

    def _typed(self, function: Any) -> Any:
        numba, signature = self._numba, self._signature

        def typed(dtype: Any, axes: int, readonly: bool) -> Any:
            item = numba.from_dtype(dtype)
            return numba.types.Array(item, axes, "C", readonly=readonly) if axes else item

        arguments = [typed(d, 1, signature.role is not Role.MOVE) for d in signature.vectors]
        arguments += [typed(kind.dtype, kind.axes, True) for kind in signature.kinds]
        try:
            call = numba.njit(tuple(arguments), forceinline=True)(self.caller(function))
        except Exception as error:  # Numba raises errors of many classes
            where = numba_errors.explained(self._function, error)
            raise TypeError(f"ga.jit cannot compile {where}\n{_WAY_OUT}") from None
        returned = call.nopython_signatures[0].return_type
        if not isinstance(returned, numba.types.Integer | numba.types.Float | numba.types.Boolean):
            name = f"{signature.role.value} {self._function.__name__}"
            raise TypeError(f"{name} must return one real number on every path, not {returned}")
        self.returns = np.dtype(np.float64 if isinstance(returned, numba.types.Float) else np.int64)
        return call

    def entry(self, call: Any, carray: Any, *, on_device: bool) -> Any:
        """A function of pointers and extents. It sets `ended` unless the call raises."""
        names, arrays = [], []
        for k in range(len(self._signature.vectors)):
            names += [f"v{k}", f"n{k}", f"s{k}"]
            strided = f"carray(v{k}, (n{k}, s{k}))[:, 0]"
            arrays.append(strided if on_device else f"carray(v{k}, (n{k},))")
        for slot, kind in enumerate(self._signature.kinds):
            extents = "".join(f"d{slot}_{axis}, " for axis in range(kind.axes))
            arrays.append(f"carray(d{slot}, ({extents}))" if kind.axes else f"d{slot}")
        body = f"out[0] = call({', '.join(arrays)}); ended[0] = 1"
        # On a GPU there is no `try`, and an exception leaves the function in silence.
        body = f" {body}" if on_device else f" try: {body}\n except Exception: pass"
        head = f"def made(out, ended, {', '.join([*names, *self._signature.members()])}):"
        return _defined(f"{head}\n{body}", call=call, carray=carray)

    def entry_type(self) -> Any:
        numba = self._numba
        whole = numba.types.int64

        def pointer(dtype: Any) -> Any:
            return numba.types.CPointer(numba.from_dtype(np.dtype(dtype)))

        arguments = [pointer(self.returns), pointer(np.int32)]
        for dtype in self._signature.vectors:
            arguments += [pointer(dtype), whole, whole]
        for _, dtype, axes in self._signature.kinds:
            arguments += [pointer(dtype) if axes else numba.from_dtype(dtype), *[whole] * axes]
        return numba.types.void(*arguments)

    def call(self, data: Data, *vectors: Array) -> Any:
        return self._call(*vectors, *data.values.values())

    def twin(self) -> tuple[str, Generated, dict[str, Any]]:
        assert self._entry is not None
        return f"routine_{self._tag}", self._generated, {"address": np.uint64(self._entry.address)}

    @functools.cached_property
    def _generated(self) -> Generated:
        tag, members, count = self._tag, self._signature.members(), len(self._signature.vectors)
        returned = c_type(self.returns)
        kinds = [f"{returned}*", "i32*", *["const void*, i64, i64"] * count, *members.values()]
        passed = [f"v{k}.first, v{k}.length, v{k}.stride" for k in range(count)] + list(members)
        vectors = ", ".join(f"V{k} v{k}" for k in range(count))
        lines = [
            f'#line 1 "{tag}"\nnamespace ga {{',
            f'#ifdef __CUDACC__\nextern "C" __device__ void ga_{tag}({", ".join(kinds)});\n#endif',
            f"struct routine_{tag} {{ u64 address;",
            *(f"{kind} {name};" for name, kind in members.items()),
            f"template <class Out, {', '.join(f'class V{k}' for k in range(count))}>",
            f"GA_FN bool operator()(Out& out, {vectors}) const {{",
            "#ifndef __CUDACC__",
            f"const auto ga_{tag} = (void (*)({', '.join(kinds)}))address;\n#endif",
            f"{returned} result = 0; i32 ended = 0;",
            f"ga_{tag}(&result, &ended, {', '.join(passed)});",
            "out = Out(result); return ended; } }; }\n",
        ]
        return Generated("\n".join(lines), functools.cache(self._device_code))

    def _device_code(self, capability: tuple[int, int]) -> bytes:
        try:
            from numba import cuda
            from numba.cuda.np.numpy_support import carray
        except ImportError:
            raise BackendUnavailableError(
                "ga.jit on a GPU needs numba-cuda. Install it for your driver: "
                'pip install "numba-cuda[cu12]" or pip install "numba-cuda[cu13]"'
            ) from None
        decorate = cuda.jit(device=True)
        call = decorate(self.caller(with_helpers(self._function, decorate, {})))
        linkage = {"abi": "c", "abi_info": {"abi_name": f"ga_{self._tag}"}, "output": "ltoir"}
        try:
            entry = _behind_c_entry(self.entry(call, carray, on_device=True), decorate)
            with _raising_on_division_by_zero():
                code, _ = cuda.compile(
                    entry, self.entry_type(), device=True, cc=capability, **linkage
                )
            return bytes(code)
        except Exception as error:
            where = numba_errors.explained(self._function, error, on_device=True)
            raise BackendUnavailableError(f"on a GPU, ga.jit cannot compile {where}") from None


def _behind_c_entry(function: Any, decorate: Any) -> Any:
    """A function with C's linkage goes on after a callee raises, so it only passes the call on."""
    names = ", ".join(inspect.signature(function).parameters)
    return _defined(f"def made({names}): inner({names})", inner=decorate(function))


@contextlib.contextmanager
def _raising_on_division_by_zero() -> Iterator[None]:
    """numba-cuda offers Python's error model only with `debug`, which turns optimisation off."""
    from numba.cuda import compiler

    def compile_extra(*arguments: Any, flags: Any, **keywords: Any) -> Any:
        flags.error_model = "python"
        return original(*arguments, flags=flags, **keywords)

    with compiler.global_compiler_lock:  # so no other thread compiles meanwhile
        original, compiler.compile_extra = compiler.compile_extra, compile_extra
        try:
            yield
        finally:
            compiler.compile_extra = original


def _defined(source: str, **scope: Any) -> Any:
    exec(source, scope := {"__name__": __name__, **scope})
    return scope["made"]
