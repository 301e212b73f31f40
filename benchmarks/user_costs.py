"""A user's own cost against the same under simanneal, on one core."""

import statistics
from random import random

import numba
import numpy as np
import simanneal_peers as peers
from common import arguments, table, timed
from engine import rate

import gpuanneal as ga

CITIES = 50
SOURCE = """
double cost(State x) {
  double total = 0;
  for (int k = 0, previous = x[x.size() - 1]; k < x.size(); previous = x[k++])
    total += d(previous, x[k]);
  return total;
}"""


def tour_length(x, d):
    total = 0.0
    for k in range(len(x)):
        total += d[x[k - 1], x[k]]
    return total


def tour_length_of_lists(x, d):
    total = 0.0
    for k in range(len(x)):
        total += d[x[k - 1]][x[k]]
    return total


class Tour(peers.Peer):
    Tmax, Tmin = 1.0, 0.01

    def __init__(self, function, distances):
        self.function, self.distances = function, distances
        super().__init__(list(range(CITIES)))

    def energy(self):
        return self.function(self.state, self.distances)

    def move(self):
        state, i, j = self.state, int(random() * CITIES), int(random() * CITIES)
        state[i], state[j] = state[j], state[i]


@numba.njit
def bare_loop(function, d, steps):
    """Swaps and prices, and does nothing else."""
    x, least = np.arange(CITIES), np.inf
    for step in range(steps):
        i, j = step * 7 % CITIES, step * step % 47
        x[i], x[j] = x[j], x[i]
        least = min(least, function(x, d))
    return least


def rows(rounds):
    points = np.random.default_rng(1).random((CITIES, 2))
    d = np.linalg.norm(points[:, None] - points, axis=2)
    jitted, in_cpp = (
        ga.Problem(ga.Permutation(CITIES), cost, data={"d": d})
        for cost in (ga.jit(tour_length), ga.cpp(SOURCE))
    )
    ones, compiled = ga.Problem(ga.Bits(64), lambda x: x.sum(axis=1)), numba.njit(tour_length)
    fused = {"chains": 64, "steps": 10**5, "threads": 1, "backend": "native"}
    wide = {"chains": 4096, "steps": 1000, "threads": 1}
    bare_loop(compiled, d, 1)
    runs = {
        "tour": lambda: Tour(tour_length, d).steps_per_second(30_000),
        "lists": lambda: Tour(tour_length_of_lists, d.tolist()).steps_per_second(100_000),
        "ones": lambda: peers.FullOneMax(64).steps_per_second(100_000),
        "`ga.jit`": lambda: rate(jitted, **fused),
        "`ga.cpp`": lambda: rate(in_cpp, **fused),
        "a bare Numba loop": lambda: 5e6 / timed(lambda: bare_loop(compiled, d, 5_000_000))[0],
        "array code on `numpy`": lambda: rate(ones, backend="numpy", **wide),
        "array code on `native`": lambda: rate(ones, backend="native", **wide),
    }
    turns = [{name: run() for name, run in runs.items()} for _ in range(rounds)]
    rates = {name: statistics.median(turn[name] for turn in turns) for name in runs}
    for name in list(runs)[3:]:
        cost, peer = ("64 bits, summed", "ones") if "array" in name else ("50-city tour", "tour")
        on_lists = f" ({rates[name] / rates['lists']:.0f})" * (peer == "tour")
        ratio = f"{rates[name] / rates[peer]:.0f}{on_lists}"
        yield cost, name, f"{rates[name] / 1e6:.1f}", f"{rates[peer] / 1e6:.3f}", ratio


if __name__ == "__main__":
    options = arguments(__doc__, rounds=5)
    header = "cost", "as", "million steps a second", "simanneal", "ratio (to nested lists)"
    table(header, rows(options.rounds))
