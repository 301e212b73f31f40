import csv

import numpy as np
import pytest

import gpuanneal as ga
from gpuanneal.problems import BoundMax, Haystack, OneMax, PolynomialRoots, WeightedTardiness


def test_costs_worked_by_hand():
    assert OneMax(4).cost([[1, 0, 0, 1], [1, 1, 1, 1]]).tolist() == [2, 0]
    assert OneMax(300).cost(np.zeros(300)) == 300
    assert OneMax(248).cost([np.ones(248), np.arange(248) % 4 > 0]).tolist() == [0, 62]
    assert BoundMax(3, 5).cost([5, 4, 0]) == 2
    assert Haystack(4).cost([0, 2, 1, 3]) == 2
    assert PolynomialRoots([-6, 1, 1]).cost([[2], [-3], [1]]).tolist() == [0, 0, 4]
    # Job 1 ends at 2 + 4 = 6, one late; job 0 at 6 + 7 + 3 = 16, six late.
    jobs = WeightedTardiness([3, 4], [2, 5], [10, 5], [[0, 9], [7, 0]], [1, 2])
    assert jobs.cost([1, 0]) == 5 * 1 + 2 * 6


def test_published_optimal_sequences_price_at_their_values(data):
    with (data / "wtsds" / "optimal-sequences.csv").open() as file:
        rows = [list(map(int, row)) for row in csv.reader(file)]
    assert len(rows) >= 11
    for number, value, *order in rows:
        problem = ga.load(data / "wtsds" / f"wt_sds_{number}.instance")
        result = ga.anneal(problem, chains=1, steps=0, initial=order)
        assert result.best_cost == problem.cost(order) == value


@pytest.mark.parametrize("jobs", [2, 32, 33, 300])
@pytest.mark.parametrize("unit", [1, 0.37])
def test_tardiness_of_any_size_and_real_times(compiled, jobs, unit):
    draw = np.random.default_rng(1).integers
    times = draw(1, 9, jobs) * unit, draw(0, 5, jobs), draw(-9, 5 * jobs, jobs) * unit
    problem = WeightedTardiness(*times, draw(0, 5, (jobs, jobs)) * unit)
    result, expected = (
        ga.anneal(problem, chains=4, steps=300, seed=1, backend=b) for b in (compiled, "numpy")
    )
    np.testing.assert_array_equal(result.costs, problem.cost(result.states))
    if unit == 1:
        np.testing.assert_array_equal(result.states, expected.states)
    assert result.costs.mean() == pytest.approx(expected.costs.mean(), rel=0.1)


def test_roots_beyond_the_papers_range_are_found():
    result = ga.anneal(PolynomialRoots([-5000, 1]), chains=32, steps=20_000, seed=1)
    assert result.best_state[0] == pytest.approx(5000, abs=0.01)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: OneMax(-1), "n must be at least 0"),
        (lambda: OneMax(10**12), "n must be at most"),
        (lambda: BoundMax(3, -1), "bound must be at least 0"),
        (lambda: PolynomialRoots([3, 0]), "degree 1 or more"),
        (lambda: PolynomialRoots([1, np.nan]), r"coefficients\[1\] is nan"),
        (lambda: PolynomialRoots([1e300, 0, 1e-300]), "too large"),
        (lambda: WeightedTardiness([1, 2], [1], [1, 2]), r"weights must have shape \(2,\)"),
        (lambda: WeightedTardiness([1, -2], [1, 1], [1, 2]), r"process_times\[1\] is -2"),
        (lambda: WeightedTardiness([2**32] * 2, [2**32] * 2, [0, 0]), "overflow 64-bit"),
        (lambda: WeightedTardiness([2**70], [1], [0]), "too large for 64 bits"),
        (lambda: OneMax(3).cost([0, 10, 1]), r"states\[1\] is 10"),
    ],
)
def test_bad_problems(build, message):
    with pytest.raises(ValueError, match=message):
        build()
