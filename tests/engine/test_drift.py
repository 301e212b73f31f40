"""A huge term among real numbers leaves a running sum with no true digit. No claim rests on one."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gpuanneal as ga
from gpuanneal.backends import KernelSpec, open_backend
from gpuanneal.backends.kernel_batch import KernelBatch
from gpuanneal.engine.snapshot import Outcome
from gpuanneal.problems.quadratic.exact_sums import exact_sums
from gpuanneal.rng import Streams
from gpuanneal.storage import archive
from tests.support import assert_same_run, resumed

HUGE = 1e18


def closed_roads(seed=0, size=30):
    """No tour is shorter than `size`."""
    draw = np.random.default_rng(seed)
    lengths = draw.random((size, size)) + 1
    lengths[draw.random((size, size)) < 0.3] = HUGE
    return ga.problems.TSP(distances=lengths)


def forbidden_pairs():
    draw = np.random.default_rng(1)
    terms = np.triu(draw.normal(size=(40, 40)) * (draw.random((40, 40)) < 0.1))
    terms[np.arange(0, 40, 2), np.arange(1, 40, 2)] = HUGE
    return ga.problems.QUBO(terms)


def heavy_edges():
    draw = np.random.default_rng(2)
    weights = np.triu(draw.random((24, 24)) * (draw.random((24, 24)) < 0.3), 1)
    weights[0, 1] = weights[2, 3] = HUGE
    return ga.problems.Bisection(weights, imbalance=0.1)


def barred_places():
    draw = np.random.default_rng(3)
    flows, distances = draw.random((2, 12, 12))
    flows *= draw.random((12, 12)) < 0.1
    distances[draw.random((12, 12)) < 0.2] = HUGE
    return ga.problems.QAP(flows, distances)


def own_delta():
    weights = np.where(np.arange(30) % 5, np.random.default_rng(4).normal(size=30), HUGE)
    cost = ga.cpp("""double cost(State x) {
        double sum = 0;
        for (int k = 0; k < 30; ++k) sum += x[k] * w[k];
        return sum;
    }""")
    delta = ga.cpp("""double delta(State x, State y, Positions at) {
        return (y[at[0]] - x[at[0]]) * w[at[0]];
    }""")
    return ga.Problem(ga.Bits(30), cost, delta=delta, data={"w": weights})


DRIFTING = {
    "tour": closed_roads,
    "sparse": forbidden_pairs,
    "bisection": heavy_edges,
    "assignment": barred_places,
    "delta": own_delta,
}


@pytest.mark.parametrize("seed", range(3))
def test_a_target_below_every_tour_is_not_claimed(compiled, seed):
    problem, settings = closed_roads(seed), {"target": 5, "seed": seed, "backend": compiled}
    assert ga.anneal(problem, chains=16, steps=4000, **settings).stop_reason == "steps"
    assert ga.solve(problem, chains=4, steps=100, **settings).stop_reason == "steps"


def test_a_target_that_is_reached_is_claimed(native):
    result = ga.anneal(closed_roads(), chains=16, steps=300_000, target=45, seed=1)
    assert result.stop_reason == "target" and 30 <= result.best_cost <= 45


@pytest.mark.parametrize("make", [heavy_edges, barred_places])
def test_optimal_is_not_claimed_from_a_sum_below_the_bound(native, make):
    for seed in range(4):
        result = ga.solve(make(), steps=3000, seed=seed)
        assert (result.stop_reason, result.best_cost > 0) == ("steps", True)


@pytest.mark.parametrize("name", DRIFTING)
def test_the_history_and_the_callback_show_true_costs(native, name):
    problem, seen = DRIFTING[name](), []
    result = ga.anneal(problem, chains=16, steps=20_000, seed=1, callback=seen.append)
    assert [p.best_cost for p in seen] == [problem.cost(p.best_state) for p in seen]
    np.testing.assert_array_equal(result.costs, problem.cost(result.states))
    assert result.history.best_cost[-1] == pytest.approx(seen[-1].best_cost, rel=1e-8)


@pytest.mark.parametrize("name", DRIFTING)
def test_a_recount_puts_the_sums_right(compiled, name):
    problem, schedule, chains = DRIFTING[name](), ga.schedules.Constant(0.3), range(40)
    batch = open_backend(compiled).batch(KernelSpec(problem, problem.default_move(), schedule), 40)
    streams = Streams.seeded(1, chains)
    batch.start(streams, schedule.initial_memory(chains, 1), problem.draw_starts(streams))
    batch.advance(0, schedule.table(0, 2000, 2000))

    def errors():
        held = batch.snapshot()
        states, best = (held[k].astype(problem.space.dtype) for k in ("states", "best_states"))
        true = np.array([problem.energies_of(states), problem.cost(best)])
        return abs(true - [held["costs"], held["best_costs"]]) / np.maximum(1, abs(true))

    assert errors().max() > 0.01
    batch.resynchronise()
    assert errors().max() < 1e-8


@pytest.mark.parametrize("cooperation", [None, ga.cooperation.PopulationAnnealing(every=999)])
def test_sums_are_put_right_as_the_run_goes(native, tmp_path, cooperation):
    problem, path = closed_roads(), tmp_path / "a"
    settings = {"chains": 32, "seed": 1, "schedule": [0.3, 0.1], "cooperation": cooperation}
    ga.anneal(problem, steps=20_000, checkpoint=path, **settings)
    held = archive.read("checkpoint", path)["state"]["chains"]["arrays"]
    np.testing.assert_allclose(held["costs"], problem.cost(held["states"]), rtol=1e-8)
    np.testing.assert_allclose(held["best_costs"], problem.cost(held["best_states"]), rtol=1e-8)


def test_chains_are_compared_by_true_costs(native):
    problem, errors = closed_roads(), []

    class Watched(ga.cooperation.PopulationAnnealing):
        def exchange(self, exchange):
            errors.append(abs(exchange.batch.costs / problem.cost(exchange.batch.states()) - 1))

    # Hot enough to take closed roads, so that each exchange follows fresh rounding errors.
    # The regular recounts, one in 960 steps, all fall in the hot stages and so remove none.
    stages = ga.schedules.Stages([1e18, 0.1] * 5, steps=[1100, 800] * 5)
    ga.anneal(
        problem, chains=8, steps=9500, schedule=stages, cooperation=Watched(every=1900), seed=1
    )
    assert len(errors) == 4 and np.max(errors) < 1e-8


def test_a_last_state_that_drift_hid_is_reported():
    problem = closed_roads()
    tours = problem.space.draw(Streams.seeded(1, range(2)))
    worse, better = tours[problem.cost(tours).argsort()[::-1], None]
    outcome = Outcome.of(problem, np.array([-512.0]), worse, better)
    assert outcome.costs == problem.cost(better) and (outcome.states == better).all()


def test_recounts_do_not_depend_on_a_pause(native, tmp_path, monkeypatch):
    recounts, recount = [], KernelBatch.resynchronise
    monkeypatch.setattr(KernelBatch, "resynchronise", lambda batch: recounts.append(recount(batch)))
    # Each reheat brings fresh rounding errors, so the steps of later recounts decide the result.
    settings = {"chains": 8, "steps": 30_000, "seed": 1, "schedule": [1e18, 0.1] * 15}
    problem = closed_roads()
    expected = ga.anneal(problem, **settings)
    without_a_pause = len(recounts)
    settings["checkpoint"] = tmp_path / "a"
    ga.anneal(problem, callback=lambda p: p.steps > 3200, **settings)
    assert_same_run(resumed(ga.anneal, problem, past=3200, **settings), expected)
    assert len(recounts) == 2 * without_a_pause > 0


def test_a_wrong_delta_does_not_reach_a_target(native):
    cost, delta = (
        ga.cpp("long cost(State x) { return 5 + x[0]; }"),
        ga.cpp("long delta(State x, State y, Positions at) { return -1; }"),
    )
    problem = ga.Problem(ga.Bits(30), cost, delta=delta)
    with pytest.warns(UserWarning, match="delta disagrees"):
        assert ga.anneal(problem, chains=4, steps=500, target=0, seed=1).stop_reason == "steps"


def test_a_best_state_that_was_recounted_is_not_lost(native, tmp_path):
    draw = np.random.default_rng(0)
    lengths = draw.random((24, 24))
    closed = draw.random((24, 24)) < 0.15
    problem = ga.problems.TSP(distances=np.where(closed | closed.T, HUGE, lengths + lengths.T))
    settings = {"steps": 300, "chains": 16, "seed": 1}
    result = ga.solve(problem, checkpoint=tmp_path / "a", **settings)
    assert result.best_cost == problem.cost(result.best_state) == result.history.best_cost[-1]
    assert_same_run(ga.solve(problem, checkpoint=tmp_path / "a", **settings), result)


def test_huge_terms_that_cancel_leave_the_small_ones():
    equal = {(0, 0): HUGE, (1, 1): HUGE, (0, 1): -2 * HUGE}
    result = ga.solve(ga.problems.QUBO(equal | {(1, 2): -5.5, (2, 2): 1.5, (3, 3): -1.0}))
    assert (result.best_cost, result.stop_reason) == (-5, "optimal")
    one_hot = {cell: -value for cell, value in equal.items()} | {(1, 2): 5.5, (3, 3): 2.25}
    assert ga.problems.QUBO(one_hot, offset=HUGE).cost([0, 1, 1, 1]) == 7.75
    spins = ga.problems.Ising({2: 0.25}, {(0, 1): HUGE, (1, 2): 0.5}, offset=HUGE)
    assert spins.cost([1, -1, -1]) == 0.25
    cut = ga.problems.MaxCut({(0, 1): -HUGE, (1, 2): 0.5, (0, 2): 1.25})
    assert cut.cost([1, 1, 0]) == -1.75


@given(st.lists(st.tuples(st.sampled_from([-1, 0, 1]), st.floats(-1e290, 1e290)), max_size=20))
def test_exact_sums_agree_with_fsum(terms):
    terms += [(-sign, value) for sign, value in terms[::2]]
    signs, values = np.array(terms).reshape(-1, 2).T
    assert exact_sums(signs[None], values) == pytest.approx(math.fsum(signs * values), 1e-14, 0)
