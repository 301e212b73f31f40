"""The engine against simanneal, its scaling over threads, its memory and its start-up times."""

import statistics
import tempfile
from concurrent.futures import ThreadPoolExecutor

import simanneal_peers as peers
from common import PEAK_MEGABYTES, arguments, in_new_process, optima, table, timed
from lam_tables import HAYSTACK, ONE_MAX, ROOTS

import gpuanneal as ga


def rate(problem, **settings):
    result = ga.anneal(problem, seed=1, progress=False, **settings)
    return result.evaluations / result.seconds


def against_peer(name, problem, peer, rounds, **settings):
    """Takes turns, so that both meet the same noise from the machine."""
    pairs = [
        (rate(problem, threads=1, **settings), peer.steps_per_second(100_000))
        for _ in range(rounds)
    ]
    ours, theirs = map(statistics.median, zip(*pairs, strict=True))
    return name, f"{ours / 1e6:.1f}", f"{theirs / 1e6:.3f}", f"{ours / theirs:.0f}"


def speed_rows(jobs, rounds):
    long = {"chains": 64, "steps": 10**6, "backend": "native"}
    short = {"chains": 128, "steps": 10**5, "backend": "native"}
    arrays = {"chains": 4096, "steps": 1000, "backend": "numpy"}
    yield against_peer("OneMax(20480)", ONE_MAX, peers.OneMax(64), rounds, **long)
    yield against_peer("Haystack(800)", HAYSTACK, peers.Haystack(64), rounds, **long)
    yield against_peer("roots", ROOTS, peers.Roots(), rounds, **long)
    yield against_peer("wt_sds_41", jobs, peers.WeightedTardiness(jobs), rounds, **short)
    small = ga.problems.OneMax(64)
    yield against_peer("OneMax(64) on `numpy`", small, peers.OneMax(64), rounds, **arrays)


def peak_megabytes(steps):
    return in_new_process(
        "import gpuanneal as ga;"
        f"ga.anneal(ga.problems.OneMax(64), chains=10**6, steps={steps}, backend='native');"
        f"print({PEAK_MEGABYTES})"
    )


def seconds_for(setup, statement, **environment):
    clock = "time.perf_counter()"
    code = f"import time; {setup}; began = {clock}; {statement}; print({clock} - began)"
    return in_new_process(code, **environment)


def other_rows(path, jobs, rounds):
    def seconds(threads, chains=4096):
        settings = {"chains": chains, "steps": 25_000, "backend": "native", "progress": False}
        return timed(lambda: ga.anneal(jobs, threads=threads, **settings))[0]

    def side_by_side():
        """Two runs that never wait for each other show what the second core is worth."""
        with ThreadPoolExecutor(2) as pool:
            return statistics.harmonic_mean(list(pool.map(seconds, (1, 1), (2048, 2048))))

    times = [(seconds(1), seconds(2), side_by_side()) for _ in range(rounds)]
    threaded, apart = (statistics.median(row[0] / row[k] for row in times) for k in (1, 2))
    yield "2 threads against 1, wt_sds_41", f"{threaded:.2f} ×"
    yield "two separate runs against one: the machine's limit", f"{apart:.2f} ×"
    for steps in (100, 1000):
        name = f"peak memory, 10^6 chains of 64 bits, {steps} steps"
        yield name, f"{peak_megabytes(steps):.0f} MB"
    with tempfile.TemporaryDirectory() as cache:
        first = seconds_for(
            f"import gpuanneal as ga; problem = ga.load({str(path)!r})",
            "ga.anneal(problem, steps=1, backend='native')",
            GPUANNEAL_CACHE_DIR=cache,
        )
    yield "first compile, wt_sds_41", f"{first:.1f} s"
    with tempfile.TemporaryDirectory() as cache:  # an installed package has its bytecode
        cached = {"PYTHONPYCACHEPREFIX": cache, "PYTHONDONTWRITEBYTECODE": ""}
        extra = statistics.median(
            seconds_for("import numpy", "import gpuanneal", **cached) for _ in range(7)
        )
    yield "`import gpuanneal` after NumPy", f"{extra:.2f} s"


if __name__ == "__main__":
    options = arguments(__doc__, rounds=7)
    optima(options.data / "wtsds")
    path = options.data / "wtsds" / "wt_sds_41.instance"
    jobs = ga.load(path)
    header = ("problem", "million steps a second", "simanneal", "ratio")
    table(header, speed_rows(jobs, options.rounds))
    table(("measure", "value"), other_rows(path, jobs, options.rounds))
