"""A problem as a move or a schedule sees it."""

from typing import Protocol

from gpuanneal.arrays import DType
from gpuanneal.spaces.base import Space


class ProblemLike(Protocol):
    """Problems choose their moves, so moves cannot import `Problem` itself."""

    @property
    def space(self) -> Space: ...

    @property
    def value_type(self) -> DType:
        """The type in which kernels hold a state's values."""
