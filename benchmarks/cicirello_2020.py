"""Tables 1 to 4 of Cicirello 2020: mean costs and speed under both forms of the Modified Lam."""

from common import arguments, table, timed
from lam_tables import CELLS

import gpuanneal as ga

FORMS = (ga.schedules.ModifiedLam(), ga.schedules.OriginalModifiedLam())


def rows(longest):
    for cell in CELLS:
        if cell.steps > longest:
            continue
        chains = 128 if cell.steps < 10**8 else 32
        results = [
            ga.anneal(cell.problem, chains=chains, steps=cell.steps, seed=1, schedule=form)
            for form in FORMS
        ]
        means = [result.costs.mean() for result in results]
        agrees = all(abs(mean - cell.mean) <= cell.tolerance(chains) for mean in means)
        yield (
            type(cell.problem).__name__,
            f"{cell.steps:.0e}",
            f"{cell.mean:.6g}",
            *(f"{mean:.5g}" for mean in means),
            "yes" if agrees else "NO",
            f"{results[1].seconds / results[0].seconds:.2f}",
        )


def table_nanoseconds(form, length=2**24, chunk=2**16):
    def compute():
        for first in range(0, length, chunk):
            form.table(first, chunk, length)

    return min(timed(compute)[0] for _ in range(3)) / length * 1e9


if __name__ == "__main__":
    options = arguments(__doc__, longest=10**8)
    header = ("problem", "steps", "paper", "optimized", "original", "within tolerance")
    table((*header, "time, original / optimized"), rows(options.longest))
    table(
        ("form", "ns a step for the target rate"),
        ((type(form).__name__, f"{table_nanoseconds(form):.1f}") for form in FORMS),
    )
