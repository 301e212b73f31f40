"""Colours a model's variables so that none shares a term with another of its colour.

The result decides the steps of a `ColourSweep`, so it must stay the same from release to release.
"""

from typing import NamedTuple

import numpy as np

from gpuanneal import rng
from gpuanneal.arrays import Array
from gpuanneal.problems.terms import Terms

# Past this mean degree, or this many colours, hardly any variables could share one.
DENSE = 128
# A GPU takes this many variables of a colour at once, so a few left over wait for the next colour.
_WARP = 32


class Colouring(NamedTuple):
    # The variables by colour, and within one by falling degree.
    order: Array
    # Where each colour begins in that order, and then the count of variables.
    starts: Array


def colouring_of(pairs: Terms) -> Colouring:
    degrees = pairs.around(np.ones(len(pairs.rows), np.int64))
    if degrees.sum() > DENSE * pairs.size:
        return Colouring(np.arange(pairs.size), np.arange(pairs.size + 1))
    colours = _two_colours(pairs)
    if colours is None:
        colours = _greedy_colours(pairs, degrees)
    starts = np.concatenate([[0], np.bincount(colours).cumsum()])
    return Colouring(np.lexsort((-degrees, colours)), starts)


def _two_colours(pairs: Terms) -> Array | None:
    """For a bipartite graph, such as a lattice. A component's first variable has colour 0."""
    # A forest, and whether each variable's colour differs from its parent's. Trees are joined at
    # their roots and flattened, until no term links two of them.
    parents, differs = np.arange(pairs.size), np.zeros(pairs.size, bool)
    rows, columns = pairs.rows, pairs.columns
    while len(rows):
        apart, alike = parents[rows] != parents[columns], differs[rows] == differs[columns]
        if (alike & ~apart).any():
            return None
        rows, columns = rows[apart], columns[apart]
        roots = parents[rows], parents[columns]
        links = 2 * parents + differs
        np.minimum.at(links, np.maximum(*roots), 2 * np.minimum(*roots) + alike[apart])
        parents, differs = links // 2, links % 2 == 1
        while (parents[parents] != parents).any():
            parents, differs = parents[parents], differs ^ differs[parents]
    return differs.astype(np.int64)


def _greedy_colours(pairs: Terms, degrees: Array) -> Array:
    """Each variable in turn, by falling degree, gets the first colour that its neighbours lack."""
    # Ties in index order would make a long chain of variables that wait for each other.
    ranks = np.lexsort((rng.splitmix(0, np.arange(pairs.size)), -degrees)).argsort()
    is_earlier = ranks[pairs.rows] < ranks[pairs.columns]
    earlier = np.where(is_earlier, pairs.rows, pairs.columns)
    later = np.where(is_earlier, pairs.columns, pairs.rows)
    colours = np.full(pairs.size, -1)
    for colour in range(DENSE):
        members = np.flatnonzero(_independent_set(colours < 0, earlier, later))
        if len(members) > _WARP and (spare := len(members) % _WARP) < _WARP // 2:
            members = members[ranks[members].argsort()[: len(members) - spare]]
        colours[members] = colour
        remains = (colours[earlier] < 0) & (colours[later] < 0)
        earlier, later = earlier[remains], later[remains]
        if colours.min() >= 0:
            return colours
    left = colours < 0
    colours[left] = DENSE + np.arange(left.sum())
    return colours


def _independent_set(undecided: Array, earlier: Array, later: Array) -> Array:
    """Takes each candidate that has no earlier neighbour among those taken."""
    taken = np.zeros_like(undecided)
    while undecided.any():
        free = undecided.copy()
        free[later] = False
        taken |= free
        undecided = undecided & ~free
        undecided[later[free[earlier]]] = False
        remains = undecided[earlier] & undecided[later]
        earlier, later = earlier[remains], later[remains]
    return taken
