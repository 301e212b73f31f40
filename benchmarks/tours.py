"""`solve` on TSPLIB, with LKH (through elkai) beside it."""

import statistics

import elkai
import numpy as np
from common import PEAK_MEGABYTES, arguments, gap, in_new_process, optima, table, timed

import gpuanneal as ga

COMPARED = "pcb442", "rat783", "pr1002"


def lkh(problem, runs):
    """The seconds and the length. It has no time limit, and uses one core."""
    solver = elkai.Coordinates2D(dict(enumerate(map(tuple, problem.coords.tolist()))))
    seconds, order = timed(lambda: solver.solve_tsp(runs=runs))
    return seconds, problem.cost(np.array(order[:-1]))


def mean_gap(problem, best, seconds, seeds):
    runs = (ga.solve(problem, time_limit=seconds, seed=seed) for seed in range(1, seeds + 1))
    return statistics.mean(gap(result.objective, best) for result in runs)


def against_lkh(folder, seconds, seeds):
    for name in COMPARED:
        problem, best = ga.load(folder / f"{name}.tsp"), optima(folder)[name]
        ours = (mean_gap(problem, best, limit, seeds) for limit in (seconds / 10, seconds))
        took, length = lkh(problem, runs=1)
        yield name, *(f"{value:.3f}" for value in ours), f"{gap(length, best):.3f}", f"{took:.1f}"


def groups(folder, seconds, seeds):
    best = optima(folder)
    del best["linhp318"]  # its listed value leaves out its fixed edge
    problems = {name: ga.load(next(folder.glob(f"{name}.*tsp"))) for name in best}
    small = [name for name, p in problems.items() if p.symmetric and p.space.size <= 200]
    asymmetric = [name for name, problem in problems.items() if not problem.symmetric]
    for title, names, limit in (
        ("symmetric, up to 200 cities", small, seconds / 5),
        ("asymmetric", asymmetric, seconds),
    ):
        gaps = [mean_gap(problems[name], best[name], limit, seeds) for name in names]
        yield f"{len(names)} {title}", f"{limit:g}", f"{np.mean(gaps):.3f}", f"{max(gaps):.3f}"
    for name in ("fl1577", "pr2392"):
        yield (
            name,
            f"{seconds:g}",
            f"{mean_gap(problems[name], best[name], seconds, seeds):.3f}",
            "",
        )


def largest(folder, seconds):
    path, best = str(folder / "usa13509.tsp"), optima(folder)["usa13509"]
    length, megabytes = in_new_process(
        "import gpuanneal as ga;"
        f"result = ga.solve(ga.load({path!r}), time_limit={seconds}, seed=1);"
        f"print(result.objective, {PEAK_MEGABYTES})"
    )
    print(f"usa13509, {seconds:g} s: gap {gap(length, best):.2f}%, {megabytes:.0f} MB at peak")


if __name__ == "__main__":
    options = arguments(__doc__, seconds=10.0, seeds=1)
    folder, seconds = options.data / "tsplib", options.seconds
    ours = (f"gap in {limit:g} s, %" for limit in (seconds / 10, seconds))
    table(
        ("instance", *ours, "LKH's gap, %", "LKH's seconds"),
        against_lkh(folder, seconds, options.seeds),
    )
    table(("instances", "seconds", "mean gap, %", "worst"), groups(folder, seconds, options.seeds))
    largest(folder, 6 * seconds)
