"""The anytime curves of Cicirello 2017, in steps: %ΔOptSum as a run goes, for each restart plan."""

import numpy as np
from common import arguments, table
from tardiness import instances

import gpuanneal as ga
from gpuanneal.restarts import PVAL, PVAL0, VAL, FixedLength

FRACTIONS = (1 / 64, 1 / 8, 1 / 4, 1 / 2, 3 / 4, 1)


def plans(steps):
    fixed = {f"FAL-1/{k}" if k > 1 else "FAL-1": FixedLength(steps // k) for k in (1, 2, 4, 8)}
    again = {"FAL-1/8(R)": FixedLength(steps // 8, reanneal=True)}
    for name, plan in {"VAL": VAL(), "VAL(R)": VAL(reanneal=True), **fixed, **again}.items():
        yield name, 1, plan
    yield "P-VAL", 4, PVAL()
    staggered = {"P-VAL-0": PVAL0(), "P-VAL": PVAL(), "P-VAL(R)": PVAL(reanneal=True)}
    for name, plan in (staggered | {f"P-{name}": plan for name, plan in fixed.items()}).items():
        yield name, 8, plan


def curve(problem, chains, plan, steps, seed):
    history = ga.anneal(
        problem, chains=chains, steps=steps, restarts=plan, seed=seed, threads=1, progress=False
    ).history
    return history.best_cost[np.searchsorted(history.steps, np.array(FRACTIONS) * steps)]


def rows(cases, steps):
    optimum = sum(best for _, best in cases)
    for name, chains, plan in plans(steps):
        total = sum(curve(p, chains, plan, steps, seed) for seed, (p, _) in enumerate(cases))
        yield name, chains, *(f"{100 * (found / optimum - 1):.1f}" for found in total)


if __name__ == "__main__":
    options = arguments(__doc__, steps=2**19, stride=3)
    header = ("plan", "chains", *(f"{int(fraction * options.steps)}" for fraction in FRACTIONS))
    table(header, rows(instances(options.data)[:: options.stride], options.steps))
