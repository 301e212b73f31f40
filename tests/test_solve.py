import signal
import time
from types import SimpleNamespace

import numpy as np
import pytest

import gpuanneal as ga
from gpuanneal.engine import budget
from gpuanneal.engine.local_chains import LocalChains
from gpuanneal.solving import shares
from tests.support import SAMPLES, assert_same_run
from tests.support.cases import PROBLEMS

JOBS = ga.load(SAMPLES / "jobs20.instance")


@pytest.mark.parametrize("name", PROBLEMS)
def test_steps_give_one_result_everywhere(compiled, name):
    settings = {
        "steps": 300 if PROBLEMS[name].solve_hints().move.effort == 1 else 40,
        "chains": 8,
        "seed": 1,
    }
    expected = ga.solve(PROBLEMS[name], backend="numpy", **settings)
    result = ga.solve(PROBLEMS[name], backend=compiled, threads=3, **settings)
    assert_same_run(result, expected)
    assert result.stop_reason == expected.stop_reason in ("steps", "optimal")


@pytest.mark.parametrize("name", PROBLEMS)
def test_anneal_repeats_what_the_clock_chose(name):
    problem = PROBLEMS[name]
    result = ga.solve(problem, time_limit=0.2, seed=1)
    assert result.stop_reason in ("time_limit", "optimal")
    np.testing.assert_array_equal(result.costs, problem.cost(result.states))
    assert_same_run(ga.anneal(problem, **result.settings), result)


def test_it_beats_anneals_defaults_in_equal_steps(native):
    problem, settings = PROBLEMS["Haystack"], {"chains": 64, "steps": 30_000, "seed": 1}
    assert ga.solve(problem, **settings).best_cost < ga.anneal(problem, **settings).best_cost


def test_with_no_budget_it_takes_the_default_time(monkeypatch):
    monkeypatch.setattr("gpuanneal.api.solve.DEFAULT_SECONDS", 0.3)
    result = ga.solve(JOBS)
    assert result.stop_reason == "time_limit" and 0.1 < result.seconds < 4


@pytest.mark.parametrize("unit", [2.0**-20, 2.0**20])
def test_the_costs_unit_does_not_matter(native, unit):
    plain, scaled = (
        ga.solve(
            ga.Problem(JOBS.space, lambda x, u=u: JOBS.price(x) * u),
            steps=1500,
            seed=1,
            backend=native,
        )
        for u in (1.0, unit)
    )
    np.testing.assert_array_equal(plain.states, scaled.states)


def test_step_sizes_adapt(native):
    problem = ga.Problem(ga.Reals([-1000], [1000]), lambda x: (x[:, 0] - 3) ** 2)
    assert ga.solve(problem, steps=1000, seed=1).best_cost < 1e-9


@pytest.mark.parametrize(
    "problem",
    [ga.problems.Haystack(1), ga.problems.Haystack(3), ga.problems.BoundMax(2, 0)],
    ids=repr,
)
def test_a_small_space_is_priced_whole(backend, problem):
    result = ga.solve(problem, time_limit=1000, backend=backend)
    assert (result.best_cost, result.stop_reason) == (0, "optimal")
    # A search would also find this optimum.
    assert result.evaluations == len(result.distinct().states) == problem.space.count()


def test_it_stops_at_a_cost_that_nothing_can_beat(native):
    result = ga.solve(ga.problems.OneMax(500), time_limit=1000)
    assert (result.best_cost, result.stop_reason) == (0, "optimal")


@pytest.mark.parametrize("value", [7.0, np.inf])
def test_a_flat_cost(value):
    problem = ga.Problem(ga.Bits(30), lambda x: x[:, 0] * 0 + value)
    assert ga.solve(problem, time_limit=0.1).best_cost == value


def test_a_slow_cost_gets_few_chains():
    def slow(x):
        time.sleep(0.002 * len(x))
        return x.sum(axis=1)

    result = ga.solve(ga.Problem(ga.Bits(20), slow), time_limit=0.5, backend="numpy")
    assert result.settings["chains"] == 1


def test_a_large_problem_gets_only_the_chains_that_it_has_time_to_set_up(native):
    problem = ga.problems.Haystack(300_000)
    short, long = (
        ga.solve(problem, time_limit=limit, target=10**9, threads=1) for limit in (0.3, 30)
    )
    assert (short.settings["chains"], long.settings["chains"]) == (8, 32)


@pytest.mark.parametrize("function", [ga.anneal, ga.solve])
def test_a_time_limit_that_set_up_uses_still_allows_steps_and_warns(function):
    with pytest.warns(UserWarning, match="few steps were taken"):
        result = function(JOBS, time_limit=1e-9)
    assert result.stop_reason == "time_limit" and result.evaluations > 0
    assert result.best_cost == JOBS.cost(result.best_state)


def test_a_target_that_is_met_after_a_late_start_is_the_reason(native):
    result = ga.solve(ga.problems.OneMax(100), time_limit=1e-9, target=20, seed=1)
    assert result.stop_reason == "target" and result.history.best_cost[0] > 20


def test_a_round_of_milliseconds_takes_few_stages_and_ends_cold(native, monkeypatch):
    now, advance = [0.0], LocalChains.advance

    def advance_for_3_ms(chains, until, seconds_left):
        now[0] += 0.003
        return advance(chains, min(until, chains.step + 10), seconds_left)

    monkeypatch.setattr(LocalChains, "advance", advance_for_3_ms)
    monkeypatch.setattr(budget, "time", SimpleNamespace(perf_counter=lambda: now[0]))
    monkeypatch.setattr(budget, "stopwatch", SimpleNamespace(seconds=lambda: 0))
    monkeypatch.setattr(shares, "pilot_seconds", lambda *_, **__: 0)
    monkeypatch.setattr(shares, "deadlines", lambda now, limit, pilot: (now + 0.011,))
    result = ga.solve(JOBS, time_limit=1, seed=1)
    lengths = result.settings["schedule"].steps
    assert 1 < np.count_nonzero(lengths) <= 4 < len(lengths) and lengths[-1] > 0
    assert (ga.anneal(JOBS, **result.settings).costs == result.costs).all()


def test_it_is_never_worse_than_its_start():
    best = ga.solve(JOBS, steps=3000, seed=1)
    assert ga.solve(JOBS, steps=10, initial=best.best_state).best_cost <= best.best_cost


def test_interrupted_while_hot_it_cools_before_it_returns(native):
    seen = []

    def press(progress):
        seen.append(progress.best_cost)
        signal.raise_signal(signal.SIGINT)

    result = ga.solve(JOBS, time_limit=1000, seed=1, callback=press)
    assert result.stop_reason == "interrupted" and result.best_cost < 0.7 * seen[0]
    assert_same_run(ga.anneal(JOBS, **result.settings), result)


@pytest.mark.parametrize(
    ("rule", "reason"),
    [
        ({"target": 3 * 10**4}, "target"),
        ({"patience": 500}, "patience"),
        ({"callback": lambda progress: progress.steps > 50}, "callback"),
    ],
)
def test_stopping_rules(rule, reason):
    assert ga.solve(JOBS, time_limit=1000, seed=1, **rule).stop_reason == reason


@pytest.mark.parametrize(
    "arguments", [{"time_limit": -1}, {"time_limit": np.inf}, {"steps": -1}, {"chains": 0}]
)
def test_bad_arguments_are_named(arguments):
    with pytest.raises(ValueError, match=next(iter(arguments))):
        ga.solve(JOBS, **arguments)
