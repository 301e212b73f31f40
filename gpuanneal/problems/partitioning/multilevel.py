"""Evolves splits of a graph with kernels/problems/partitioning/multilevel.cuh.

A child is bisected on coarse copies that keep both parents' borders, so it can follow either along
each stretch (Sanders and Schulz 2012).
"""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from gpuanneal.arrays import Array
from gpuanneal.kernel import CompiledHost, Kernel

_POPULATION, _SWEEPS = 16, 100
# The share of the time that goes to fresh splits, unless so many are made sooner.
_FRESH_SHARE, _MOST_FRESH = 0.3, 400
# It ends when the latter half of its splits, and at least so many, have brought no gain.
_PATIENCE = 300
# A graph has no shape to find if a split cuts more than this share of its weight.
_MOST_CUT = 0.05
# To set up and to make the first splits, for each vertex and each arc.
_FIRST_SECONDS = 2.5e-7
# How many of the best splits it hands on.
_GIVEN = 2
# The memory for one split's coarse copies, for each vertex and each arc; and for all at once.
_BYTES_PER_VERTEX, _BYTES_PER_ARC, _SPARE_BYTES, _MOST_BYTES = 64, 24, 1024, 2**30


def evolve(
    links: Any, cpu: CompiledHost, seconds: float, spent: Callable[[], float], seed: int
) -> Iterator[Array]:
    """The best balanced splits so far. `links` holds positive weights, mostly near 1."""
    from scipy.sparse import csgraph

    if _FIRST_SECONDS * (entries := links.shape[0] + links.nnz) > seconds or entries >= 2**31:
        return
    # Neighbours are then near each other in memory.
    order = csgraph.reverse_cuthill_mckee(links, symmetric_mode=True)
    bisector, places = _Bisector(links[order][:, order], cpu), order.argsort()
    generator, most_cut = np.random.default_rng(seed), _MOST_CUT * links.data.sum() / 2
    splits, cuts = np.empty((0, len(order)), np.uint8), np.empty(0)
    made = gained_at = 0
    while True:
        began, labels = spent(), np.zeros((bisector.count, len(order)), np.uint8)
        is_fresh = not made or (began < _FRESH_SHARE and made < _MOST_FRESH)
        for row in () if is_fresh else labels:
            first, second = np.sort(generator.choice(len(cuts), 2, replace=len(cuts) == 1))
            row[:] = splits[first] + 2 * splits[second]
        new_cuts = bisector.bisect(labels, generator.integers(2**63, size=len(labels)))
        made += len(labels)
        if is_fresh or new_cuts.min() < cuts[0]:
            gained_at = made
        # Of splits with equal cuts the newest stays, since the others are likely its ancestors.
        cuts, kept = np.unique(np.concatenate([new_cuts, cuts]), return_index=True)
        cuts, splits = cuts[:_POPULATION], np.concatenate([labels, splits])[kept[:_POPULATION]]
        if cuts[0] > most_cut or cuts[-1] == np.inf:
            return
        yield splits[:_GIVEN].take(places, axis=1).view(np.int8)
        if 2 * spent() - began > 1 or made - gained_at > max(_PATIENCE, gained_at):
            return


class _Bisector:
    def __init__(self, links: Any, cpu: CompiledHost) -> None:
        size, weights = links.shape[0], links.data.astype(np.float32).view(np.int32)
        room = (_BYTES_PER_VERTEX * size + _BYTES_PER_ARC * links.nnz + _SPARE_BYTES) // 8 * 8
        self.count, self._cpu = max(1, min(cpu.threads, _MOST_BYTES // room)), cpu
        self._fields = {
            "size": np.int32(size),
            "sweeps": np.int32(_SWEEPS),
            "starts": links.indptr.astype(np.int32),
            "arcs": np.column_stack([links.indices.astype(np.int32), weights]),
            "masses": np.ones(size, np.int32),
            "room": np.int64(room),
            "workspaces": np.empty(self.count * room, np.uint8),
        }

    def bisect(self, labels: Array, seeds: Array) -> Array:
        """Turns each row of labels into a split, and gives their cuts."""
        cuts = np.empty(len(labels))
        fields = self._fields | {"labels": labels, "seeds": seeds.astype(np.uint64), "cuts": cuts}
        kernel = Kernel("problems/partitioning/multilevel.cuh", "Multilevel", fields)
        self._cpu.run(kernel, len(labels), _SWEEPS * labels.shape[1])
        return cuts
