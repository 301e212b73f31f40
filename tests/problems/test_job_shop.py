import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gpuanneal as ga
from gpuanneal.problems import JobShop
from tests.support import assert_same_run, resumed
from tests.support.cases import PROBLEMS
from tests.support.recounts import makespan_of


def shops(most_jobs, longest, unit=1, most_choices=3):
    """Jobs of any length, which may come back to a machine, with operations that take no time."""
    durations = st.integers(0, 9).map(lambda duration: duration * unit)
    choices = st.dictionaries(st.sampled_from("abc"), durations, min_size=1, max_size=most_choices)
    return st.lists(st.lists(choices, min_size=1, max_size=longest), min_size=1, max_size=most_jobs)


def shop_of(jobs):
    sides = (list, lambda choices: list(choices.values()))
    return JobShop(*([list(map(side, job)) for job in jobs] for side in sides))


def shortest(jobs):
    """By dispatching the operations in every order, on every machine."""

    def rest(done, job_ends, machine_ends):
        ends = []
        for j, job in enumerate(jobs):
            for machine, duration in job[done[j]].items() if done[j] < len(job) else ():
                end = max(job_ends[j], machine_ends.get(machine, 0)) + duration
                ends.append(
                    rest(
                        done | {j: done[j] + 1}, job_ends | {j: end}, machine_ends | {machine: end}
                    )
                )
        return min(ends, default=max(job_ends.values()))

    zeros = dict.fromkeys(range(len(jobs)), 0)
    return rest(zeros, zeros, {})


@given(jobs=st.one_of(shops(3, 2, unit, 2) for unit in (1, 0.1, 1 / 3)))
def test_small_shops_are_solved_exactly(jobs):
    problem, least = shop_of(jobs), shortest(jobs)
    result = ga.solve(problem, backend="numpy")
    assert result.stop_reason == "optimal" and (problem.floor or 0) <= least + 1e-9
    assert result.objective == makespan_of(problem.schedule(result.best_state), jobs)
    assert result.objective == pytest.approx(least)


@given(jobs=shops(6, 6, most_choices=1) | shops(6, 6), seed=st.integers(0, 99))
def test_chains_stay_on_schedules_and_equal_numpy(native, jobs, seed):
    problem = shop_of(jobs)
    run = {"chains": 2, "steps": 80, "seed": seed, "schedule": ga.schedules.Constant(9)}
    result = ga.anneal(problem, backend=native, **run)
    assert_same_run(result, ga.anneal(problem, backend="numpy", **run))
    for state in result.final_states:
        assert makespan_of(problem.schedule(state), jobs) == problem.cost(state)


def test_real_durations_agree_on_each_backend(compiled):
    draw = np.random.default_rng(1)
    problem = JobShop(draw.integers(0, 4, (5, 4)), draw.random((5, 4)))
    run = {"chains": 2, "steps": 200, "seed": 1}
    result = ga.anneal(problem, backend=compiled, **run)
    assert_same_run(result, ga.anneal(problem, backend="numpy", **run))
    assert result.objective == max(row.end for row in problem.schedule(result.best_state))


def test_an_operation_of_no_time_keeps_its_place_in_a_state():
    problem = JobShop([[0], [0, 1]], [[5], [0, 5]])
    assert problem.cost(problem.state_of([[0], [0, 0]])) == 5


def test_a_run_resumes_exactly(native, tmp_path):
    problem, run = PROBLEMS["JobShop"], {"chains": 3, "steps": 90_000, "seed": 1}
    expected, run["checkpoint"] = ga.anneal(problem, **run), tmp_path / "run"
    assert ga.anneal(problem, callback=lambda p: p.steps > 0, **run).evaluations < 270_000
    assert_same_run(resumed(ga.anneal, problem, past=0, **run), expected)


def test_a_schedule_becomes_its_state_again():
    problem = PROBLEMS["JobShop"]
    state = ga.anneal(problem, chains=1, steps=50, seed=1, backend="numpy").best_state
    jobs = [
        list(rows) for _, rows in itertools.groupby(problem.schedule(state), lambda row: row.job)
    ]
    machines = [[row.machine for row in job] for job in jobs]
    assert problem.cost(problem.state_of(problem.solution(state), machines)) <= problem.cost(state)
    with pytest.raises(ValueError, match="machines must hold"):
        problem.state_of(problem.solution(state))


@pytest.mark.parametrize(
    "state", [[3, -1, -1, 0], [-1, 2, -1, 0], [-1, -1, -1, -1], [1, -1, 3, -1]]
)
def test_a_state_that_is_no_schedule_is_refused(state):
    with pytest.raises(ValueError, match="initial must put each machine's operations"):
        ga.anneal(JobShop([[0, 1], [1, 0]], [[1, 1], [1, 1]]), initial=state)


@pytest.mark.parametrize(
    ("machines", "durations", "message"),
    [
        ([], [], "the same length, above 0"),
        ([[0, 1]], [[1]], r"machines\[0\] and durations\[0\] must have the same length"),
        ([0, 1], [1, 1], r"machines\[0\] must be a list"),
        ([[0, 1]], [[1, -2]], r"durations\[0\]\[1\] is -2"),
        ([[0]], [[np.nan]], "must be finite"),
        ([[{0, 1}]], [[[1, 2]]], "is a set"),
        ([[0.5]], [[1]], "a whole number or a name"),
        ([[[0, 0]]], [[[1, 2]]], "lists 0 twice"),
        ([[0]], [[[1, 2]]], r"durations\[0\]\[0\] must be a number"),
    ],
)
def test_bad_shops_are_refused_by_name(machines, durations, message):
    with pytest.raises((ValueError, TypeError), match=message):
        JobShop(machines, durations)


@pytest.mark.parametrize(("name", "best"), [("ft06", 55), ("la01", 666), ("mk01.txt", 40)])
def test_small_public_instances_reach_their_optima(native, data, name, best):
    result = ga.solve(ga.load(data / "jobshop" / name), chains=4, steps=300_000, seed=1)
    assert result.objective == best
