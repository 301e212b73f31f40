"""What NVRTC makes of each step loop in each launch shape. `--ptx FOLDER` also writes their PTX, as
NAME-SHAPE.ptx. `--all 1` takes every pair of a problem and a move in the conformance test.
"""

import re
import sys
from pathlib import Path

from common import arguments, table
from cuda_cases import cases, in_each_shape

import gpuanneal as ga
from tests.support import cases as conformance
from tests.support import nvrtc

ARCHITECTURES = "sm_75", "sm_86", "sm_90"


def resources(source, architecture):
    """Registers, then bytes of spills and of local memory."""
    report = nvrtc.compile_cubin(source, architecture)[1]
    part = next(p for p in report.split("Compiling entry") if p.startswith(" function 'advance'"))
    marks = "registers", "bytes spill stores", "bytes stack frame"
    return [int(re.search(rf"(\d+) {mark}", part)[1]) for mark in marks]


def row(case, ptx_folder):
    program = case.backend().batch(case.spec, 1).program
    source = program.source("launchers/device.cuh", ("advance",))
    if ptx_folder:
        Path(ptx_folder).mkdir(parents=True, exist_ok=True)
        Path(ptx_folder, f"{case.name}-{case.shape}.ptx").write_text(nvrtc.compile_ptx(source))
    registers, spills, local = zip(
        *(resources(source, each) for each in ARCHITECTURES), strict=True
    )
    grid = program.shape.grid(1)
    sizes = max(spills), max(local), grid.shared_bytes, grid.threads
    return case.name, case.shape, " / ".join(map(str, registers)), *sizes, nvrtc.doubles(source)


def every_pair():
    for name, move in conformance.PAIRS:
        if not name.startswith("array"):
            schedule = ga.schedules.Constant(1)
            yield from in_each_shape(name, conformance.PROBLEMS[name], move, schedule)


if __name__ == "__main__":
    options, spilling = arguments(__doc__, all=0, ptx=""), []

    def rows():
        for case in every_pair() if options.all else cases():
            yield (cells := row(case, options.ptx))
            if cells[3]:
                spilling.append(f"{case.name}-{case.shape}")

    header = "kernel", "shape", "registers", "spills", "local", "shared", "threads", "doubles"
    table(header, rows())
    sys.exit(f"These kernels spill: {', '.join(spilling)}" if spilling else 0)
