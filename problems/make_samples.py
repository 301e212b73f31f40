"""Writes the sample instances in this folder: `python problems/make_samples.py`."""

import random
from pathlib import Path

HERE = Path(__file__).parent


def weighted_tardiness(jobs: int) -> list[str]:
    draw = random.Random(1).randint
    return [
        f"Problem Size: {jobs}",
        "Begin Problem Specification",
        "Process Times:",
        *(str(draw(50, 150)) for _ in range(jobs)),
        "Weights:",
        *(str(draw(0, 10)) for _ in range(jobs)),
        "Duedates:",
        *(str(draw(10 * jobs, 70 * jobs)) for _ in range(jobs)),
        "Setup Times:",
        *(f"{i}\t{j}\t{draw(0, 50)}" for i in range(-1, jobs) for j in range(jobs) if i != j),
        "End Problem Specification",
    ]


def gset(vertices: int, edges: int) -> list[str]:
    pairs = [(i + 1, j + 1) for j in range(vertices) for i in range(j)]
    chosen = sorted(random.Random(1).sample(pairs, edges))
    return [f"{vertices} {edges}", *(f"{i} {j} 1" for i, j in chosen)]


SAMPLES = {"jobs20.instance": weighted_tardiness(20), "graph100.txt": gset(100, 300)}

if __name__ == "__main__":
    for name, lines in SAMPLES.items():
        (HERE / name).write_text("\n".join(lines) + "\n")
