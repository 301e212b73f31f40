"""`solve` on QAPLIB, with SciPy's `quadratic_assignment` restarted for the same time."""

import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from common import arguments, gap, optima, table
from scipy.optimize import quadratic_assignment

import gpuanneal as ga
from gpuanneal.toolchain.machine import usable_cores

LARGE = "tai50a", "tai60b", "sko100a"


def restarted(path, seconds, seed):
    """SciPy's default method, FAQ, from random starts."""
    size, *entries = np.array(path.read_text().split(), float)
    flow, distance = np.reshape(entries, (2, int(size), int(size)))
    options = {"P0": "randomized", "rng": np.random.default_rng(seed)}
    deadline, best = time.perf_counter() + seconds, np.inf
    while time.perf_counter() < deadline:
        best = min(best, quadratic_assignment(flow, distance, options=options).fun)
    return best


def rows(folder, seconds):
    cores = usable_cores()
    with ProcessPoolExecutor(cores) as pool:
        for name, best in optima(folder).items():
            problem = ga.load(path := folder / f"{name}.dat")
            if problem.space.size > 30 and name not in LARGE:
                continue
            # A proven optimum ends the run early.
            ours = ga.solve(
                problem, time_limit=seconds, seed=1, target=None if name in LARGE else best
            )
            theirs = min(pool.map(restarted, [path] * cores, [seconds] * cores, range(cores)))
            yield (
                name,
                f"{gap(ours.objective, best):.3f}",
                f"{ours.seconds:.2f}",
                f"{gap(theirs, best):.3f}",
            )


if __name__ == "__main__":
    options = arguments(__doc__, seconds=10.0)
    table(
        ("instance", "gap, %", "seconds", "SciPy's gap, %"),
        rows(options.data / "qaplib", options.seconds),
    )
