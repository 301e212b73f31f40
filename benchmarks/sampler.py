"""The dimod sampler against dwave-samplers and OpenJij, on one core."""

import math
import os
import statistics

os.environ["OMP_NUM_THREADS"] = "1"  # OpenJij reads it on import

import dimod
import numpy as np
import openjij
from common import arguments, optima, table, timed
from dwave.samplers import SimulatedAnnealingSampler

from gpuanneal.dimod import AnnealingSampler
from gpuanneal.dimod.models import as_problem
from gpuanneal.solving.temperatures import cooling

OURS, NEAL, JIJ = AnnealingSampler(), SimulatedAnnealingSampler(), openjij.SASampler()


def model(data, name):
    """The model, and the energy of its best-known state."""
    folder = data / ("gset" if name.startswith("G") else "qubo")
    best = optima(folder)[name]
    i, j, w = np.loadtxt(next(folder.glob(f"{name}.*")), skiprows=1, dtype=int).T
    if name.startswith("G"):
        vectors = np.zeros(max(i.max(), j.max())), (i - 1, j - 1, w), 0, "SPIN"
        return dimod.BQM.from_numpy_vectors(*vectors), w.sum() - 2 * best
    vectors = (
        np.bincount(i[i == j] - 1, w[i == j], j.max()),
        (i[i != j] - 1, j[i != j] - 1, 2 * w[i != j]),
    )
    return dimod.BQM.from_numpy_vectors(*vectors, 0, "BINARY"), -best


def speed_rows(data, rounds):
    """Both run 1000 sweeps of one geometric schedule. They take turns, to meet the same noise."""
    ratios = []
    for name in ("G1", "G11", "G14", "G22", "G55"):
        bqm, _ = model(data, name)
        OURS.sample(bqm, num_reads=512, num_sweeps=1, threads=1)
        reads = (512 if len(bqm) <= 2000 else 256), 16
        rates, energies = ([], []), ([], [])
        for seed in range(rounds):
            for side, (sampler, extra) in enumerate(((OURS, {"threads": 1}), (NEAL, {}))):
                options = {"num_reads": reads[side], "seed": seed, **extra}
                seconds, samples = timed(lambda s=sampler, b=bqm, o=options: s.sample(b, **o))
                rates[side].append(reads[side] * 1000 * len(bqm) / seconds / 1e6)
                energies[side].extend(samples.record.energy)
        ours, theirs = map(statistics.median, rates)
        ratios.append(ours / theirs)
        means = (f"{np.mean(e):.1f} ± {np.std(e) / math.sqrt(len(e)):.1f}" for e in energies)
        yield name, f"{ours:.0f}", f"{theirs:.1f}", f"{ratios[-1]:.1f}", *means
    yield "geometric mean", "", "", f"{statistics.geometric_mean(ratios):.1f}", "", ""


def time_to_solution(sample, bqm, best, batch, seconds):
    """The least over a grid of sweeps, with those sweeps and the hits that it rests on."""
    found = []
    for sweeps in (100, 300, 1000, 3000, 10_000):
        spent, hits, reads = 0.0, 0, 0
        while spent < seconds:
            count = max(1, batch * 1000 // sweeps) if batch < 64 else batch
            took, samples = timed(lambda c=count, s=sweeps: sample(bqm, num_reads=c, num_sweeps=s))
            spent, reads = spent + took, reads + count
            hits += int((samples.record.energy <= best + 1e-6).sum())
        # Fewer hits than this say little, and the least of several such estimates is biased.
        if hits >= 3:
            runs = max(1, math.log(0.01) / math.log1p(-min(0.99, hits / reads)))
            found.append((spent / reads * runs, sweeps, hits))
    return min(found, default=(math.inf, 0, 0))


def solution_rows(data, seconds):
    """The peers run at their defaults. We run at neal's, and at the temperatures of `solve`."""

    def at_defaults(bqm, **options):
        return OURS.sample(bqm, threads=1, **options)

    for name in ("G1", "G11", "G43", "bqp500-1"):
        bqm, best = model(data, name)
        problem, unit = as_problem(bqm)
        tuning = problem.solve_hints()

        def tuned(bqm, num_reads, num_sweeps, problem=problem, tuning=tuning, unit=unit):
            betas = 1 / (unit * cooling(problem, tuning, tuning.span, num_sweeps))
            return at_defaults(
                bqm, num_reads=num_reads, beta_schedule_type="custom", beta_schedule=betas
            )

        at_defaults(bqm, num_reads=512, num_sweeps=1)
        ours = [time_to_solution(s, bqm, best, 512, seconds / 4) for s in (tuned, at_defaults)]
        peers = [time_to_solution(s.sample, bqm, best, 32, seconds) for s in (NEAL, JIJ)]
        shown = [f"{t:.3g} ({s}, {h})" if h else "not reached" for t, s, h in ours + peers]
        yield name, *shown, *(f"{min(peers)[0] / time[0]:.0f}" for time in ours)


def small_call_milliseconds():
    bqm = dimod.generators.ran_r(1, 20, seed=1)
    OURS.sample(bqm)
    return 1000 * statistics.median(
        timed(lambda: OURS.sample(bqm, num_reads=1))[0] for _ in range(200)
    )


if __name__ == "__main__":
    options = arguments(__doc__, rounds=3, seconds=4.0)
    header = ("graph", "million updates a second", "dwave-samplers", "ratio")
    table((*header, "mean energy", "dwave-samplers"), speed_rows(options.data, options.rounds))
    print(f"One read of 20 variables: {small_call_milliseconds():.1f} ms\n")
    if options.seconds:
        print("Seconds to the best known with 99% confidence (sweeps, hits):\n")
        header = ("model", "tuned", "neal's defaults", "dwave-samplers", "OpenJij")
        rows = solution_rows(options.data, options.seconds)
        table((*header, "ratio, tuned", "ratio, defaults"), rows)
