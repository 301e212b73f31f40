import numpy as np
import pytest

import gpuanneal as ga
from gpuanneal import schedules
from gpuanneal.restarts import PVAL, PVAL0, VAL, FixedLength, Luby
from gpuanneal.rng import Streams
from tests.support import assert_same_run, resumed
from tests.support.cases import PROBLEMS, SCHEDULES, name_of

JOBS = PROBLEMS["WeightedTardiness"]


@pytest.mark.parametrize(
    ("plan", "chain", "chains", "thousands"),
    [
        (FixedLength(), 0, 1, [1, 1, 1]),
        (VAL(), 5, 8, [1, 2, 4, 8, 16, 32]),
        (PVAL0(), 0, 3, [1, 8, 64]),
        (PVAL0(), 1, 3, [2, 16, 128]),
        (PVAL0(), 2, 3, [4, 32, 256]),
        (PVAL(), 2, 3, [4, 32, 256]),
        (PVAL(), 8, 12, [1, 16, 256]),
        (PVAL(), 5, 12, [2, 32, 512]),
        (PVAL(), 10, 12, [4, 64, 1024]),
        (PVAL(), 7, 12, [8, 128, 2048]),
        (Luby(), 0, 1, [1, 1, 2, 1, 1, 2, 4, 1, 1, 2, 1, 1, 2, 4, 8]),
    ],
)
def test_the_papers_sequences(plan, chain, chains, thousands):
    lengths = [plan.length_of(restart, chain, chains) for restart in range(len(thousands))]
    assert lengths == [1000 * count for count in thousands]


@pytest.mark.parametrize(
    "plan", [FixedLength(30), VAL(9), PVAL0(4), PVAL(4), Luby(9), PVAL(4, reanneal=True)], ids=repr
)
@pytest.mark.parametrize("name", ["OneMax", "MaxCut", "array-Permutation"], ids=name_of)
def test_backends_agree(compiled, name, plan):
    settings = {"chains": 11, "steps": 200, "seed": 1, "restarts": plan}
    expected = ga.anneal(PROBLEMS[name], backend="numpy", **settings)
    assert_same_run(ga.anneal(PROBLEMS[name], backend=compiled, **settings), expected)
    np.testing.assert_array_equal(expected.costs, PROBLEMS[name].cost(expected.states))


@pytest.mark.parametrize(("plan", "chains"), [(PVAL(50), 9), (PVAL0(50), 70)])
def test_each_chain_runs_its_own_lengths(plan, chains):
    result = ga.anneal(JOBS, chains=chains, steps=200, seed=1, restarts=plan)
    # Chain 2 has made exactly one whole run, and chain 1 has gone on to a second.
    whole = ga.anneal(JOBS, chains=chains, steps=200, seed=1)
    first = ga.anneal(JOBS, chains=chains, steps=100, seed=1)
    np.testing.assert_array_equal(result.final_states[2], whole.final_states[2])
    assert result.costs[1] <= first.costs[1]
    assert (result.final_states[1] != first.final_states[1]).any()


@pytest.mark.parametrize("reanneal", [False, True])
def test_where_a_restart_begins(reanneal):
    problem, plan = ga.problems.OneMax(100), FixedLength(500, reanneal=reanneal)
    before = ga.anneal(problem, chains=6, steps=500, seed=1)
    after = ga.anneal(problem, chains=6, steps=501, seed=1, restarts=plan)
    distances = (after.final_states != before.best_state).sum(axis=1)
    assert distances.max() <= 1 if reanneal else distances.min() > 25
    assert (after.costs <= before.costs).all()


LEFT_TO_FIT = [
    schedules.LamDelosme(window=6),
    schedules.Huang(),
    schedules.Aarts(),
    schedules.OldBachelor(),
    schedules.ExponentialMultiplicative(),
]


@pytest.mark.parametrize("schedule", [*SCHEDULES, *LEFT_TO_FIT], ids=name_of)
@pytest.mark.parametrize(
    ("plan", "steps", "last_runs"),
    [
        (FixedLength(60), 180, [60, 60]),
        (VAL(20), 140, [80, 80]),
        (Luby(40), 160, [80, 80]),
        # Chain 0 runs 20 and 80 steps, and chain 1 runs 40 and 160.
        (PVAL0(20), 100, [80, None]),
        (PVAL(20), 200, [None, 160]),
    ],
    ids=name_of,
)
def test_a_later_run_is_a_whole_run_of_its_length(
    native, monkeypatch, schedule, plan, steps, last_runs
):
    seeded = Streams.seeded
    monkeypatch.setattr(Streams, "seeded", lambda seed, chains, restart=0: seeded(seed, chains))
    # So that a single run goes on to its end, as one among restarts does.
    monkeypatch.setattr(schedules.Schedule, "can_freeze", False)
    problem = PROBLEMS["Knapsack" if schedule.deforms else "Ising"]
    settings = {"chains": 2, "seed": 1, "schedule": schedule}
    result = ga.anneal(problem, steps=steps, restarts=plan, backend=native, **settings)
    for chain, length in enumerate(last_runs):
        # Its temperature depends on the chain's best, which outlives a restart.
        if length and not isinstance(schedule, schedules.NonMonotonic):
            alone = ga.anneal(problem, steps=length, backend=native, **settings)
            np.testing.assert_array_equal(result.final_states[chain], alone.final_states[chain])
    assert_same_run(ga.anneal(problem, backend="numpy", **result.settings), result)


@pytest.mark.parametrize("name", ["Ising", "array-Reals"])
def test_a_resumed_restart_has_its_own_schedule(compiled, tmp_path, name):
    settings = {"chains": 5, "steps": 700, "seed": 1, "restarts": VAL(100)}
    settings["schedule"] = schedules.LamDelosme(window=6)
    expected = ga.anneal(PROBLEMS[name], backend="numpy", **settings)
    settings |= {"checkpoint": tmp_path / "a", "backend": compiled}
    assert (
        ga.anneal(PROBLEMS[name], callback=lambda p: p.steps > 350, **settings).evaluations < 3000
    )
    assert_same_run(resumed(ga.anneal, PROBLEMS[name], past=350, **settings), expected)


def test_staggered_restarts_in_batches(emulated):
    emulated.memory = 300_000
    settings = {"chains": 700, "steps": 40, "seed": 1, "restarts": PVAL(3)}
    expected = ga.anneal(JOBS, backend="numpy", **settings)
    assert_same_run(ga.anneal(JOBS, backend="cuda", **settings), expected)


def test_bad_plans():
    with pytest.raises(ValueError, match="length must be at least 1"):
        VAL(0)
    with pytest.raises(TypeError, match="restarts must be a plan"):
        ga.anneal(JOBS, restarts=3)
