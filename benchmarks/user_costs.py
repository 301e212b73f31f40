"""A user's own costs against the same under simanneal, on one core."""

import statistics
from random import random

import numpy as np
import simanneal_peers as peers
from common import arguments, table
from engine import rate

import gpuanneal as ga

SOURCE = """
double cost(State x) {
  double total = 0;
  for (int k = 0, previous = x[x.size() - 1]; k < x.size(); previous = x[k++])
    total += d(previous, x[k]);
  return total;
}"""


# Each runs as it is on both sides: on arrays when compiled, and on nested lists for simanneal.
def tour_length(x, d):
    total = 0.0
    for k in range(len(x)):
        total += d[x[k - 1]][x[k]]
    return total


def assignment_cost(x, d):
    total = 0.0
    for k in range(len(x)):
        total += d[k][x[k]]
    return total


def attacks(x, d):
    count = 0
    for i in range(len(x)):
        for j in range(i + 1, len(x)):
            if abs(x[i] - x[j]) == j - i:
                count += 1
    return count


class Swapping(peers.Peer):
    Tmax, Tmin = 1.0, 0.01

    def __init__(self, function, size, table):
        self.function, self.size, self.table = function, size, table.tolist()
        super().__init__(list(range(size)))

    def energy(self):
        return self.function(self.state, self.table)

    def move(self):
        state, i, j = self.state, int(random() * self.size), int(random() * self.size)
        state[i], state[j] = state[j], state[i]


def compared(name, way, problem, peer, rounds, **settings):
    """They take turns, to meet the same noise."""
    turns = [
        (rate(problem, threads=1, **settings), peer().steps_per_second(30_000))
        for _ in range(rounds)
    ]
    ours, theirs = map(statistics.median, zip(*turns, strict=True))
    return name, way, f"{ours / 1e6:.1f}", f"{theirs / 1e6:.3f}", round(ours / theirs)


def rows(rounds):
    points = np.random.default_rng(1).random((50, 2))
    d = np.linalg.norm(points[:, None] - points, axis=2)

    def fused(name, way, cost, function, size):
        problem = ga.Problem(ga.Permutation(size), cost, data={"d": d})
        settings = {"chains": 64, "steps": 50_000, "backend": "native"}
        return compared(name, way, problem, lambda: Swapping(function, size, d), rounds, **settings)

    ratios = []
    for name, function, size in (
        ("a tour of 50", tour_length, 50),
        ("an assignment of 50", assignment_cost, 50),
        ("24 queens", attacks, 24),
    ):
        yield (row := fused(name, "`ga.jit`", ga.jit(function), function, size))
        ratios.append(row[-1])
    yield "geometric mean", "`ga.jit`", "", "", round(statistics.geometric_mean(ratios))
    yield fused("a tour of 50", "`ga.cpp`", ga.cpp(SOURCE), tour_length, 50)
    ones = ga.Problem(ga.Bits(64), lambda x: x.sum(axis=1))
    for backend in ("numpy", "native"):
        way, settings = f"array code on `{backend}`", {"chains": 4096, "steps": 1000}
        yield compared(
            "64 bits, summed",
            way,
            ones,
            lambda: peers.FullOneMax(64),
            rounds,
            backend=backend,
            **settings,
        )


if __name__ == "__main__":
    options = arguments(__doc__, rounds=5)
    table(("cost", "as", "million steps a second", "simanneal", "ratio"), rows(options.rounds))
