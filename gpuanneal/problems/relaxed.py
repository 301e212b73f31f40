"""Problems whose chains may break a constraint on the way, though no answer does."""

from abc import ABC, abstractmethod
from typing import ClassVar

from gpuanneal.arrays import Array
from gpuanneal.problems.base import BuiltIn
from gpuanneal.rng import Streams


class Relaxed(BuiltIn, ABC):
    """Chains walk on `energy`. A chain's best is the cheapest admitted state that it has visited.

    So every start must be admitted, and `price` must put any other state above all admitted ones.
    """

    # What `admits` tests, for messages.
    requirement: ClassVar[str]

    @abstractmethod
    def admits(self, states: Array) -> Array: ...

    @abstractmethod
    def energy(self, states: Array) -> Array:
        """The cost with a mild penalty, as `cost_type`.

        That is single precision where it is fine enough, because doubles are slow on most GPUs.
        """

    @abstractmethod
    def draw(self, streams: Streams) -> Array:
        """A random admitted state from each stream."""

    def energies(self, states: Array) -> Array:
        return self._in_blocks(self.energy, states)
