"""QUBOs whose constraints are folded in as penalties, as their users write them.

Each function takes a random generator, and gives a matrix Q and an offset.
"""

import numpy as np


def squared(rows, targets):
    """Σ (row·x − target)²."""
    rows = np.atleast_2d(rows)
    targets = np.broadcast_to(targets, len(rows))
    return rows.T @ rows - 2 * np.diag(targets @ rows), targets @ targets


def with_penalty(objective, weight, rows, targets):
    penalty, offset = squared(rows, targets)
    return objective + weight * penalty, weight * offset


def both_ways(size):
    eye, ones = np.eye(size, dtype=int), np.ones(size, int)
    return np.vstack([np.kron(eye, ones), np.kron(ones, eye)])


def distances(draw, count, side):
    points = side * draw.random((count, 2))
    return np.rint(np.linalg.norm(points[:, None] - points, axis=2)).astype(int)


def edges(draw, vertices, degree):
    return np.triu(draw.random((vertices, vertices)) < degree / vertices, 1).astype(int)


def tour(draw, cities=22):
    lengths, following = distances(draw, cities, 100), np.roll(np.eye(cities, dtype=int), 1, 1)
    return with_penalty(np.kron(following, lengths), lengths.max(), both_ways(cities), 1)


def assignment(draw, places=25):
    flows, lengths = np.triu(draw.integers(0, 10, (places, places)), 1), distances(draw, places, 8)
    weight = (flows + flows.T).sum(axis=1).max() * lengths.max() // 2
    return with_penalty(np.kron(flows, lengths), weight, both_ways(places), 1)


def colouring(draw, vertices=150, colours=6):
    clashes = np.kron(edges(draw, vertices, 24), np.eye(colours, dtype=int))
    return with_penalty(clashes, 25, np.kron(np.eye(vertices, dtype=int), np.ones(colours, int)), 1)


def portfolio(draw, assets=300, held=30):
    exposures = draw.normal(0, 0.3, (assets, 10)) + 0.1
    risk = exposures @ exposures.T + np.diag(draw.uniform(0.1, 0.5, assets))
    objective = 0.2 * risk - np.diag(draw.uniform(0, 1.2, assets))
    return with_penalty(objective, 10, np.ones(assets), held)


def independent_set(draw, vertices=900):
    return 2 * edges(draw, vertices, 22) - np.eye(vertices, dtype=int), 0


def knapsack(draw, items=120):
    values, weights = draw.integers(10, 100, items), draw.integers(5, 50, items)
    capacity = int(weights.sum() * 0.3)
    slack = 2 ** np.arange(capacity.bit_length())
    objective = -np.diag(np.concatenate([values, 0 * slack]))
    return with_penalty(objective, values.max(), np.concatenate([weights, slack]), capacity)


KINDS = tour, assignment, colouring, portfolio, independent_set, knapsack


def shuffled(kind, seed):
    """With its variables in a random order."""
    draw = np.random.default_rng(seed)
    matrix, offset = kind(draw)
    order = draw.permutation(len(matrix))
    return matrix[np.ix_(order, order)], offset
