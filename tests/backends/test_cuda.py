"""The cuda backend's own Python, on the mock card."""

import sys

import pytest

import gpuanneal as ga
from gpuanneal.backends import KernelSpec, open_backend
from gpuanneal.engine.budget import Clock
from gpuanneal.rng import Streams
from tests.support import assert_same_run
from tests.support.cases import PROBLEMS


@pytest.mark.parametrize("name", ["WeightedTardiness", "array-Bits"])
def test_chains_that_do_not_fit_run_in_batches(emulated, name):
    emulated.memory = 100_000
    initial = PROBLEMS[name].space.draw(Streams.seeded(0, range(7)))
    settings = {"chains": 1000, "steps": 20, "seed": 1, "initial": initial}
    result = ga.anneal(PROBLEMS[name], backend="cuda", **settings)
    assert_same_run(result, ga.anneal(PROBLEMS[name], backend="numpy", **settings))
    assert [launch.name for launch in emulated.launches].count("price_states") > 2
    assert (result.evaluations, result.stop_reason) == (20_000, "steps")


def test_batches_share_a_time_limit(emulated, monkeypatch):
    seen = [0]
    monkeypatch.setattr(Clock, "seconds", lambda clock: seen[-1] / 200_000)
    emulated.memory = 100_000
    problem = PROBLEMS["OneMax"]
    result = ga.anneal(
        problem,
        chains=200,
        steps=10**12,
        schedule=[0.1],
        time_limit=1,
        backend="cuda",
        callback=lambda progress: seen.append(progress.evaluations),
    )
    assert result.stop_reason == "time_limit"
    assert result.costs.max() < 110  # a random state costs about 150


def test_a_state_too_large_for_the_device_is_refused(emulated):
    emulated.memory = 100_000
    with pytest.raises(ValueError, match="do not fit in the GPU"):
        ga.anneal(ga.problems.OneMax(100_000), chains=1, backend="cuda")
    assert emulated.peak == 0


def test_a_staged_chunk_is_three_kernels_a_step_and_stays_on_the_device(emulated):
    problem, schedule = PROBLEMS["array-Bits"], ga.schedules.ModifiedLam()
    batch = open_backend("cuda").batch(KernelSpec(problem, ga.moves.BitFlip(), schedule), 4)
    batch.start(Streams.seeded(1, range(4)), schedule.initial_memory(range(4), 9), None)
    emulated.log.clear()
    batch.advance(0, schedule.table(0, 9, 9))
    names = [launch.name for launch in emulated.launches if launch.name.startswith("gpuanneal")]
    assert names == 9 * [f"gpuanneal_{stage}" for stage in ("mutate", "accept", "adapt")]
    assert [copy for copy in emulated.copies if copy.direction == "to host"] == emulated.log[-1:]
    assert [copy.direction for copy in emulated.copies].count("to device") == 1  # the table


def test_no_device_is_an_error(emulated):
    emulated.count = 0
    with pytest.raises(ga.BackendUnavailableError, match="no usable NVIDIA GPU"):
        ga.anneal(PROBLEMS["OneMax"], backend="cuda")


def test_no_cupy_is_an_error_with_the_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "cupy", None)
    with pytest.raises(ga.BackendUnavailableError, match=r"pip install .cupy-cuda12x"):
        ga.anneal(PROBLEMS["OneMax"], backend="cuda")


def test_a_cost_that_takes_only_cupy_arrays(emulated):
    import cupy

    weights = cupy.arange(30)
    problem = ga.Problem(ga.Bits(30), lambda x: (x * weights).sum(axis=1))
    schedule = ga.schedules.LinearAdditive()
    assert ga.anneal(problem, chains=4, steps=600, seed=1, schedule=schedule).best_cost == 0
    assert ga.solve(problem, time_limit=0.2).backend == "cuda"
