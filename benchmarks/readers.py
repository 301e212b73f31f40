"""Each reader's time and memory, at a size and at ten times that size."""

import math
import tempfile
import tracemalloc
from pathlib import Path

import numpy as np
from common import arguments, table, timed

import gpuanneal as ga

DRAW = np.random.default_rng(1).integers


def lines(*columns, between=" "):
    return (
        "\n".join(map(between.join, zip(*(map(str, list(c)) for c in columns), strict=True))) + "\n"
    )


def numbers(count, most=1000):
    return DRAW(1, most, count).tolist()


def edges(count, between=" ", prefix=""):
    ends = (
        [f"{prefix}{end}" for end in numbers(count, count // 10) + np.array(k * count // 10)]
        for k in (0, 1)
    )
    return lines(*ends, numbers(count), between=between)


def matrix(side, between=" "):
    return lines(*(numbers(side) for _ in range(side)), between=between)


def ring(count):
    vertices = np.arange(count)
    return f"{count} {count}\n" + lines((vertices - 1) % count + 1, (vertices + 1) % count + 1)


def jobs(count):
    size = math.isqrt(count)
    lists = (
        f"{name}:\n{lines(numbers(size))}" for name in ("Process Times", "Weights", "Duedates")
    )
    setups = (f"{i} {j} 7\n" for i in range(-1, size) for j in range(size) if i != j)
    body = f"{''.join(lists)}Setup Times:\n{''.join(setups)}"
    return f"Problem Size: {size}\n{body}End Problem Specification"


def cities(count, between=" "):
    x, y = (DRAW(0, 10**7, count) / 100 for _ in range(2))
    return lines(range(1, count + 1), x.tolist(), y.tolist(), between=between)


# The text of a file with this many entries, and what `load` must be told.
FILES = {
    "wtsds": (jobs, {}),
    "tsplib": (
        lambda n: f"DIMENSION: {n}\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n{cities(n)}",
        {},
    ),
    "qaplib": (lambda n: f"{math.isqrt(n // 2)}\n" + 2 * matrix(math.isqrt(n // 2)), {}),
    "gset": (lambda n: f"{n // 5} {n}\n{edges(n)}", {}),
    "biqmac": (lambda n: f"{n // 5} {n + 1}\n1 1 1\n{edges(n)}", {}),
    "qubo": (lambda n: f"p qubo 0 {n // 5} 0 {n}\n{edges(n)}", {}),
    "metis": (ring, {}),
    "knapsack": (lambda n: f"{n} {99 * n}\n{lines(numbers(n), numbers(n))}", {}),
    "blocks": (lambda n: f"NumBlocks: {n}\n{lines(range(n), numbers(n), numbers(n))}", {}),
    "csv, cities": (lambda n: f"name,x,y\n{cities(n, ',')}", {}),
    "csv, edges": (lambda n: f"from,to,weight\n{edges(n, ',')}", {"problem": "maxcut"}),
    "csv, named edges": (lambda n: f"from,to,weight\n{edges(n, ',', 'v')}", {"problem": "maxcut"}),
    "csv, matrix": (lambda n: matrix(math.isqrt(n), ","), {"format": "matrix"}),
}


def measure(path, text, hints):
    path.write_text(text)
    seconds = min(timed(lambda: ga.load(path, **hints))[0] for _ in range(3))
    tracemalloc.start()
    ga.load(path, **hints)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return seconds, peak / 1e6


def rows(path):
    for name, (write, hints) in FILES.items():
        count = 20_000 if name == "blocks" else 10**6
        small, large = (np.array(measure(path, write(n), hints)) for n in (count // 10, count))
        yield (
            name,
            count,
            f"{large[0]:.2f}",
            f"{large[1]:.0f}",
            *(f"{r:.1f}" for r in large / small),
        )


if __name__ == "__main__":
    arguments(__doc__)
    header = "reader", "entries", "seconds", "MB", "time against a tenth", "memory against a tenth"
    with tempfile.TemporaryDirectory() as scratch:
        table(header, rows(Path(scratch, "file")))
