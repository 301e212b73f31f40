"""The chains are the Markov chains that they claim to be."""

import numpy as np
import pytest
from scipy import stats

import gpuanneal as ga
from benchmarks import lam_tables
from gpuanneal import moves, problems
from gpuanneal.backends import KernelSpec, open_backend
from gpuanneal.rng import Streams
from gpuanneal.schedules.lam_target import target_at
from tests.support.cases import name_of, tardiness


def boltzmann_p_value(problem, final_states, temperature):
    states = problem.space.enumerate()
    costs = problem.cost(states)
    weights = np.exp((costs.min() - costs) / temperature)
    counts = np.array([(final_states == state).all(axis=1).sum() for state in states])
    return stats.chisquare(counts, weights / weights.sum() * len(final_states)).pvalue


@pytest.mark.parametrize(
    ("problem", "move", "temperature"),
    [
        (problems.OneMax(4), moves.BitFlip(), 0.9),
        (problems.Ising([1, 0, -1], {(0, 1): 2, (1, 2): -1}), moves.Sweep(), 2.5),
        (problems.BoundMax(2, 3), moves.RandomValue(), 0.8),
        (problems.BoundMax(2, 3), moves.IntegerStep(2), 0.8),
        (problems.Haystack(4), moves.Swap(), 1.2),
        (problems.Haystack(4), moves.Reversal(reach=1), 1.2),
        (tardiness(4), moves.Insertion(), 1500),
        (tardiness(5), moves.BlockMove(3, reach=1), 2500),
    ],
    ids=name_of,
)
def test_final_states_follow_boltzmann(native, problem, move, temperature):
    schedule = ga.schedules.Constant(temperature)
    result = ga.anneal(problem, chains=40_000, steps=300, seed=1, move=move, schedule=schedule)
    assert boltzmann_p_value(problem, result.final_states, temperature) > 1e-3
    assert boltzmann_p_value(problem, result.final_states, 1.2 * temperature) < 1e-6


@pytest.mark.parametrize(
    "schedule", [ga.schedules.ModifiedLam(), ga.schedules.OriginalModifiedLam()]
)
def test_acceptance_follows_lams_target(native, schedule):
    # Every job is late and has a weight of its own, so ties do not hold the rate up.
    problem = problems.WeightedTardiness(np.arange(60) + 50, np.arange(60, 0, -1), np.zeros(60))
    chains, steps, window = range(32), 400_000, 20_000
    batch = open_backend(native).batch(
        KernelSpec(problem, moves.Insertion(), schedule), len(chains)
    )
    batch.start(Streams.seeded(1, chains), schedule.initial_memory(chains, steps), None)
    rates = []
    for first in range(0, steps, window):
        batch.acceptances[:] = 0
        batch.advance(first, schedule.table(first, window, steps))
        rates.append(batch.acceptances.mean() / window)
    targets = target_at(np.arange(steps) / steps).reshape(-1, window).mean(axis=1)
    # The first window is spent heating up from 0.5.
    np.testing.assert_allclose(rates[1:], targets[1:], atol=0.02)


@pytest.mark.parametrize("cell", [c for c in lam_tables.CELLS if c.steps <= 10**5], ids=str)
@pytest.mark.parametrize(
    "schedule", [ga.schedules.ModifiedLam(), ga.schedules.OriginalModifiedLam()]
)
def test_means_of_cicirello_2020(native, cell, schedule):
    result = ga.anneal(cell.problem, chains=200, steps=cell.steps, seed=1, schedule=schedule)
    assert result.costs.mean() == pytest.approx(cell.mean, abs=cell.tolerance(200))


def test_of_the_steps_on_reals_the_scale_free_one_samples_a_flat_cost_evenly(native):
    problem = ga.Problem(ga.Reals([0], [1]), ga.cpp("double cost(State x) { return 0; }"))
    settings = {"chains": 20_000, "steps": 1500, "seed": 1, "schedule": [1.0]}
    even, piled = (
        ga.anneal(problem, move=move, **settings).final_states[:, 0]
        for move in (moves.ScaleFreeStep(), moves.GaussianStep())
    )
    assert stats.kstest(even, "uniform").pvalue > 1e-3
    assert np.isin(piled, [0, 1]).mean() == pytest.approx(0.07, abs=0.01)
