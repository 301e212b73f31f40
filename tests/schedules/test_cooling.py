import math

import numpy as np
import pytest

import gpuanneal as ga
from gpuanneal import schedules as s
from tests.support import assert_same_run
from tests.support.cases import PROBLEMS, tardiness

JOBS = PROBLEMS["WeightedTardiness"]
MULTIPLICATIVE = [
    s.ExponentialMultiplicative,
    s.LogarithmicMultiplicative,
    s.LinearMultiplicative,
    s.QuadraticMultiplicative,
]
ADDITIVE = [s.LinearAdditive, s.QuadraticAdditive, s.TrigonometricAdditive]


@pytest.mark.parametrize(
    ("schedule", "at_3_of_10"),
    [
        (s.ExponentialMultiplicative(100, factor=0.9), 72.9),
        (s.LogarithmicMultiplicative(100, factor=2), 100 / (1 + 2 * math.log(4))),
        (s.LinearMultiplicative(100, factor=2), 100 / 7),
        (s.QuadraticMultiplicative(100, factor=2), 100 / 19),
        (s.LinearAdditive(101, 1), 71),
        (s.QuadraticAdditive(101, 1), 50),
        (s.ExponentialAdditive(101, 1), 1 + 100 / (1 + 100**-0.4)),
        (s.ExponentialAdditive(0.5, 0.005), 0.005 + 0.495 / (1 + 100**-0.4)),
        (s.TrigonometricAdditive(101, 1), 51 + 50 * math.cos(0.3 * math.pi)),
    ],
)
def test_the_chapters_formulas(schedule, at_3_of_10):
    assert schedule.table(3, 1, 11)[0] == pytest.approx(at_3_of_10, rel=1e-6)


@pytest.mark.parametrize("kind", MULTIPLICATIVE + ADDITIVE)
def test_a_curve_falls_from_start_to_end_in_held_steps(kind):
    levels = kind(50, 0.2, steps_per_temperature=7).table(0, 140, 140).reshape(20, 7)
    assert (levels == levels[:, :1]).all() and (np.diff(levels[:, 0]) < 0).all()
    np.testing.assert_allclose(levels[[0, -1], 0], [50, 0.2], rtol=1e-6)


@pytest.mark.parametrize(
    ("kind", "factor"), list(zip(MULTIPLICATIVE, (0.95, 267.24, 9.45, 0.0675), strict=True))
)
def test_an_end_implies_the_factors_of_the_chapters_table_1(kind, factor):
    """Its first column: 140 cycles from 18000."""
    derived = kind(18000, 18000 * 0.95**140).table(0, 141, 141)
    np.testing.assert_allclose(derived, kind(18000, factor=factor).table(0, 141, 141), rtol=0.01)


def test_non_monotonic_stays_between_one_and_two_times():
    costs, best = np.array([10, 10, 10, 0, -10, np.inf]), np.array([10, 6, -50, -1, -15, np.inf])
    temperatures = s.NonMonotonic().temperatures(None, np.float32(2), costs, best)
    np.testing.assert_allclose(temperatures, [2, 2.8, 4, 4, 3, 2], rtol=1e-6)


def test_estimated_temperatures_follow_the_costs_unit():
    small, large = (
        ga.anneal(tardiness(scale=scale), steps=0, seed=1, schedule=s.LinearAdditive())
        for scale in (1, 1000)
    )
    small, large = small.settings["schedule"], large.settings["schedule"]
    assert small.start > 20 * small.end
    np.testing.assert_allclose(
        [large.start, large.end], [1000 * small.start, 1000 * small.end], 1e-3
    )


def test_estimated_temperatures_melt_and_freeze(native):
    schedule = s.ExponentialMultiplicative()
    rates = ga.anneal(ga.problems.OneMax(200), steps=20_000, seed=1, schedule=schedule)
    assert rates.history.acceptance_rate[1] > 0.6 and rates.history.acceptance_rate[-1] < 0.001


@pytest.mark.parametrize("given", [{"start": 1e-3}, {"end": 1e9}])
def test_an_estimate_never_crosses_the_given_temperature(given):
    schedule = ga.anneal(JOBS, steps=0, schedule=s.LinearAdditive(**given)).settings["schedule"]
    assert schedule.start > schedule.end and given.items() <= vars(schedule).items()


def test_a_function_an_array_and_stages_agree():
    runs = [
        ga.anneal(JOBS, chains=4, steps=400, seed=1, schedule=schedule)
        for schedule in (
            s.Stages([900, 30], steps=[200, 200]),
            lambda fraction: 900 if fraction < 0.5 else 30,
            [900, 30],
            np.repeat([900, 30], 200),
        )
    ]
    for run in runs[1:]:
        assert_same_run(run, runs[0])


def test_stages():
    assert s.Stages([3, 2, 1], [1, 0, 2]).table(0, 5, 5).tolist() == [3, 1, 1, 1, 1]
    assert s.Stages([5, 4, 3, 2, 1]).table(0, 2, 2).tolist() == [5, 1]
    assert s.Stages([2, 1]).table(2**61 - 1, 2, 2**62).tolist() == [2, 1]


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: s.LinearAdditive(0, 0), "start must be above 0"),
        (lambda: s.LinearAdditive(1, -1), "end must be above 0"),
        (lambda: s.LinearAdditive(1, 2), "end must not be above start"),
        (lambda: s.ExponentialMultiplicative(1, factor=1.1), "factor must be at most 1"),
        (lambda: s.LinearMultiplicative(2, 1, factor=1), "factor and end"),
        (lambda: s.LinearAdditive(steps_per_temperature=0), "steps_per_temperature"),
        (lambda: s.NonMonotonic(s.ModifiedLam()), "base must be a cooling curve"),
        (lambda: lambda f: math.nan if f > 0.9 else 1, r"schedule\(0.9001\) must be finite"),
        (lambda: [2, 1, 0], r"schedule: temperatures\[2\] is 0"),
        (list, "schedule: .* at least 1"),
        (lambda: "fast", "schedule must be one from"),
    ],
)
def test_a_schedule_that_cannot_work_is_refused_before_the_run(build, message):
    with pytest.raises((ValueError, TypeError), match=message):
        ga.anneal(JOBS, steps=10**12, schedule=build())
