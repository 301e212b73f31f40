"""Shrinks a graph by merging pairs of vertices, level by level."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from gpuanneal import rng
from gpuanneal.arrays import Array

_MATCHING_ROUNDS = 5


@dataclass(frozen=True)
class Level:
    # A symmetric SciPy matrix of positive whole weights.
    links: Any
    # How many of the first level's vertices each vertex stands for.
    masses: Array
    # For each vertex of the level before, the one here that holds it.
    holders: Array

    @property
    def size(self) -> int:
        return len(self.masses)


def coarsen(links: Any, size: int, seed: int) -> list[Level] | None:
    """From the graph itself down to about `size` vertices, or until it stops shrinking.

    None if it keeps most of its edges on the way, as a random graph does: it has no shape to find.
    """
    count = links.shape[0]
    levels = [Level(links, np.ones(count, np.int64), np.arange(count))]
    while (last := levels[-1]).size > size:
        heads = _pairs(last, max(2, 3 * count // size), rng.derive(seed, len(levels)))
        leads = heads == np.arange(last.size)
        if leads.sum() > 0.95 * last.size:
            break
        levels.append(last := _merged(last, (leads.cumsum() - 1)[heads]))
        if 3 * last.size < count and last.links.nnz > 0.55 * links.nnz:
            return None
    return levels


def _pairs(level: Level, heaviest: int, key: int) -> Array:
    """The vertex that each one merges into. Heavy edges between light vertices go first."""
    arcs, masses = level.links.tocoo(), level.masses
    usable = (arcs.row < arcs.col) & (masses[arcs.row] + masses[arcs.col] <= heaviest)
    ones, others = arcs.row[usable], arcs.col[usable]
    noise = rng.splitmix(key, np.arange(len(ones))) / 2.0**64
    merits = arcs.data[usable] / (masses[ones] * masses[others]) * (1 + 0.3 * noise)
    order = np.argsort(-merits, kind="stable")
    ones, others = ones[order], others[order]
    heads, free = np.arange(level.size), np.ones(level.size, bool)
    for _ in range(_MATCHING_ROUNDS):
        ranks, favourites = np.arange(len(ones)), np.full(level.size, len(ones))
        np.minimum.at(favourites, ones, ranks)
        np.minimum.at(favourites, others, ranks)
        mutual = (favourites[ones] == ranks) & (favourites[others] == ranks)
        heads[others[mutual]] = ones[mutual]
        free[ones[mutual]] = free[others[mutual]] = False
        left = free[ones] & free[others]
        ones, others = ones[left], others[left]
    if free.sum() > level.size / 2:
        ones, others = _siblings(level.links, np.flatnonzero(free & (2 * masses <= heaviest)))
        heads[others] = ones
    return heads


def _siblings(links: Any, vertices: Array) -> tuple[Array, Array]:
    """Pairs with the same first neighbour, or none. Edges alone hardly shrink a star."""
    firsts = np.where(np.diff(links.indptr) > 0, np.append(links.indices, 0)[links.indptr[:-1]], -1)
    vertices = vertices[firsts[vertices].argsort(kind="stable")]
    ones, others = vertices[:-1:2], vertices[1::2]
    alike = firsts[ones] == firsts[others]
    return ones[alike], others[alike]


def _merged(level: Level, holders: Array) -> Level:
    from scipy.sparse import csr_matrix

    masses, arcs = np.bincount(holders, level.masses).astype(np.int64), level.links.tocoo()
    rows, columns = holders[arcs.row], holders[arcs.col]
    apart = rows != columns
    links = csr_matrix((arcs.data[apart], (rows[apart], columns[apart])), (len(masses),) * 2)
    return Level(links, masses, holders)
