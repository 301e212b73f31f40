"""The figures of Tables 1 to 4 of Cicirello 2020, which the tests check too."""

import math
from typing import NamedTuple

import gpuanneal as ga


class Cell(NamedTuple):
    """The paper's optimized variant: the mean and the spread of 100 runs."""

    problem: ga.Problem
    steps: int
    mean: float
    spread: float

    def tolerance(self, chains: int) -> float:
        return 4 * self.spread * math.sqrt(1 / 100 + 1 / chains)

    def __str__(self) -> str:
        return f"{type(self.problem).__name__}-{self.steps}"


ONE_MAX = ga.problems.OneMax(20480)
BOUND_MAX = ga.problems.BoundMax(650, 127)
HAYSTACK = ga.problems.Haystack(800)
ROOTS = ga.problems.PolynomialRoots([12500, -2500, -5, 1])
CELLS = [
    Cell(ONE_MAX, 10**4, 6417.28, 68.51),
    Cell(ONE_MAX, 10**5, 888.75, 32.86),
    Cell(ONE_MAX, 10**6, 12.56, 3.25),
    Cell(BOUND_MAX, 10**4, 552.11, 8.84),
    Cell(BOUND_MAX, 10**5, 189.47, 10.12),
    Cell(BOUND_MAX, 10**6, 11.60, 3.19),
    Cell(HAYSTACK, 10**4, 774.73, 4.95),
    Cell(HAYSTACK, 10**5, 587.15, 11.06),
    Cell(HAYSTACK, 10**6, 179.29, 13.03),
    Cell(ROOTS, 10**5, 5.888e-3, 6.479e-3),
    Cell(ROOTS, 10**6, 6.079e-4, 5.761e-4),
    # The table gives one digit of these. Their spread is taken as their mean, as in those above.
    Cell(ROOTS, 10**7, 5e-5, 5e-5),
    Cell(ROOTS, 10**8, 1e-5, 1e-5),
]
