"""A dimod sampler that takes the place of `dwave.samplers.SimulatedAnnealingSampler`."""

from gpuanneal.dimod.sampler import AnnealingSampler

__all__ = ["AnnealingSampler"]
