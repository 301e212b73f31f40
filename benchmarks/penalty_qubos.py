"""`solve` on penalty QUBOs, beside D-Wave's tabu search and neal: one core each, equal seconds."""

import time

import dimod
import numpy as np
from common import arguments, table
from dwave.samplers import SimulatedAnnealingSampler, TabuSampler
from penalty_models import KINDS, shuffled

import gpuanneal as ga

options = arguments(__doc__, seconds=2.0, instances=3)


def tabu(model, seed):
    """The better of one long search and ten short ones."""
    return min(
        TabuSampler()
        .sample(model, num_reads=reads, timeout=int(1000 * options.seconds / reads), seed=seed)
        .first.energy
        for reads in (1, 10)
    )


def neal(model, seed):
    """The better of many reads of its default length, and one read that fills the time."""
    sampler, began = SimulatedAnnealingSampler(), time.perf_counter()
    reads = sampler.sample(
        model,
        num_reads=10_000,
        seed=seed,
        interrupt_function=lambda: time.perf_counter() - began > options.seconds,
    )
    return min(
        reads.first.energy,
        sampler.sample(model, num_sweeps=1000 * len(reads), seed=seed).first.energy,
    )


def row(kind):
    found = []
    for seed in range(options.instances):
        matrix, offset = shuffled(kind, seed)
        model = dimod.BQM(matrix, "BINARY")
        model.offset = offset
        ours = ga.solve(model, time_limit=options.seconds, threads=1, seed=seed, backend="native")
        found.append([ours.objective, tabu(model, seed), neal(model, seed)])
    ours, *peers = np.array(found).T
    no_worse = (ours <= np.min(peers, axis=0) + 1e-6).sum()
    means = (f"{mean:.6g}" for mean in np.mean(found, axis=0))
    return kind.__name__.replace("_", " "), len(matrix), *means, f"{no_worse} of {len(found)}"


table(["model", "variables", "gpuanneal", "tabu", "neal", "no worse than both"], map(row, KINDS))
