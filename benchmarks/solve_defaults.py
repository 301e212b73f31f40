"""`solve` against `anneal`'s defaults at equal time, and on a cost in other units."""

import statistics

import numpy as np
from common import arguments, optima, table, timed
from lam_tables import BOUND_MAX, HAYSTACK, ONE_MAX, ROOTS

import gpuanneal as ga


def spin_glass(size):
    """Sherrington and Kirkpatrick's: every pair is coupled."""
    return ga.problems.Ising(None, np.triu(np.random.default_rng(1).normal(size=(size, size)), 1))


def built_in(data):
    optima(data / "wtsds")
    problems = [ONE_MAX, BOUND_MAX, HAYSTACK, ROOTS]
    problems += [ga.load(data / "wtsds" / "wt_sds_41.instance"), ga.load(data / "gset" / "G22.txt")]
    problems += [ga.load(data / "qubo" / "bqp500-1.sparse"), spin_glass(500)]
    files = "tsplib/pcb442.tsp", "qaplib/tai50a.dat", "knapsack/knapPI_3_1000_1000_1"
    problems += [ga.load(data / name) for name in (*files, "floorplan/n10.blocks")]
    problems += [ga.problems.Bisection.random(1000, 5, seed=1)]
    return {type(problem).__name__: problem for problem in problems}


def against_anneal(problems, seeds):
    """`anneal` runs to its end, and `solve` gets the time that took."""
    for name, problem in problems.items():
        annealed = [ga.anneal(problem, seed=seed) for seed in range(seeds)]
        limit = statistics.median(result.seconds for result in annealed)
        ga.solve(problem, time_limit=limit)  # compiles what a search of that length needs
        solved = [
            timed(lambda p=problem, t=limit, s=seed: ga.solve(p, time_limit=t, seed=s))
            for seed in range(seeds)
        ]
        yield (
            name,
            f"{limit:.2f}",
            f"{statistics.mean(result.best_cost for result in annealed):.6g}",
            f"{statistics.mean(result.best_cost for _, result in solved):.6g}",
            f"{max(seconds for seconds, _ in solved):.2f}",
        )


def in_other_units(jobs, seeds):
    for unit in (1e-6, 1, 1e6):
        times = jobs.process_times, jobs.weights * unit, jobs.due_dates
        fused = ga.problems.WeightedTardiness(*times, jobs.setup_times, jobs.initial_setups)
        array = ga.Problem(jobs.space, lambda x, unit=unit: jobs.price(x) * unit)
        means = (
            statistics.mean(ga.solve(p, steps=steps, seed=s).best_cost / unit for s in range(seeds))
            for p, steps in ((fused, 100_000), (array, 5000))
        )
        yield f"{unit:g}", *(f"{mean:.0f}" for mean in means)


if __name__ == "__main__":
    options = arguments(__doc__, seeds=3)
    problems = built_in(options.data)
    header = ("problem", "seconds", "`anneal`'s cost", "`solve`'s cost", "`solve`'s wall time")
    table(header, against_anneal(problems, options.seeds))
    header = ("unit", "wt_sds_41 with scaled weights", "as a scaled array cost")
    table(header, in_other_units(problems["WeightedTardiness"], options.seeds))
