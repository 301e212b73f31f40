"""Ways for chains to help each other."""

from gpuanneal.cooperation.base import Cooperation
from gpuanneal.cooperation.merging import Merging
from gpuanneal.cooperation.population import PopulationAnnealing
from gpuanneal.cooperation.tempering import ParallelTempering

__all__ = ["Cooperation", "Merging", "ParallelTempering", "PopulationAnnealing"]
