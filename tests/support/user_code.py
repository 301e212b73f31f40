"""One cost, its delta and a move, written in each way that users can."""

import numpy as np

import gpuanneal as ga

DATA = {"d": np.random.default_rng(1).integers(1, 99, (40, 40)), "toll": 2}


def link(x, k, d):
    return d[x[k - 1], x[k]]


@ga.jit
def length(x, toll, d):
    total = 0
    for k in range(len(x)):
        total += link(x, k, d) + toll
    return total


@ga.jit
def change(x, y, changed, d, toll):
    total = 0
    for at, k in enumerate(changed):
        total += link(y, k, d) - link(x, k, d)
        following = (k + 1) % len(x)
        if changed[(at + 1) % len(changed)] != following:
            total += link(y, following, d) - link(x, following, d)
    return total


@ga.jit
def swap(x, u):
    a, b = int(u[0] * len(x)), int(u[1] * len(x))
    x[a], x[b] = x[b], x[a]


SOURCE = ga.cpp("""
#include <cmath>
long link(State x, int k) { return d[x[k ? k - 1 : x.size() - 1]][x[k]]; }

long cost(State x) {
  long total = 0;
  for (int k = 0; k < x.size(); ++k) total += link(x, k) + toll;
  return total + long(floor(sqrt(0.5)));
}

long delta(State x, State y, Positions changed) {
  long total = 0;
  for (int at = 0; at < changed.size(); ++at) {
    const int k = changed[at], following = (k + 1) % x.size();
    total += link(y, k) - link(x, k);
    if (changed[(at + 1) % changed.size()] != following)
      total += link(y, following) - link(x, following);
  }
  return total;
}
""")
CPP_SWAP = ga.cpp("""
void move(Proposal x, Uniforms u) {
  const int a = u[0] * x.size(), b = u[1] * x.size(), held = x[a];
  x[a] = x[b];
  x[b] = held;
}
""")


def as_arrays(x, d, toll):
    return d[x[:, :-1], x[:, 1:]].sum(axis=1) + d[x[:, -1], x[:, 0]] + toll * x.shape[1]


def tour(cost, **keywords):
    return ga.Problem(ga.Permutation(40), cost, data=DATA, **keywords)


def swap_rows(x, u):
    for row, numbers in zip(x, u, strict=True):
        swap(row, numbers)
