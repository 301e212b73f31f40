"""Compiles C++ with the host's compiler, into a cache of shared libraries."""

import ctypes
import functools
import hashlib
import os
import platform
import shlex
import shutil
import subprocess
import tempfile
import warnings
from dataclasses import dataclass, replace
from pathlib import Path

from gpuanneal.errors import BackendUnavailableError
from gpuanneal.toolchain.machine import processor

CACHE_VARIABLE = "GPUANNEAL_CACHE_DIR"
_HOW_TO_INSTALL = "Install g++ or clang++ (apt install g++; xcode-select --install), or set CXX"
# No contraction and no fast-math: every operation rounds as it does in NumPy.
_FLAGS = (
    *("-std=c++17", "-O3", "-shared", "-fPIC", "-pthread", "-fno-exceptions", "-fno-rtti"),
    *("-ffp-contract=off", "-fno-math-errno", "-fno-trapping-math"),
)
_GCC_FLAGS = (
    # Its redundancy elimination can stop its own vectoriser.
    "-fno-tree-pre",
    # Interleaves independent chains of operations.
    *("-fschedule-insns", "-fsched-pressure"),
    # These shorten the compile.
    *("-fno-peel-loops", "--param=vect-epilogues-nomask=0"),
)
_PROBE = """#include <pthread.h>
static_assert(__cplusplus >= 201703L);
extern "C" int is_gcc() {
#ifdef __clang__
  return 0;
#endif
  return 1;
}
"""


@dataclass(frozen=True)
class Compiler:
    command: tuple[str, ...]
    # Changes when the compiler is replaced.
    stamp: str
    cache: Path

    def load(self, source: str) -> ctypes.CDLL:
        key = repr((source, self.command, self.stamp, processor()))
        name = hashlib.sha256(key.encode()).hexdigest()[:32] + ".so"
        if _is_whole(self.cache / name):
            try:
                return ctypes.CDLL(str(self.cache / name))
            except OSError:
                pass  # built again below
        try:
            self.cache.mkdir(parents=True, exist_ok=True, mode=0o700)
            return self._build(source, self.cache, name)
        except OSError as error:
            complaint = f"cannot use the kernel cache {self.cache}: {error.strerror or error}"
            advice = f"Set {CACHE_VARIABLE} to a folder that can be written"
            if os.environ.get(CACHE_VARIABLE):
                raise BackendUnavailableError(f"{complaint}. {advice}") from None
            _warn_once(f"{complaint}, so every process compiles afresh. {advice}")
        try:
            with tempfile.TemporaryDirectory(prefix="gpuanneal-") as folder:
                return self._build(source, Path(folder), name)
        except OSError:
            raise BackendUnavailableError(f"{complaint}. {advice}") from None

    def _build(self, source: str, folder: Path, name: str) -> ctypes.CDLL:
        # Each process builds apart and renames, so none ever loads half a file.
        with tempfile.TemporaryDirectory(dir=folder) as scratch:
            built = Path(scratch, name)
            self._run(source, built)
            size = Path(scratch, "size")
            size.write_text(str(built.stat().st_size))
            size.replace((folder / name).with_suffix(".size"))
            built.replace(folder / name)
        return ctypes.CDLL(str(folder / name))

    def _run(self, source: str, output: Path) -> None:
        command = [*self.command, "-x", "c++", "-", "-o", str(output)]
        try:
            done = subprocess.run(command, input=source.encode(), capture_output=True, check=False)
        except OSError as error:
            raise BackendUnavailableError(f"cannot run {command[0]}: {error.strerror}") from None
        if done.returncode == -2:
            raise KeyboardInterrupt
        if done.returncode or not output.exists():
            lines = done.stderr.decode(errors="replace").splitlines()
            errors = [line for line in lines if "error" in line] or lines or ["no output"]
            raise BackendUnavailableError(
                f"the C++ compiler {command[0]} failed: {errors[0][:400]}. {_HOW_TO_INSTALL}"
            ) from RuntimeError("\n".join(lines))


def find_compiler() -> Compiler:
    """A compiler that is known to work, so that "auto" can still choose another backend."""
    return _probed(*(os.environ.get(name, "") for name in ("CXX", "PATH", CACHE_VARIABLE)))


@functools.cache
def _probed(cxx: str, search_path: str, cache: str) -> Compiler:
    """Searches once for each setting of the variables that matter."""
    compiler = _first_on_path(shlex.split(cxx))
    if not compiler.load(_PROBE).is_gcc():
        return compiler
    return replace(compiler, command=(*compiler.command, *_GCC_FLAGS))


def _first_on_path(asked: list[str]) -> Compiler:
    for name, *options in [asked] if asked else [["g++"], ["clang++"], ["c++"]]:
        if path := shutil.which(name):
            status = os.stat(path)
            stamp = f"{os.path.realpath(path)} {status.st_size} {status.st_mtime_ns}"
            # The user's options come last, so that they win.
            return Compiler((path, *_FLAGS, *_target_flags(), *options), stamp, cache_folder())
    missing = f"CXX names {asked[0]}, which was not found" if asked else "no C++ compiler was found"
    raise BackendUnavailableError(f"{missing}. {_HOW_TO_INSTALL}")


def cache_folder() -> Path:
    if chosen := os.environ.get(CACHE_VARIABLE):
        return Path(chosen).absolute()
    import platformdirs

    return platformdirs.user_cache_path("gpuanneal")


def _target_flags() -> tuple[str, ...]:
    if platform.machine().lower() in ("x86_64", "amd64"):
        return "-march=native", "-mprefer-vector-width=512"
    return ()


def _is_whole(library: Path) -> bool:
    """A library cut short by a crash would kill the process that maps it."""
    try:
        return library.with_suffix(".size").read_bytes() == b"%d" % library.stat().st_size
    except OSError:
        return False


@functools.cache
def _warn_once(message: str) -> None:
    warnings.warn(message, stacklevel=1)
