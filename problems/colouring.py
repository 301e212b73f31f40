"""Colours a graph with 4 colours. A delta looks only at the edges that a move touches."""

import numpy as np

import gpuanneal as ga

VERTICES, COLOURS = 200, 4


@ga.jit
def clashes(x, starts, neighbours):
    total = 0
    for vertex in range(len(x)):
        for other in neighbours[starts[vertex] : starts[vertex + 1]]:
            total += other < vertex and x[other] == x[vertex]
    return total


@ga.jit
def more_clashes(x, y, changed, starts, neighbours):
    total = 0
    for vertex in changed:
        for other in neighbours[starts[vertex] : starts[vertex + 1]]:
            if x[other] == y[other] or other < vertex:  # each edge once
                total += int(y[other] == y[vertex]) - int(x[other] == x[vertex])
    return total


# Edges join only vertices that differ in a hidden colouring, so one exists.
hidden = np.arange(VERTICES) % COLOURS
edges = np.triu(np.random.default_rng(1).random((VERTICES, VERTICES)) < 0.045)
edges = (edges | edges.T) & (hidden[:, None] != hidden)
data = {"starts": np.r_[0, edges.sum(axis=1).cumsum()], "neighbours": edges.nonzero()[1]}
space = ga.Integers(0, COLOURS - 1, size=VERTICES)

# A short run in check mode compares every delta with the cost.
ga.anneal(
    ga.Problem(space, clashes, delta=more_clashes, data=data, check=True), chains=4, steps=200
)

problem = ga.Problem(space, clashes, delta=more_clashes, data=data)
result = ga.solve(problem, time_limit=5, target=0, seed=1)
print(f"{result.best_state}\nclashes {result.best_cost}")
