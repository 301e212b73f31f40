import numpy as np
import pytest

from gpuanneal.backends import cuda
from gpuanneal.dimod import bit_sliced
from gpuanneal.problems import Ising
from gpuanneal.schedules import ModifiedLam
from gpuanneal.schedules.heat_bath import HeatBath
from gpuanneal.schedules.ladder import Ladder
from tests.support import fake_cupy, nvrtc
from tests.support.cases import (
    EXHAUSTIVE,
    PAIRS,
    PROBLEMS,
    SCHEDULES,
    kernel_of,
    name_of,
    schedules_for,
)

ARCHITECTURES = ("sm_75", "sm_90")


def combinations():
    """What the conformance test runs, and the kernels that are not public."""
    for name, move in PAIRS:
        distinct = {kernel_of(schedule): schedule for schedule in schedules_for(name, move)}
        yield from ((name, move, schedule) for schedule in distinct.values())
    ring = Ising(None, {(0, 1): 1, (1, 2): 1, (2, 0): -1})
    yield "packed", bit_sliced.sweep_for(ring, np.ones(1), 1), SCHEDULES[2]
    for name in ("WeightedTardiness", "Ising", "array-Reals"):
        for schedule in (Ladder(SCHEDULES[2], 10, 2), HeatBath(SCHEDULES[2])):
            yield name, PROBLEMS[name].default_move(), schedule


@pytest.mark.parametrize(("name", "move", "schedule"), list(combinations()), ids=name_of)
def test_nvrtc_compiles(emulated, monkeypatch, name, move, schedule):
    program = nvrtc.program_of(PROBLEMS.get(name) or bit_sliced.PackedReads(3), move, schedule)
    monkeypatch.undo()
    # One each, by turns.
    turn = len(program.job_type) % 2
    for architecture in ARCHITECTURES if EXHAUSTIVE else ARCHITECTURES[turn : turn + 1]:
        cubin, report = nvrtc.compile_cubin(cuda.module_source(program), architecture)
        assert "warning" not in report
        assert all(entry.encode() in cubin for entry in program.entries)
        for stage in program.stages:
            source = nvrtc.stage_source(program, stage)
            cubin, _ = nvrtc.compile_cubin(source, architecture, with_cupy_headers=True)
            assert f"gpuanneal_{stage}".encode() in cubin


@pytest.mark.parametrize(
    "name", ["WeightedTardiness", "Ising", "TSP", "QAP", "Bisection", "Knapsack", "PolynomialRoots"]
)
def test_only_a_real_cost_needs_doubles(emulated, monkeypatch, name):
    program = nvrtc.program_of(PROBLEMS[name], PROBLEMS[name].default_move(), ModifiedLam())
    monkeypatch.undo()
    assert bool(nvrtc.doubles(cuda.module_source(program))) == (name == "PolynomialRoots")


def test_the_stand_in_offers_nothing_that_cupy_lacks():
    def names(fake, real):
        for name, value in vars(fake).items():
            assert hasattr(real, name), name
            if type(value) is type(fake):
                names(value, getattr(real, name))

    names(fake_cupy.cuda, nvrtc.cupy.cuda)
    assert all(hasattr(nvrtc.cupy, name) for name in fake_cupy.FUNCTIONS + fake_cupy.__all__)
    assert all(hasattr(nvrtc.cupy.ndarray, name) for name in fake_cupy.arrays.METHODS)
