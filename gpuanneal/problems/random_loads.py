"""Random subsets of items, within a capacity."""

import numpy as np

from gpuanneal import rng
from gpuanneal.arrays import Array

# Entries drawn at once: few enough to stay in the processor's cache.
_BLOCK = 2**16
# Items fall into buckets by the top bits of their keys, about 2^4 to a bucket.
_BITS_IN_A_BUCKET = 4


def random_loads(streams: rng.Streams, weights: Array, capacity: int) -> Array:
    """Each stream takes items in the order of its shuffle until one does not fit: a row of bits.

    The weights are whole, and add up to less than 2^53.
    """
    seeds, size = streams.side_seeds(), len(weights)
    loads, rows = np.empty((len(seeds), size), np.int8), max(1, _BLOCK // max(1, size))
    for first in range(0, len(seeds), rows):
        keys = rng.shuffle_keys(seeds[first : first + rows], size)
        loads[first : first + rows] = _taken_in_order(keys, weights, capacity)
    return loads


def _taken_in_order(keys: Array, weights: Array, capacity: int) -> Array:
    """Only the bucket in which the capacity runs out has to be sorted."""
    count, bits = len(keys), max(1, keys.shape[1].bit_length() - _BITS_IN_A_BUCKET)
    buckets = (keys >> np.uint64(64 - bits)).view(np.int64)
    cells = buckets + (np.arange(count)[:, None] << bits)
    totals = np.bincount(cells.ravel(), np.tile(weights, count), count << bits).reshape(count, -1)
    fitting = totals.cumsum(axis=1) <= capacity
    last = fitting.sum(axis=1, keepdims=True)
    room = capacity - totals.sum(axis=1, where=fitting).astype(np.int64)

    taken = buckets < last
    rows, items = np.nonzero(buckets == last)
    items = items[np.lexsort((keys[rows, items], rows))]
    running = np.concatenate([[0], weights[items].cumsum()])
    taken[rows, items] = running[1:] - running[rows.searchsorted(rows)] <= room[rows]
    return np.asarray(taken)
