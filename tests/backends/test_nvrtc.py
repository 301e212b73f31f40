import numpy as np
import pytest

from gpuanneal.backends import cuda
from gpuanneal.dimod import bit_sliced
from gpuanneal.problems import Ising
from gpuanneal.schedules.heat_bath import HeatBath
from gpuanneal.schedules.ladder import Ladder
from tests.support import fake_cupy, nvrtc
from tests.support.cases import PAIRS, PROBLEMS, SCHEDULES, name_of

ARCHITECTURES = ("sm_75", "sm_90")


def schedule_kernels():
    every = [*SCHEDULES, Ladder(SCHEDULES[2], 10, 2), HeatBath(SCHEDULES[2])]
    return list({schedule.kernel().type_name: schedule for schedule in every}.values())


def combinations():
    """Every problem with every move, and every schedule's kernel in the fused and staged loops."""
    schedules = schedule_kernels()
    yield from ((name, move, schedules[0]) for name, move in PAIRS)
    ring = Ising(None, {(0, 1): 1, (1, 2): 1, (2, 0): -1})
    yield "packed", bit_sliced.sweep_for(ring, np.ones(1), 1), SCHEDULES[2]
    for name in ("WeightedTardiness", "Ising", "array-Reals"):
        yield from ((name, PROBLEMS[name].default_move(), other) for other in schedules[1:])


@pytest.mark.parametrize(("name", "move", "schedule"), list(combinations()), ids=name_of)
def test_nvrtc_compiles(emulated, monkeypatch, name, move, schedule):
    program = nvrtc.program_of(PROBLEMS.get(name) or bit_sliced.PackedReads(3), move, schedule)
    monkeypatch.undo()
    for architecture in ARCHITECTURES:
        cubin, report = nvrtc.compile_cubin(cuda.module_source(program), architecture)
        assert "warning" not in report
        assert all(entry.encode() in cubin for entry in program.entries)
        for stage in program.stages:
            source = nvrtc.stage_source(program, stage)
            cubin, _ = nvrtc.compile_cubin(source, architecture, with_cupy_headers=True)
            assert f"gpuanneal_{stage}".encode() in cubin


def test_the_stand_in_offers_nothing_that_cupy_lacks():
    def names(fake, real):
        for name, value in vars(fake).items():
            assert hasattr(real, name), name
            if type(value) is type(fake):
                names(value, getattr(real, name))

    names(fake_cupy.cuda, nvrtc.cupy.cuda)
    assert all(hasattr(nvrtc.cupy, name) for name in fake_cupy.FUNCTIONS + fake_cupy.__all__)
    assert all(hasattr(nvrtc.cupy.ndarray, name) for name in fake_cupy.arrays.METHODS)
