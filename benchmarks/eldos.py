"""Eldos's RDA and RDAe beside his Tables 1 and 2, and the acceptance rules at equal steps."""

import numpy as np
from common import arguments, gap, optima, table

import gpuanneal as ga
from gpuanneal import schedules

# Waste over the blocks' area, in percent: the least, the mean and the most of the paper's runs.
PAPER = {
    ("ami33", "RDA"): "5.6 / 5.8 / 6.2",
    ("ami33", "RDAe"): "5.3 / 5.5 / 6.1",
    ("ami49", "RDA"): "6.3 / 6.9 / 7.6",
    ("ami49", "RDAe"): "5.9 / 6.5 / 7.1",
}
RULES = {
    "Metropolis": schedules.ExponentialMultiplicative(),
    "threshold accepting": schedules.ThresholdAccepting(),
    "old bachelor": schedules.OldBachelor(),
    "great deluge": schedules.GreatDeluge(),
    "descent": schedules.Descent(),
    "RDA": schedules.RDA(),
    "RDAe": schedules.RDAe(),
}


def block_area(plan):
    return plan.sizes.prod(axis=1).sum()


def against_the_paper(folder, steps):
    for (name, rule), figures in PAPER.items():
        plan = ga.load(folder / f"{name}.blocks")
        result = ga.anneal(plan, chains=10, steps=steps, seed=1, schedule=RULES[rule])
        waste = gap(result.costs, block_area(plan))
        ours = " / ".join(f"{value:.1f}" for value in (waste.min(), waste.mean(), waste.max()))
        yield name, rule, ours, figures, f"{result.seconds:.0f}"


def ranking(data, steps, chains=16):
    plan = ga.load(data / "floorplan" / "ami33.blocks")
    tour, items = data / "tsplib" / "rd100.tsp", data / "knapsack" / "knapPI_2_1000_1000_1"
    cases = [(plan, block_area(plan))]
    cases += [(ga.load(path), optima(path.parent)[path.stem]) for path in (tour, items)]
    for name, rule in RULES.items():
        settings = {"chains": chains, "steps": steps, "seed": 1, "schedule": rule}
        gaps = [gap(abs(ga.anneal(case, **settings).costs), best) for case, best in cases]
        yield name, *(f"{np.mean(g):.2f} ± {np.std(g) / chains**0.5:.2f}" for g in gaps)


if __name__ == "__main__":
    options = arguments(__doc__, steps=200_000)
    optima(options.data / "floorplan")
    header = "blocks", "rule", "least / mean / most waste, %", "the paper", "seconds"
    table(header, against_the_paper(options.data / "floorplan", options.steps))
    header = "rule", "ami33: waste, %", "rd100: gap, %", "knapPI_2_1000: gap, %"
    table(header, ranking(options.data, options.steps))
