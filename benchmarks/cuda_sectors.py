"""The distinct 32-byte sectors that a warp touches in one step, under the stand-in. Needs GCC.

Both layouts are counted: a warp's chains interleaved, and a plain row for each chain.
"""

import ctypes
import os
import subprocess
import tempfile
from pathlib import Path
from unittest import mock

import numpy as np
from common import arguments, table
from cuda_cases import batch_on_the_stand_in, cases

import gpuanneal as ga
from gpuanneal.backends import cuda
from gpuanneal.backends.shapes import WARP, ThreadPerChain

STEPS = 100


def install_tracer(folder):
    """The compiler instruments the kernels as for ThreadSanitizer, but links them to the tracer."""
    tracer, source = folder / "libtsan.so", Path(__file__).with_name("sector_trace.cpp")
    subprocess.run(["g++", "-O2", "-shared", "-fPIC", source, "-o", tracer], check=True)
    os.environ["CXX"] = f"g++ -fsanitize=thread -L{folder} -Wl,-rpath,{folder}"
    os.environ["GPUANNEAL_CACHE_DIR"] = str(folder)
    return ctypes.CDLL(str(tracer)).take_sectors


def sectors(take, problem, move, tile, states, temperature):
    """For each chain, less what a launch of no steps touches."""
    with mock.patch.object(cuda.CudaBackend, "shape", return_value=ThreadPerChain(tile=tile)):
        schedule = ga.schedules.Constant(1)
        # A sweep rebuilds its best state once a launch, which a launch of one step would inflate.
        batch, streams, memory = batch_on_the_stand_in(
            problem, move, WARP, schedule, keeps_best=False
        )
    batch.start(streams, memory, states)
    take()
    batch._launch("advance", 0)
    idle, total = take(), 0
    for step in range(STEPS):
        batch.advance(step, np.full(1, temperature, np.float32))
        total += take() - idle
    return total / STEPS / WARP


def midway(problem, move):
    """States and a temperature from the middle of `solve`'s cooling."""
    plan = ga.solve(problem, steps=2000, chains=1, seed=1).settings["schedule"].levels
    warm = float(plan[len(plan) // 2])
    steps, starts = 30 * problem.space.size // move.effort + 99, problem.solve_hints().starts
    settings = {"chains": WARP, "steps": steps, "initial": starts and starts(WARP, 1)}
    return ga.anneal(problem, move=move, schedule=[warm], seed=1, **settings).final_states, warm


def rows(folder):
    starts = [(case, midway(*case[1:])) for case in cases()]
    take = install_tracer(folder)
    for (name, problem, move), start in starts:
        counts = (f"{sectors(take, problem, move, tile, *start):.1f}" for tile in (WARP, 1))
        used = batch_on_the_stand_in(problem, move, 1, ga.schedules.Constant(1))[
            0
        ].program.shape.tile
        yield name, *counts, "rows" if used == 1 else "interleaved"


if __name__ == "__main__":
    arguments(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        table(("kernel", "interleaved", "rows", "in use"), rows(Path(scratch)))
