import numpy as np
import pytest

import gpuanneal as ga
from gpuanneal import schedules
from tests.support.cases import PROBLEMS

# Every move from 0 costs 3 more, and every move from 1 costs 3 less.
STEP = ga.Problem(ga.Bits(1), lambda x: 3 * x[:, 0])


def climbs(schedule, steps, backend):
    result = ga.anneal(STEP, chains=3, steps=steps, initial=[0], schedule=schedule, backend=backend)
    return result.final_states.ravel().tolist() == [1, 1, 1]


def test_a_threshold_passes_exactly_the_rises_up_to_it(backend):
    assert climbs(schedules.ThresholdAccepting(schedules.Constant(3)), 1, backend)
    assert not climbs(schedules.ThresholdAccepting(schedules.Constant(2.99)), 1, backend)
    assert not climbs(schedules.Descent(), 1, backend)


def test_the_bachelor_gives_in_after_his_patience(backend):
    rule = schedules.OldBachelor(1e9, patience=4)
    assert [climbs(rule, steps, backend) for steps in (4, 5, 6)] == [False, False, True]


def test_the_deluge_never_passes_its_first_cost_and_ends_near_its_goal(backend):
    problem, rule = ga.problems.OneMax(60), schedules.GreatDeluge(10)
    start = np.arange(60) < 40
    settings = {"chains": 32, "steps": 4000, "seed": 1, "backend": backend}
    result = ga.anneal(problem, initial=start, schedule=rule, **settings)
    assert result.history.mean_cost.max() == 20
    assert np.median(problem.cost(result.final_states)) == 10


class Contrary(ga.Problem):
    def deformed_cost(self, states, reformed):
        return -states.sum(axis=1)


@pytest.mark.parametrize("kind", [schedules.RDA, schedules.RDAe])
def test_chains_follow_the_deformed_cost_but_are_priced_on_the_real(backend, kind):
    problem = Contrary(ga.Bits(8), lambda x: x.sum(axis=1))
    settings = {"chains": 4, "steps": 400, "initial": [1] + [0] * 7, "backend": backend, "seed": 1}
    whole = ga.anneal(problem, schedule=kind(beta=1), **settings)
    assert (whole.final_states.sum(axis=1) == 8).all()
    assert (whole.costs == 1).all()
    assert (ga.anneal(problem, schedule=kind(beta=0.5), **settings).costs == 0).all()


def test_a_reform_is_undone_after_patience_failures():
    rule = schedules.RDA(patience=3)
    memory, seen = rule.initial_memory(range(1), 9), []
    for entry in np.float32([0.125, 0.25, 0.375, 0.5]):
        rule.adapt(memory, entry, np.array([False]), None, None)
        seen.append(memory[0, 0])
    assert seen == [0.125, 0.25, 0.125, 0.5]


@pytest.mark.parametrize("name", ["TSP", "Floorplan"])
def test_the_data_starts_level_and_ends_real(name):
    problem = PROBLEMS[name]
    states = ga.anneal(problem, chains=30, steps=0, backend="numpy", seed=1).states
    start, end = (problem.deformed_cost(states, np.full(30, r, np.float32)) for r in (0, 1))
    assert len(np.unique(start)) < len(np.unique(end)) / 2
    assert np.corrcoef(end, problem.cost(states))[0, 1] > 0.9999


def test_deformation_needs_a_problem_that_has_one():
    with pytest.raises(ValueError, match=r"schedule RDA .* OneMax has none"):
        ga.anneal(ga.problems.OneMax(5), schedule=schedules.RDA())
