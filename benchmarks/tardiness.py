"""`solve` on the weighted tardiness instances, and what cooperation is worth on them."""

import numpy as np
from common import arguments, optima, table, timed

import gpuanneal as ga


def instances(data):
    """Each problem with its optimum."""
    folder = data / "wtsds"
    return [(ga.load(folder / f"{name}.instance"), best) for name, best in optima(folder).items()]


def gaps(found, best):
    """%ΔOptSum and %ΔOpt of Cicirello 2017, and the zero optima that were found."""
    found, best = np.array(found), np.array(best)
    positive = best > 0
    return (
        f"{100 * (found.sum() / best.sum() - 1):.2f}",
        f"{100 * (found[positive] / best[positive] - 1).mean():.2f}",
        f"{(found[~positive] == 0).sum()} of {(~positive).sum()}",
    )


def solve_row(cases, seconds, seed):
    ga.solve(cases[0][0], time_limit=0.1)
    runs = [timed(lambda p=p: ga.solve(p, time_limit=seconds, seed=seed)) for p, _ in cases]
    found = [result.best_cost for _, result in runs]
    return seed, *gaps(found, [best for _, best in cases]), f"{max(t for t, _ in runs):.3f}"


def optima_rows(cases, seconds):
    """It times the way to each optimum, so it is told that."""
    runs = [(ga.solve(p, time_limit=seconds, seed=1, target=best), best) for p, best in cases]
    reached = [result.seconds for result, best in runs if result.best_cost <= best]
    found, best = zip(*((result.best_cost, best) for result, best in runs), strict=True)
    yield f"{len(reached)} of {len(runs)}", f"{np.median(reached):.2f}", *gaps(found, best)


def cooperation_rows(cases, steps):
    """Both sides get the moves and temperatures that `solve` chooses."""
    found = {"cooperating": [], "independent": []}
    for problem, _ in cases:
        chosen = ga.solve(problem, chains=1024, steps=steps, seed=1).settings
        # Spread over all the steps, also where `solve` stopped early at an optimum.
        settings = chosen | {"steps": steps, "schedule": chosen["schedule"].levels, "target": 0}
        for name, cooperation in (("cooperating", chosen["cooperation"]), ("independent", None)):
            found[name].append(
                ga.anneal(problem, **settings | {"cooperation": cooperation}).best_cost
            )
    for name, costs in found.items():
        yield f"1024 {name} chains, {steps} steps", *gaps(costs, [best for _, best in cases])


if __name__ == "__main__":
    options = arguments(__doc__, seconds=2.0, seeds=1, steps=20_000, longest=10.0)
    cases, header = instances(options.data), ("%ΔOptSum", "%ΔOpt", "zero optima")
    rows = (solve_row(cases, options.seconds, seed) for seed in range(1, options.seeds + 1))
    table(("seed", *header, "longest wall time, s"), rows)
    if options.longest:
        reached = f"optima in {options.longest:g} s", "median seconds"
        table((*reached, *header), optima_rows(cases, options.longest))
    if options.steps:
        table(("run", *header), cooperation_rows(cases, options.steps))
