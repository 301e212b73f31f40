import numpy as np
import pytest

import gpuanneal as ga
from gpuanneal.restarts import PVAL, PVAL0, VAL, FixedLength, Luby
from tests.support import assert_same_run
from tests.support.cases import PROBLEMS, name_of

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
