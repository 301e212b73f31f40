"""Orders of a graph's vertices whose first half is a fair side of a bisection.

Flips of single vertices straighten a cut, but do not carry it across a large mesh. All sums here
are of integers, so that a seed gives the same orders on every machine.
"""

from typing import Any

import numpy as np

from gpuanneal import rng
from gpuanneal.arrays import Array
from gpuanneal.problems.partitioning.coarsening import Level, coarsen

COARSEST = 300
_TRIED, _KEPT, _SMOOTHINGS = 32, 4, 12
_PASSES, _MOST_MOVES, _MOST_REFINED = 3, 100, 5000
# The share of all vertices by which a coarse split may lean. Annealing evens it out.
_SLACK = 0.01
_BARRED = 2**60


def grown_orders(links: Any, count: int, seed: int) -> Array:
    """Each spreads out from a random vertex."""
    from scipy.sparse import csgraph

    size, links = links.shape[0], links.astype(bool).astype(np.float64)
    components, parts = csgraph.connected_components(links, directed=False)
    orders = []
    for side_seed in rng.Streams.seeded(seed, range(count)).side_seeds()[:, None]:
        keys = rng.shuffle_keys(side_seed, size)[0]
        if components == 1:
            orders.append(
                csgraph.breadth_first_order(links, keys.argpartition(size // 2)[size // 2])[0]
            )
            continue
        # Whole components in a random order; only the one in the middle has to be cut.
        shuffle = keys.argsort()
        order = shuffle[shuffle[parts[shuffle]].argsort(kind="stable")]
        middle = parts[order] == parts[root := order[size // 2]]
        order[middle] = csgraph.breadth_first_order(links, root)[0]
        orders.append(order)
    return np.array(orders)


def multilevel_orders(links: Any, seed: int) -> Array | None:
    """A few, from the best splits of a coarse copy. `links` holds positive whole weights."""
    levels = coarsen(links, COARSEST, seed)
    if levels is None or levels[-1].size > _MOST_REFINED:
        return None
    top = levels[-1]
    orders = grown_orders(top.links, _TRIED, seed)
    sides = np.empty(orders.shape, np.int64)
    first_half = 2 * top.masses[orders].cumsum(axis=1) <= links.shape[0]
    np.put_along_axis(sides, orders, 2 * first_half - 1, axis=1)
    for level in reversed(levels):
        if level.size <= _MOST_REFINED:
            for _ in range(_PASSES if level is top else 1):
                sides, scores = _refined(level, sides)
            sides = sides[np.unique(scores, return_index=True)[1][:_KEPT]]
        sides = sides[:, level.holders]
    return _by_depth(links, sides)


def _refined(level: Level, sides: Array) -> tuple[Array, Array]:
    """A pass of Fiduccia and Mattheyses on each row of ±1: the best splits met, with scores."""
    links, masses, rows = level.links, level.masses, np.arange(len(sides))
    sides, pulls = sides.copy(), np.ascontiguousarray((links @ sides.T).T)
    cuts = (links.data.sum() - (sides * pulls).sum(axis=1)) // 4
    leads = (sides * masses).sum(axis=1)
    slack = int(_SLACK * masses.sum())
    fine = links.data.sum() / max(1, links.nnz) * level.size / masses.sum() / 2

    def scores() -> Array:
        return np.asarray(cuts + fine * np.maximum(0, np.abs(leads) - slack))

    best, least, locks = sides.copy(), scores(), np.zeros_like(sides)
    degrees = np.diff(links.indptr)
    for _ in range(min(_MOST_MOVES, level.size // 3)):
        rises = sides * pulls
        lighter = sides * leads[:, None] < -slack
        moved = (rises + locks + _BARRED * lighter).argmin(axis=1)
        old, counts = sides[rows, moved], degrees[moved]
        cuts += rises[rows, moved]
        leads -= 2 * old * masses[moved]
        sides[rows, moved], locks[rows, moved] = -old, 2 * _BARRED
        owners = rows.repeat(counts)
        arcs = np.arange(len(owners)) + (links.indptr[moved + 1] - counts.cumsum())[owners]
        pulls[owners, links.indices[arcs]] -= 2 * old[owners] * links.data[arcs]
        better = (now := scores()) < least
        best[better], least[better] = sides[better], now[better]
    return best, least


def _by_depth(links: Any, sides: Array) -> Array:
    """From deep in one side to deep in the other, so that balancing only shifts the border."""
    totals = 1 + links @ np.ones((links.shape[0], 1), np.int64)
    depths = np.ascontiguousarray(sides.T) * 2**20
    for _ in range(_SMOOTHINGS):
        depths = (depths + links @ depths) // totals
    return np.asarray((depths.T + sides * 2**21).argsort(axis=1, kind="stable"))
