"""What the moves on a tour ask of their problem."""

from abc import ABC, abstractmethod

from gpuanneal.arrays import Array
from gpuanneal.problems.base import BuiltIn
from gpuanneal.problems.tours.distances import Distances


class TourProblem(BuiltIn, ABC):
    """A state is the order of the cities, and the kernel's cache holds each city's position."""

    # Whether every distance is the same both ways.
    symmetric: bool

    @property
    @abstractmethod
    def roads(self) -> Distances:
        """The distances that moves go by. Every tour's length is off by the same amount."""

    @abstractmethod
    def neighbours(self, count: int, *, nearest: bool = False) -> Array:
        """For each city, `count` likely ones to go to next, or just the nearest, by distance."""
