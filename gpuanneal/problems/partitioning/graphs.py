"""The three kinds of graph on which Lam and Delosme 1988 test bisection."""

import math

import numpy as np

from gpuanneal import checks
from gpuanneal.arrays import Array
from gpuanneal.problems.terms import Terms

_MOST_VERTICES, _MOST_EDGES = 2**24, 2**27


def random_graph(n: int, degree: float, seed: int | None) -> Terms:
    n, degree = _checked(n, degree)
    generator, pairs = np.random.default_rng(seed), n * (n - 1) // 2
    chosen = generator.choice(pairs, generator.binomial(pairs, degree / (n - 1)), replace=False)
    firsts = np.arange(n).cumsum()
    rows = np.searchsorted(firsts, chosen, side="right")
    return _unweighted(n, rows, chosen - firsts[rows - 1])


def geometric_graph(n: int, degree: float, seed: int | None) -> tuple[Terms, Array]:
    from scipy.spatial import KDTree

    n, degree = _checked(n, degree)
    points = np.random.default_rng(seed).random((n, 2))
    pairs = KDTree(points).query_pairs(math.sqrt(degree / (n * math.pi)), output_type="ndarray")
    return _unweighted(n, pairs[:, 0], pairs[:, 1]), points


def hierarchical_graph(levels: int) -> Terms:
    n = 4 ** checks.integer("levels", levels, 1, 12)
    cycles = np.concatenate([np.arange(0, n, 4**k).reshape(-1, 4) for k in range(int(levels))])
    return _unweighted(n, cycles.ravel(), np.roll(cycles, 1, axis=1).ravel())


def _checked(n: int, degree: float) -> tuple[int, float]:
    n, degree = checks.integer("n", n, 2, _MOST_VERTICES), checks.positive("degree", degree)
    if degree > (most := min(n - 1, 2 * _MOST_EDGES // n)):
        raise ValueError(f"degree must be at most {most} for {n} vertices, not {degree}")
    return n, degree


def _unweighted(n: int, rows: Array, columns: Array) -> Terms:
    return Terms(n, rows.astype(np.int64), columns.astype(np.int64), np.ones(len(rows), np.int64))
