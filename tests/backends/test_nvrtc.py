"""The mock card runs PTX. These tests take it further, to machine code."""

import pytest

from gpuanneal.backends import cuda
from gpuanneal.moves import ByteSweep
from gpuanneal.schedules import LinearAdditive, ModifiedLam
from gpuanneal.schedules.heat_bath import HeatBath
from gpuanneal.schedules.ladder import Ladder
from tests.support import nvrtc
from tests.support.cases import EXHAUSTIVE, PAIRS, PROBLEMS, name_of

# The oldest that NVRTC 13 serves, and a new one. The mock card is an sm_86.
ARCHITECTURES = ("sm_75", "sm_90")


def combinations():
    """The jobs of `solve`, which have the most code, and the kernels that are not public."""
    cooling = LinearAdditive(9, 0.1)
    for name in ("WeightedTardiness", "TSP", "QAP", "Ising", "Bisection", "Floorplan"):
        yield name, PROBLEMS[name].solve_hints().move, cooling
    yield "Ising", ByteSweep(), cooling
    for schedule in (Ladder(cooling, 10, 2), HeatBath(cooling)):
        yield "Ising", PROBLEMS["Ising"].default_move(), schedule
    if EXHAUSTIVE:
        yield from ((name, move, cooling) for name, move in PAIRS)


CASES = [
    (*case, architecture)
    for turn, case in enumerate(combinations())
    for architecture in (ARCHITECTURES if EXHAUSTIVE else [ARCHITECTURES[turn % 2]])
]


@pytest.mark.matrix
@pytest.mark.parametrize(("name", "move", "schedule", "architecture"), CASES, ids=name_of)
def test_kernels_assemble_without_a_warning(emulated, name, move, schedule, architecture):
    program = nvrtc.program_of(PROBLEMS[name], move, schedule)
    cubin, report = nvrtc.compile_cubin(cuda.module_source(program), architecture)
    assert "warning" not in report
    assert all(entry.encode() in cubin for entry in program.entries)


@pytest.mark.matrix
@pytest.mark.parametrize(
    "name", ["WeightedTardiness", "Ising", "TSP", "QAP", "Bisection", "Knapsack", "PolynomialRoots"]
)
def test_only_a_real_cost_needs_doubles(emulated, name):
    program = nvrtc.program_of(PROBLEMS[name], PROBLEMS[name].default_move(), ModifiedLam())
    assert bool(nvrtc.doubles(cuda.module_source(program))) == (name == "PolynomialRoots")
