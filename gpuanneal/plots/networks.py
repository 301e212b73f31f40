"""A tour, and a graph split in two."""

from typing import Any

import numpy as np

from gpuanneal.arrays import Array
from gpuanneal.problems import TSP, Bisection
from gpuanneal.run_record import RunRecord

_MOST_NAMES = 60
_LANDMARKS = 24


def draw_tour(axes: Any, result: RunRecord) -> None:
    problem, order = result.problem, result.best_state
    assert isinstance(problem, TSP)
    points = problem.drawn_at if problem.coords is None else problem.coords
    title = "The best tour"
    if points is None:
        cities = np.arange(len(order))
        landmarks = order[:: max(1, len(order) // _LANDMARKS)]
        points = _layout(problem.roads.between(cities[:, None], landmarks))
        title += ", with the cities laid out from their distances"
    elif problem.metric in ("GEO", "great_circle"):
        points = points[:, ::-1]
    x, y = np.pad(points, ((0, 0), (0, 1)))[np.r_[order, order[0]], :2].T
    axes.plot(x, y, ".-", linewidth=0.8, markersize=min(6, 60 / len(order) ** 0.5))
    if problem.names is not None and len(order) <= _MOST_NAMES:
        for city, *place in zip(order, x, y, strict=False):
            axes.text(*place, f" {problem.names[city]}", fontsize=8, parse_math=False)
    axes.set(title=title, aspect="equal", adjustable="datalim")


def draw_partition(axes: Any, result: RunRecord) -> None:
    from scipy.sparse.csgraph import dijkstra

    problem, sides = result.problem, result.best_state
    assert isinstance(problem, Bisection)
    edges, points, size = problem.edges, problem.drawn_at, len(sides)
    if points is None:
        landmarks = np.arange(0, size, max(1, size // _LANDMARKS))
        hops = dijkstra(abs(problem.adjacency), indices=landmarks, unweighted=True).T
        points = _layout(np.where(np.isfinite(hops), hops, hops[np.isfinite(hops)].max() + 1))
    cut = sides[edges.rows] != sides[edges.columns]
    for chosen, color, label in ((~cut, "0.8", None), (cut, "C3", "cut")):
        ends = points[edges.rows[chosen]], points[edges.columns[chosen]]
        strokes = np.stack([*ends, np.full_like(ends[0], np.nan)], axis=1).reshape(-1, 2)
        axes.plot(*strokes.T, color=color, linewidth=0.5, label=label)
    for side in (0, 1):
        style = {"markersize": min(8, 120 / size**0.5), "label": f"side {side}"}
        axes.plot(*points[sides == side].T, ".", color=f"C{2 * side}", **style)
    axes.set(title="The best split", xticks=[], yticks=[])
    axes.legend(loc="upper right")


def _layout(to_landmarks: Array) -> Array:
    """Places points in a plane by their distances to a few of them (pivot MDS)."""
    squares = (to_landmarks / (np.abs(to_landmarks).max() or 1)) ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    left, strengths, _ = np.linalg.svd(np.pad(centred, ((0, 0), (0, 1))), full_matrices=False)
    return np.pad(left * np.sqrt(strengths), ((0, 0), (0, 1)))[:, :2]
