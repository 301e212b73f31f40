import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import gpuanneal as ga
from gpuanneal.backends import KernelSpec, open_backend
from gpuanneal.cooperation import ParallelTempering, PopulationAnnealing
from gpuanneal.cooperation.base import Exchange
from gpuanneal.cooperation.population import boltzmann_weights, resample
from gpuanneal.rng import Streams
from gpuanneal.schedules import Constant
from tests.support import assert_same_run
from tests.support.cases import COOPERATIONS, EXHAUSTIVE, PROBLEMS, name_of

JOBS = PROBLEMS["WeightedTardiness"]
# One for each way in which a chain is stored. `solve`'s tests copy the chains of every problem.
SAMPLED = ["OneMax", "Ising", "Bisection", "array-Reals"]


@pytest.mark.parametrize("cooperation", COOPERATIONS, ids=name_of)
@pytest.mark.parametrize("name", PROBLEMS if EXHAUSTIVE else SAMPLED)
def test_backends_agree(compiled, name, cooperation):
    problem = PROBLEMS[name]
    settings = {"chains": 36, "steps": 150, "seed": 1, "cooperation": cooperation}
    expected = ga.anneal(problem, backend="numpy", **settings)
    assert_same_run(ga.anneal(problem, backend=compiled, **settings), expected)
    np.testing.assert_array_equal(expected.costs, problem.cost(expected.states))


def test_weights_are_boltzmanns():
    costs = np.r_[np.linspace(5, 35, 100), np.inf]
    weights = boltzmann_weights(np, costs, 0.5) / 2**31
    np.testing.assert_allclose(weights, np.exp(-0.5 * (costs - 5)), rtol=1e-6, atol=1e-9)


@given(
    weights=st.lists(st.integers(0, 2**31), min_size=1, max_size=40).filter(any),
    offset=st.floats(0, 1, exclude_max=True),
)
def test_resampling_is_fair_and_leaves_survivors_in_place(weights, offset):
    sources = resample(np, np.array(weights), offset)
    copies = np.bincount(sources, minlength=len(weights))
    assert np.abs(copies - np.array(weights) / sum(weights) * len(weights)).max() <= 1 + 1e-9
    np.testing.assert_array_equal(sources[sources], sources)


def test_resampling_keeps_a_fast_cooled_population_in_equilibrium(native):
    """One step for each temperature is far too few for independent chains."""
    problem, temperatures = ga.problems.OneMax(30), 1 / np.linspace(0.001, 1.5, 40)
    settings = {"chains": 50_000, "steps": 40, "seed": 1, "schedule": temperatures}
    together = ga.anneal(problem, cooperation=PopulationAnnealing(every=1), **settings)
    apart = ga.anneal(problem, **settings)
    equilibrium = 30 / (1 + np.exp(1.5))
    assert problem.cost(together.final_states).mean() == pytest.approx(equilibrium, abs=0.15)
    assert problem.cost(apart.final_states).mean() > equilibrium + 3


def test_a_large_population_is_resampled_on_the_device(emulated, monkeypatch):
    monkeypatch.setattr("gpuanneal.backends.cuda._FEW_ENTRIES", 39)
    backend, schedule = open_backend("cuda"), Constant(1)
    batch = backend.batch(KernelSpec(JOBS, JOBS.default_move(), schedule), 40)
    batch.start(Streams.seeded(1, range(40)), schedule.initial_memory(range(40), 1), None)
    emulated.log.clear()
    PopulationAnnealing().exchange(Exchange(backend, batch, 0, 1, 1000, 10))
    assert [launch.name for launch in emulated.launches].count("copy_chains") == 1
    assert all(copy.direction == "on device" for copy in emulated.copies)
    assert len(np.unique(batch.states(), axis=0)) < 40
    settings = {"chains": 40, "steps": 90, "seed": 1, "cooperation": PopulationAnnealing(every=30)}
    results = (ga.anneal(JOBS, backend=name, **settings) for name in ("cuda", "numpy"))
    assert_same_run(*results)


def test_tempering_keeps_every_rung_in_equilibrium(native):
    """A chain's rung is hidden, so the whole is tested against the mixture of the rungs."""
    problem, tempering = ga.problems.OneMax(6), ParallelTempering(8, 4, every=3)
    result = ga.anneal(
        problem, chains=20_000, steps=300, seed=1, schedule=Constant(0.4), cooperation=tempering
    )
    zeros = 1 / (1 + np.exp(1 / np.array([0.4, 0.8, 1.6, 3.2])))
    expected = stats.binom(6, zeros[:, None]).pmf(np.arange(7)).mean(axis=0) * 5000
    # One chain from each ladder, so that the samples are independent. It began on the coldest rung.
    counts = np.bincount(problem.cost(result.final_states[::4]), minlength=7)
    assert stats.chisquare(counts, expected).pvalue > 1e-3


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"schedule": ga.schedules.ModifiedLam()}, "schedule ModifiedLam .* cannot be used"),
        ({"schedule": ga.schedules.NonMonotonic()}, "schedule NonMonotonic .* cannot be used"),
        ({"restarts": ga.restarts.PVAL()}, "restarts PVAL .* cannot be used"),
        ({"chains": 10}, "chains must be a multiple of rungs=4"),
        ({"chains": 1}, "chains must be at least 2"),
    ],
)
def test_combinations_that_make_no_sense(settings, message):
    with pytest.raises(ValueError, match=message):
        ga.anneal(JOBS, steps=10**12, cooperation=ParallelTempering(rungs=4), **settings)


def test_cooperating_chains_must_fit_on_the_device(emulated):
    emulated.memory = 100_000
    with pytest.raises(ValueError, match="5000 chains cannot run in batches"):
        ga.anneal(JOBS, chains=5000, cooperation=PopulationAnnealing(), backend="cuda")
