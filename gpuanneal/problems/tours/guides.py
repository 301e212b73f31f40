"""What makes a search for a tour quick: likely links, and a fair first tour."""

import numpy as np

from gpuanneal.arrays import Array
from gpuanneal.problems.tours.distances import DistanceMatrix, Distances, PointDistances

_ALWAYS_NEAREST = 3
_MOST_TRIANGULATED = 30_000


def by_distance(distances: Distances, lists: Array) -> Array:
    lengths = distances.between(np.arange(distances.size)[:, None], lists)
    return np.take_along_axis(lists, lengths.argsort(axis=1, kind="stable"), axis=1)


def likely_links(distances: Distances, coords: Array | None, count: int) -> Array:
    """The nearest cities, but with Delaunay's edges in place of the farther: they join clusters."""
    nearest = by_distance(distances, distances.nearest(count))
    size = distances.size
    if coords is None or coords.shape[1] != 2 or size > _MOST_TRIANGULATED:
        return nearest
    from scipy.spatial import QhullError

    try:
        triangles = _delaunay_triangles(distances, coords)
    except QhullError:  # all on a line, or on one circle of the globe
        return nearest
    starts, ends = (
        triangles[:, [0, 0, 1, 1, 2, 2]].ravel(),
        triangles[:, [1, 2, 0, 2, 0, 1]].ravel(),
    )
    cities = np.arange(size)
    origins = np.concatenate([cities.repeat(count), starts])
    targets = np.concatenate([nearest.ravel(), ends])
    later = np.tile(np.where(np.arange(count) < _ALWAYS_NEAREST, 0, 2), size)
    classes = np.concatenate([later, np.ones(len(ends), int)])
    order = np.lexsort((distances.between(origins, targets), classes, origins))
    order = order[np.sort(np.unique((origins * size + targets)[order], return_index=True)[1])]
    firsts = np.searchsorted(origins[order], cities)
    return by_distance(distances, targets[order][firsts[:, None] + np.arange(count)])


def _delaunay_triangles(distances: Distances, coords: Array) -> Array:
    from scipy.spatial import ConvexHull, Delaunay

    if not (isinstance(distances, PointDistances) and distances.on_sphere):
        return np.asarray(Delaunay(coords - coords.mean(axis=0)).simplices)
    # A flat map has no links across the date line or a pole. On a sphere the triangles are the
    # hull's faces, less those that close it beneath cities which all lie in one hemisphere.
    hull = ConvexHull(distances.points)
    return np.asarray(hull.simplices[hull.equations[:, -1] < 0])


def reduced(matrix: DistanceMatrix) -> DistanceMatrix:
    """Less the assignment problem's prices for leaving and for entering each city.

    Every tour loses the same amount, and the links that good tours use come out near 0.
    """
    from scipy.optimize import linear_sum_assignment

    entries = matrix.entries.astype(np.float64)
    np.fill_diagonal(entries, np.inf)
    cities, successors = linear_sum_assignment(entries)
    excess = entries - entries[cities, successors][:, None]
    entering = np.zeros(matrix.size)
    for _ in range(100):  # any prices are valid, so Bellman and Ford may stop early
        lower = (entering[successors][:, None] + excess).min(axis=0)
        if (lower == entering).all():
            break
        entering = lower
    excess += entering[successors][:, None] - entering
    np.fill_diagonal(excess, 0)
    return DistanceMatrix(excess.astype(np.int64) if matrix.whole else excess)


def nearest_neighbour_tour(distances: Distances) -> Array:
    tour, left = [0], np.arange(1, distances.size)
    while len(left):
        chosen = distances.between(np.array(tour[-1]), left).argmin()
        tour.append(left[chosen])
        left = np.delete(left, chosen)
    return np.array(tour)


def hilbert_tour(coords: Array) -> Array:
    """The cities in their order along a space-filling curve."""
    plane = np.zeros((len(coords), 2))
    plane[:, : coords.shape[1]] = coords[:, :2]
    plane -= plane.min(axis=0)
    side = 2**20
    x, y = (plane / (plane.max() or 1) * (side - 1)).astype(np.int32).T
    along = np.zeros(len(coords), np.int64)
    while side := side // 2:
        right, up = (x & side) > 0, (y & side) > 0
        along = 4 * along + (3 * right ^ up)
        mirrored = -(right & ~up).astype(np.int32)
        x, y = np.where(up, x, y ^ mirrored), np.where(up, y, x ^ mirrored)
    return along.argsort(kind="stable")
