"""What `native` and `cuda` share: a backend that compiles the kernels and launches them."""

from abc import abstractmethod
from collections.abc import Callable
from typing import Any, TypeAlias

from gpuanneal.arrays import Array, DeviceArray, DType
from gpuanneal.backends.base import Backend
from gpuanneal.backends.layout import Layout
from gpuanneal.backends.program import Program
from gpuanneal.backends.shapes import LaunchShape
from gpuanneal.backends.spec import KernelSpec

# launch(entry point, arguments, chains, rough count of steps in all)
Launch: TypeAlias = Callable[[str, list[Any], int, int], None]


class CompiledBackend(Backend):
    # Whether a launch returns before it has ended.
    is_asynchronous = False

    def layout(self, spec: KernelSpec, chains: int) -> Layout:
        return Layout(spec, chains, self.shape(spec, chains))

    @abstractmethod
    def shape(self, spec: KernelSpec, chains: int) -> LaunchShape:
        """How this backend's threads will share these chains."""

    @abstractmethod
    def load(self, program: Program) -> Launch: ...

    @abstractmethod
    def zeros(self, size: int, dtype: DType) -> DeviceArray: ...

    @abstractmethod
    def to_device(self, array: Array) -> DeviceArray:
        """A flat array that kernels can read."""

    def constant(self, array: Array) -> DeviceArray:
        """As `to_device`, for data that no kernel writes to, and that batches can share."""
        return self.to_device(array)

    def write(self, to: DeviceArray, array: Array) -> None:
        """Fills a flat array on the device from one of the same length and type."""
        to[:] = array

    @abstractmethod
    def argument(self, value: Any) -> Any:
        """A NumPy scalar or a device array, in the form that a launch takes."""

    def wait(self) -> None:
        """Returns when every launch has ended."""
