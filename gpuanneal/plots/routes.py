"""A fleet's routes."""

from typing import Any

import numpy as np

from gpuanneal.plots import networks
from gpuanneal.problems import VehicleRouting
from gpuanneal.run_record import RunRecord


def draw(axes: Any, result: RunRecord) -> None:
    problem = result.problem
    assert isinstance(problem, VehicleRouting)
    routes, depot, stops = problem.routes(result.best_state), problem.depot, problem.space.size + 1
    points, remark = networks.places_of(problem, np.arange(stops))
    size = min(6, 60 / stops**0.5)
    for vehicle, route in enumerate(routes):
        color = f"C{vehicle % 10}"
        axes.plot(*points[route].T, ".-", color=color, linewidth=0.9, markersize=size)
        # The legs at the depot would hide the others.
        ends = [route[0], depot, route[-1]] if problem.returns else [route[0], depot]
        axes.plot(*points[ends].T, color=color, linewidth=0.5, alpha=0.4, zorder=1)
    axes.plot(*points[depot], "s", color="black", label="depot")
    if left := problem.unserved(result.best_state):
        axes.plot(*points[left].T, "x", color="black", label="left out")
    networks.name_places(axes, problem.names, points)
    axes.set(title=f"The best routes: {len(routes)}{remark}", aspect="equal", adjustable="datalim")
    axes.legend(loc="upper right")
