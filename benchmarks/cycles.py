"""Cycles for a step of each kernel on one core, how time grows with the chains, and small calls."""

import re
import statistics
from pathlib import Path

from common import arguments, table, timed
from cuda_cases import PROBLEMS

import gpuanneal as ga


def seconds_per_step(problem, **settings):
    results = (ga.anneal(problem, seed=1, backend="native", **settings) for _ in range(3))
    return min(result.seconds / result.evaluations for result in results)


def kernels(hertz):
    """`anneal`'s move and `solve`'s, under `solve`'s cooling, so that acceptance is as in use."""
    for name, problem in PROBLEMS.items():
        chosen = ga.solve(problem, steps=3000, chains=1, seed=1).settings
        settings = {"schedule": chosen["schedule"].levels, "initial": chosen.get("initial")}
        moves = {type(m).__name__: m for m in (problem.default_move(), problem.solve_hints().move)}
        for move_name, move in moves.items():
            steps = 200_000 // max(move.effort, problem.effort)
            seconds = seconds_per_step(
                problem, chains=64, steps=steps, move=move, threads=1, **settings
            )
            yield f"{name}, `{move_name}`", f"{seconds * hertz:.0f}"


def widths(problems, work=2 * 10**8):
    for chains in (16, 256, 4096, 65_536, 10**6):
        each = (seconds_per_step(p, chains=chains, steps=work // chains) for p in problems)
        yield chains, work // chains, *(f"{seconds * 1e9:.1f}" for seconds in each)


def small_calls(problem):
    calls = {
        "`anneal`, 16 chains of 100 steps": lambda: ga.anneal(problem, chains=16, steps=100),
        "`solve`, 64 chains of 100 steps": lambda: ga.solve(problem, steps=100),
    }
    for name, call in calls.items():
        yield name, f"{1e3 * statistics.median(timed(call)[0] for _ in range(21)):.1f}"


if __name__ == "__main__":
    listed = re.search(r"cpu MHz\s*: (\S+)", Path("/proc/cpuinfo").read_text())
    options = arguments(__doc__, megahertz=float(listed[1]) if listed else 3000.0)
    table(("kernel", f"cycles at {options.megahertz:.0f} MHz"), kernels(options.megahertz * 1e6))
    small = ga.problems.OneMax(64), ga.problems.Haystack(64)
    table(("chains", "steps", "OneMax(64), ns a step", "Haystack(64)"), widths(small))
    table(("call", "ms"), small_calls(PROBLEMS["tardiness60"]))
