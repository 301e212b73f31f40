"""`solve` on vehicle routing, with PyVRP beside it: a process on each core, and the best counts."""

import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pyvrp
import vrplib
from common import PEAK_MEGABYTES, arguments, gap, in_new_process, optima, table, usable_cores

import gpuanneal as ga

sys.path.insert(0, str(Path(__file__).parents[1]))
from tests.support.recounts import length_of_routes

# The units in a distance of 1 that PyVRP, which takes integers, gets under each rounding.
SCALES = {"nearest": 1, "tenths": 10, "none": 10_000}


def statement(path, rounding):
    """As the vrplib package reads it."""
    read = vrplib.read_instance(path, "solomon" if path.suffix == ".txt" else "vrplib")
    exact, size = read["edge_weight"], len(read["demand"])
    rounded = {"nearest": np.floor(exact + 0.5), "tenths": np.floor(exact * 10 + 1e-9) / 10}
    return {
        "distances": rounded.get(rounding, exact),
        "demands": read["demand"],
        "capacity": read["capacity"],
        "vehicles": read.get("vehicles"),
        "max_duration": read.get("distance"),
        "service_times": np.broadcast_to(read.get("service_time", 0), size),
        "time_windows": read.get("time_window"),
    }


def pyvrp_length(given, scale, seconds, seed):
    def whole(values):
        return np.rint(np.multiply(values, scale)).astype(int)

    size, windows = len(given["demands"]), given["time_windows"]
    limits = [{}] * size
    if windows is not None:
        limits = [{"tw_early": early, "tw_late": late} for early, late in whole(windows).tolist()]
    service = whole(given["service_times"]).tolist()
    clients = [
        pyvrp.Client(k, [int(given["demands"][k])], service_duration=service[k], **limits[k])
        for k in range(1, size)
    ]
    shift = {"shift_duration": int(whole(given["max_duration"]))} if given["max_duration"] else {}
    fleet = pyvrp.VehicleType(given["vehicles"] or size, [given["capacity"]], **limits[0], **shift)
    lengths = whole(given["distances"])
    times = lengths if windows is not None or shift else 0 * lengths
    places, depot = [pyvrp.Location(0, 0)] * size, pyvrp.Depot(0, **limits[0])
    data = pyvrp.ProblemData(places, clients, [depot], [fleet], [lengths], [times])
    stop = pyvrp.stop.MaxRuntime(seconds)
    return pyvrp.solve(data, stop, seed=seed, collect_stats=False).cost() / scale


def gaps(folder, name, best, options, pool):
    path = next(path for path in folder.glob(f"{name}.*") if path.suffix != ".sol")
    # The conventions under which the published values were found.
    rounding = "tenths" if folder.name == "vrptw" else "nearest" if best % 1 == 0 else "none"
    problem, given = ga.load(path, rounding=rounding), statement(path, rounding)
    result = ga.solve(problem, time_limit=options.seconds, seed=options.seed)
    assert np.isclose(
        length_of_routes(problem.routes(result.best_state), **given), result.objective
    )
    seeds = range(options.seed, options.seed + usable_cores())
    runs = [pool.submit(pyvrp_length, given, SCALES[rounding], options.seconds, s) for s in seeds]
    return gap(result.objective, best), gap(min(run.result() for run in runs), best)


def rows(options, pool):
    for title, folder, belongs in (
        ("X", "cvrp", lambda name: name.startswith("X")),
        ("other CVRP", "cvrp", lambda name: not name.startswith("X")),
        ("time windows", "vrptw", lambda name: True),
    ):
        found = []
        for name, best in optima(options.data / folder).items():
            if belongs(name):
                found.append(gaps(options.data / folder, name, best, options, pool))
                yield name, *(f"{value:.2f}" for value in found[-1])
        yield f"**mean of {len(found)}: {title}**", *(f"{value:.2f}" for value in np.mean(found, 0))


def largest(seconds):
    gain, megabytes = in_new_process(
        "import gpuanneal as ga, numpy as np; draw = np.random.default_rng(1).integers;"
        "stops, demands = draw(0, 1000, (10_001, 2)), draw(1, 100, 10_000);"
        "problem = ga.problems.VehicleRouting(stops, demands, 800, rounding='nearest');"
        f"result = ga.solve(problem, time_limit={seconds}, seed=1); assert result.feasible;"
        "start = ga.anneal(problem, chains=1, steps=0);"
        f"print(100 - 100 * result.objective / start.objective, {PEAK_MEGABYTES})"
    )
    print(f"10,000 customers: {gain:.1f}% below the savings method, {megabytes:.0f} MB at peak")


if __name__ == "__main__":
    options = arguments(__doc__, seconds=10.0, seed=1)
    with ProcessPoolExecutor(usable_cores()) as pool:
        table(("instance", "gap, %", "PyVRP's gap, %"), rows(options, pool))
    largest(options.seconds)
