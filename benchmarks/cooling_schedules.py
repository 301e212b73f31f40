"""The nine schedules of "A Comparison of Cooling Schedules", between the same two temperatures."""

import numpy as np
from common import arguments, gap, optima, table

import gpuanneal as ga
from gpuanneal import moves, schedules
from gpuanneal.schedules.cooling import Cooling

INSTANCES = "tsplib/berlin52.tsp", "tsplib/rd100.tsp", "qaplib/tai50a.dat", "qaplib/tai80a.dat"
CURVES = [k for k in map(vars(schedules).get, schedules.__all__) if issubclass(k, Cooling)]


def column(path, chains, steps_per_item):
    """Each schedule's mean gap and its standard error."""
    problem, best = ga.load(path), optima(path.parent)[path.stem]
    move = moves.Reversal() if isinstance(problem, ga.problems.TSP) else moves.Swap()
    settings = {"chains": chains, "move": move, "seed": 1}
    estimated = ga.anneal(problem, steps=0, schedule=schedules.LinearAdditive(), **settings)
    span = estimated.settings["schedule"].start, estimated.settings["schedule"].end
    steps = steps_per_item * problem.space.size
    curves = [kind(*span, steps_per_temperature=steps // 200) for kind in CURVES]
    exponential = next(c for c in curves if isinstance(c, schedules.ExponentialMultiplicative))
    found = {}
    for schedule in (*curves, schedules.NonMonotonic(exponential)):
        gaps = gap(ga.anneal(problem, steps=steps, schedule=schedule, **settings).costs, best)
        found[type(schedule).__name__] = gaps.mean(), gaps.std() / chains**0.5
    return found


if __name__ == "__main__":
    options = arguments(__doc__, chains=128, steps_per_item=4000)
    paths = [options.data / name for name in INSTANCES]
    optima(paths[0].parent)
    columns = [column(path, options.chains, options.steps_per_item) for path in paths]
    rank = {
        name: np.mean([sorted(c, key=c.get).index(name) + 1 for c in columns])
        for name in columns[0]
    }
    rows = (
        (f"`{name}`", f"{rank[name]:.1f}", *("{:.2f} ± {:.2f}".format(*c[name]) for c in columns))
        for name in sorted(rank, key=rank.get)
    )
    table(("schedule", "mean rank", *(path.stem for path in paths)), rows)
