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


def tsplib(cities: int) -> list[str]:
    draw = random.Random(1).randint
    head = [
        "TYPE : TSP",
        f"DIMENSION : {cities}",
        "EDGE_WEIGHT_TYPE : EUC_2D",
        "NODE_COORD_SECTION",
    ]
    return [*head, *(f"{k + 1} {draw(0, 999)} {draw(0, 999)}" for k in range(cities)), "EOF"]


def qaplib(rows: int, columns: int) -> list[str]:
    draw, places = random.Random(1).randint, [divmod(k, columns) for k in range(rows * columns)]
    flows = [" ".join(str(draw(0, 9) * (a != b)) for b in places) for a in places]
    walks = [" ".join(str(abs(x - u) + abs(y - v)) for u, v in places) for x, y in places]
    return [str(len(places)), "", *flows, "", *walks]


def metis(rows: int, columns: int) -> list[str]:
    cells = {divmod(k, columns): k + 1 for k in range(rows * columns)}
    around = [((x - 1, y), (x, y - 1), (x, y + 1), (x + 1, y)) for x, y in cells]
    lists = [" ".join(str(cells[cell]) for cell in near if cell in cells) for near in around]
    return [f"{len(cells)} {2 * len(cells) - rows - columns}", *lists]


def blocks(count: int) -> list[str]:
    draw = random.Random(1).randint
    return [f"NumBlocks: {count}", *(f"b{k} {draw(8, 60)} {draw(8, 40)}" for k in range(count))]


def knapsack(items: int) -> list[str]:
    draw = random.Random(1).randint
    return [f"{items} {15 * items}", *(f"{draw(1, 99)} {draw(1, 99)}" for _ in range(items))]


def stops(count: int) -> list[str]:
    draw = random.Random(1).uniform
    rows = (f"stop {k},{draw(47, 55):.4f},{draw(6, 15):.4f}" for k in range(count))
    return ["name,latitude,longitude", *rows]


def deliveries(customers: int) -> list[str]:
    """In VRPLIB's layout."""
    draw, stops = random.Random(1).randint, range(2, customers + 2)
    return [
        *("TYPE : CVRP", f"DIMENSION : {customers + 1}", "EDGE_WEIGHT_TYPE : EUC_2D"),
        *("CAPACITY : 100", "NODE_COORD_SECTION", "1 500 500"),
        *(f"{stop} {draw(0, 999)} {draw(0, 999)}" for stop in stops),
        *("DEMAND_SECTION", "1 0"),
        *(f"{stop} {draw(1, 25)}" for stop in stops),
        *("DEPOT_SECTION", "1", "-1", "EOF"),
    ]


def parcels(customers: int) -> list[str]:
    draw, rows = (
        random.Random(1).randint,
        ["name,x,y,demand,ready,due,service", "depot,30,30,0,0,480,0"],
    )
    for k in range(1, customers + 1):
        ready = 60 * draw(0, 5)
        rows.append(f"shop {k},{draw(0, 60)},{draw(0, 60)},{draw(1, 9)},{ready},{ready + 120},10")
    return rows


def job_shop(jobs: int, machines: int) -> list[str]:
    draw = random.Random(1)
    orders = [draw.sample(range(machines), machines) for _ in range(jobs)]
    rows = (" ".join(f"{machine} {draw.randint(1, 99)}" for machine in order) for order in orders)
    return [f"{jobs} {machines}", *rows]


def roster(nurses: int, days: int) -> list[str]:
    """Two nurses for each of two shifts a day, in CPLEX's LP format."""
    draw, shifts = random.Random(1).randint, ("early", "late")
    works = {
        (n, d, s): f"nurse{n}_{s}{d}" for n in range(nurses) for d in range(days) for s in shifts
    }

    def total(nurse=None, day=None, shift=None) -> str:
        wanted = nurse, day, shift
        chosen = (
            slot for slot in works if all(w in (None, p) for w, p in zip(wanted, slot, strict=True))
        )
        return " + ".join(works[slot] for slot in chosen)

    return [
        "Minimize",
        " dislike:",
        *(f"  + {draw(1, 9)} {name}" for name in works.values()),
        "Subject To",
        *(f" {s}{d}: {total(day=d, shift=s)} = 2" for d in range(days) for s in shifts),
        *(f" once{n}_{d}: {total(n, d)} <= 1" for n in range(nurses) for d in range(days)),
        *(f" load{n}: {total(n)} <= {days - 1}" for n in range(nurses)),
        "Binary",
        *(f" {name}" for name in works.values()),
        "End",
    ]


SAMPLES = {
    "roster.lp": roster(6, 4),
    "stops30.csv": stops(30),
    "deliveries50.vrp": deliveries(50),
    "parcels20.csv": parcels(20),
    "shop10x6.txt": job_shop(10, 6),
    "chip24.block": blocks(24),
    "items40.txt": knapsack(40),
    "jobs20.instance": weighted_tardiness(20),
    "graph100.txt": gset(100, 300),
    "cities60.tsp": tsplib(60),
    "plant12.dat": qaplib(3, 4),
    "grid48.graph": metis(6, 8),
}

if __name__ == "__main__":
    for name, lines in SAMPLES.items():
        (HERE / name).write_text("\n".join(lines) + "\n")
