"""`solve` on graph bisection, with the best of 100 runs of METIS beside it."""

import numpy as np
import pymetis
from common import arguments, optima, table, timed

import gpuanneal as ga


def metis(problem):
    """The cut, and by how many vertices the sides differ: METIS need not balance exactly."""
    graph = pymetis.CSRAdjacency(problem.adjacency.indptr, problem.adjacency.indices)
    options = pymetis.Options(seed=1, ncuts=100, ufactor=1)
    cut, sides = pymetis.part_graph(2, graph, options=options)
    return cut, abs(2 * int(np.sum(sides)) - len(sides))


def graphs(folder):
    optima(folder)
    for path in sorted(set(folder.iterdir()) - {folder / "optima.tsv"}):
        yield path.name, ga.load(path)
    for size in (10_000, 100_000, 200_000):
        yield "geometric, degree 8", ga.problems.Bisection.geometric(size, 8, seed=1)
    yield "hierarchical", ga.problems.Bisection.hierarchical(7)


def rows(folder, seconds):
    for name, problem in graphs(folder):
        took, (cut, lead) = timed(lambda p=problem: metis(p))
        ours = ga.solve(problem, time_limit=seconds, seed=1).objective
        yield name, problem.space.size, ours, cut, lead, f"{took:.2f}"


if __name__ == "__main__":
    options = arguments(__doc__, seconds=5.0)
    header = ("graph", "vertices", "cut", "METIS's cut", "its imbalance", "its seconds")
    table(header, rows(options.data / "partition", options.seconds))
