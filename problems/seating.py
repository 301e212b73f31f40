"""Seats 32 guests at tables of 8, by who likes whom. Constraints are penalties."""

import numpy as np

import gpuanneal as ga

GUESTS, SEATS = 32, 8


@ga.jit
def unhappiness(x, liking, feuds, penalty):
    """`x` lists the guests seat by seat."""
    total = 0
    for seat in range(len(x)):
        for other in range(seat - seat % SEATS, seat):
            guest, neighbour = x[seat], x[other]
            total += penalty * feuds[guest, neighbour] - liking[guest, neighbour]
    return total


draw = np.random.default_rng(1)
liking = np.triu(draw.integers(0, 10, (GUESTS, GUESTS)), 1)
feuds = np.triu(draw.random((GUESTS, GUESTS)) < 0.08, 1)
liking, feuds = liking + liking.T, feuds | feuds.T
# More than one swap can gain, so that ending a feud always pays. Far more would freeze the chains.
penalty = 2 * (SEATS - 1) * liking.max()

data = {"liking": liking, "feuds": feuds, "penalty": penalty}
result = ga.solve(ga.Problem(ga.Permutation(GUESTS), unhappiness, data=data), time_limit=1, seed=1)
tables = np.sort(result.best_state.reshape(-1, SEATS))
# A penalty is no guarantee, so look.
quarrels = sum(feuds[np.ix_(table, table)].sum() for table in tables) // 2
print(f"{tables}\nliking {-result.best_cost}, feuds at a table {quarrels}")
