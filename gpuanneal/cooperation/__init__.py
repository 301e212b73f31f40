"""Ways for chains to help each other."""

from gpuanneal.cooperation.base import Cooperation
from gpuanneal.cooperation.population import PopulationAnnealing
from gpuanneal.cooperation.tempering import ParallelTempering

__all__ = ["Cooperation", "ParallelTempering", "PopulationAnnealing"]
