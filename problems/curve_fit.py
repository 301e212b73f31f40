"""Fits a damped wave, whose frequency has many local minima, with a cost in C++."""

import numpy as np

import gpuanneal as ga

SQUARES = """
double cost(State x) {
  double total = 0;
  for (int k = 0; k < arg0.size(); ++k) {
    const double time = arg0[k], wave = x[0] * exp(-x[1] * time) * sin(x[2] * time + x[3]);
    total += pow(wave - arg1[k], 2);
  }
  return total;
}
"""

times = np.linspace(0, 5, 200)
noise = np.random.default_rng(1).normal(0, 0.05, 200)
heights = 2 * np.exp(-0.4 * times) * np.sin(23 * times + 1) + noise

bounds = [(0, 5), (0, 2), (1, 60), (-np.pi, np.pi)]
result = ga.minimize(ga.cpp(SQUARES), bounds, args=(times, heights), seed=1)
print("amplitude {:.1f}, damping {:.1f}, frequency {:.1f}, phase {:.1f}".format(*result.x))
