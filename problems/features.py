"""Chooses the 5 of 60 features that best explain a target, with a cost in array code."""

import numpy as np

import gpuanneal as ga

FEATURES, CHOSEN = 60, 5


def residual(x, gram, moments, total):
    """The sum of squares that a linear fit on each row's features leaves."""
    columns = x.nonzero()[1].reshape(-1, CHOSEN)
    right = moments[columns]
    weights = np.linalg.solve(gram[columns[:, :, None], columns[:, None, :]], right[:, :, None])
    return total - (weights[:, :, 0] * right).sum(axis=1)


draw = np.random.default_rng(1)
samples = draw.normal(size=(300, FEATURES)) + draw.normal(size=(300, 1))
target = samples[:, [3, 14, 15, 41, 59]] @ [2, -1, 1, 3, -2] + draw.normal(size=300)

data = {"gram": samples.T @ samples, "moments": samples.T @ target, "total": target @ target}
problem = ga.Problem(ga.Bits(FEATURES, ones=CHOSEN), residual, data=data)
result = ga.solve(problem, steps=3000, seed=1)
print(f"features {result.best_state.nonzero()[0].tolist()}, residual {result.best_cost:.1f}")
