"""What NVRTC makes of each step loop, under the default schedule. `--all 1` takes every pair of a
problem and a move in the conformance test.
"""

import re

from common import arguments, table
from cuda_cases import batch_on_the_mock_card, cases

import gpuanneal as ga
from gpuanneal.backends.shapes import BLOCK, WARP
from tests.support import cases as conformance
from tests.support import nvrtc

# The most threads and blocks that a multiprocessor holds. Each has 65,536 registers.
LIMITS = {"sm_75": (1024, 16), "sm_86": (1536, 16), "sm_90": (2048, 32)}


def occupancy(registers, architecture):
    threads, blocks = LIMITS[architecture]
    warps = 65_536 // (-(-registers // 8) * 8 * WARP)
    return min(warps * WARP // BLOCK, blocks) * BLOCK / threads


def resources(source, architecture):
    """Registers, then bytes of spills, local memory and shared memory."""
    report = nvrtc.compile_cubin(source, architecture)[1]
    part = next(p for p in report.split("Compiling entry") if p.startswith(" function 'advance'"))
    marks = "registers", "bytes spill stores", "bytes stack frame", "bytes smem"
    return [int((re.search(rf"(\d+) {mark}", part) or "00")[1]) for mark in marks]


def row(name, problem, move):
    batch, streams, memory = batch_on_the_mock_card(problem, move, 1)
    batch.start(streams, memory, None)
    source = batch.program.source("launchers/device.cuh", ("advance",))
    found = {architecture: resources(source, architecture) for architecture in LIMITS}
    registers, *sizes = zip(*found.values(), strict=True)
    shares = (f"{min(1, occupancy(counts[0], name)):.0%}" for name, counts in found.items())
    whole = isinstance(problem.cost(batch.states()[0]), int) and not isinstance(
        problem.space, ga.Reals
    )
    count = f"{nvrtc.doubles(source)}{'' if whole else ' (real cost)'}"
    return name, " / ".join(map(str, registers)), *map(max, sizes), count, " / ".join(shares)


if __name__ == "__main__":
    chosen = cases()
    if arguments(__doc__, all=0).all:
        problems, name_of = conformance.PROBLEMS, conformance.name_of
        chosen = ((f"{n}, `{name_of(move)}`", problems[n], move) for n, move in conformance.PAIRS)
    header = "kernel", "registers", "spills", "local", "shared", "doubles", "occupancy"
    table(header, (row(*case) for case in chosen))
