"""`solve` on the Gset and Beasley files, and the memory of a model of a million variables."""

import statistics

from common import PEAK_MEGABYTES, arguments, in_new_process, optima, table

import gpuanneal as ga

MILLION = f"""
import numpy as np, scipy.sparse, gpuanneal as ga
n = 10**6
draw = np.random.default_rng(1).integers
J = scipy.sparse.coo_array((2 * draw(0, 2, 3 * n) - 1, draw(0, n, (2, 3 * n))), (n, n))
ga.anneal(ga.problems.Ising(None, J), chains=64, steps=10 * n, backend="native")
print({PEAK_MEGABYTES})
"""


def gset_rows(folder, seconds):
    gaps = []
    for name, best in optima(folder).items():
        problem = ga.load(folder / f"{name}.txt")
        cut = ga.solve(problem, time_limit=seconds, seed=1).objective
        gaps.append(100 * (1 - cut / best))
        yield name, problem.space.size, f"{best:.0f}", cut, f"{gaps[-1]:.3f}"
    yield "mean", "", "", "", f"{statistics.mean(gaps):.3f}"


def beasley_rows(folder):
    listed = optima(folder)
    for path in sorted(folder.glob("bqp*")):
        # The .sparse files are negated; the .qubo files are to be maximised.
        result = ga.solve(ga.load(path, maximize=path.suffix == ".qubo"), time_limit=1, seed=1)
        yield path.name, f"{listed[path.stem.replace('_', '-')]:.0f}", -result.best_cost


if __name__ == "__main__":
    options = arguments(__doc__, seconds=10.0, longest=60.0)
    header = ("graph", "vertices", "best known", "cut", "gap, %")
    table(header, gset_rows(options.data / "gset", options.seconds))
    if options.longest:
        largest = ga.load(options.data / "gset" / "G81.txt")
        cut = ga.solve(largest, time_limit=options.longest, seed=1).objective
        print(f"G81 in {options.longest:g} s: {cut}\n")
    table(("file", "listed", "found in 1 s"), beasley_rows(options.data / "qubo"))
    print(f"10^6 variables, 3·10^6 couplings, 64 chains: {in_new_process(MILLION):.0f} MB at peak")
