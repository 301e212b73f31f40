"""`solve` on floorplans and knapsacks."""

import numpy as np
from common import arguments, gap, optima, table

import gpuanneal as ga

# With each, the target in percent and the count of seeds.
PLANS = {"ami33": (1.3, 5), "ami49": (1.3, 5), "n10": ("", 1), "n100": (3, 1), "n300": ("", 1)}


def floorplans(folder, seconds):
    published = optima(folder)
    for name, (target, seeds) in PLANS.items():
        plan = ga.load(folder / f"{name}.blocks")
        results = (ga.solve(plan, time_limit=seconds, seed=seed) for seed in range(seeds))
        dead = [100 * plan.dead_space(result.best_state) for result in results]
        yield name, seeds, f"{np.mean(dead):.2f}", f"{min(dead):.2f}", target, published[name]


def knapsacks(folder):
    for name, best in optima(folder).items():
        profit = ga.solve(ga.load(folder / name), time_limit=2, seed=1).objective
        yield name, f"{profit:.7g}", f"{gap(profit, best):.3f}"


if __name__ == "__main__":
    options = arguments(__doc__, seconds=20.0)
    header = "blocks", "seeds", "mean dead space, %", "least", "target", "best published"
    table(header, floorplans(options.data / "floorplan", options.seconds))
    table(("knapsack", "profit", "gap, %"), knapsacks(options.data / "knapsack"))
