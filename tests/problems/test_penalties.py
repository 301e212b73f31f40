"""`solve` on costs that hold penalties or a few huge terms."""

import itertools

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

import gpuanneal as ga
from gpuanneal.moves import FlipChain
from gpuanneal.problems import QUBO, TSP, Bisection, Ising, MaxCut
from tests.support import assert_same_run, resumed
from tests.support.cases import random_matrix

pytestmark = pytest.mark.usefixtures("native")


def solve(problem, steps, **more):
    return ga.solve(problem, steps=steps, chains=more.pop("chains", 16), seed=1, **more)


def assignment(size=12, unit=1):
    """With its variables shuffled, and its optimum."""
    draw = np.random.default_rng(size)
    costs, order = draw.integers(1, 100, (size, size)), draw.permutation(size**2)
    eye, ones = np.eye(size), np.ones((size, size))
    matrix = 500 * (np.kron(eye, ones) + np.kron(ones, eye) - 4 * np.eye(size**2)) + np.diag(
        costs.ravel()
    )
    problem = QUBO(matrix[np.ix_(order, order)] * unit, 1000 * size * unit)
    return problem, costs[linear_sum_assignment(costs)].sum() * unit


@pytest.mark.parametrize("unit", [1, 0.01])
def test_chains_of_flips_cross_one_hot_barriers(unit):
    problem, optimum = assignment(unit=unit)
    result = solve(problem, 30_000)
    assert result.settings["move"] == FlipChain()
    assert result.objective == pytest.approx(optimum)
    assert solve(problem, 30_000, move=ga.moves.Sweep()).objective > 1.1 * optimum


def test_a_small_budget_gets_chains_too():
    problem, moves = assignment(10)[0], set()
    for seed in range(6):
        moves.add(ga.solve(problem, steps=2000, seed=seed).settings["move"])
    assert moves == {FlipChain()}


def test_chains_that_fall_far_from_a_poor_state_get_a_pilot():
    values = np.r_[np.zeros(10), np.linspace(3, 5, 90)]
    ten_of_them = 10 * (np.ones((100, 100)) - 20 * np.eye(100))
    chains, _ = QUBO(ten_of_them - np.diag(values)).solve_hints().rivals
    assert chains.span((values == 0).astype(np.int8)) is not None


def test_a_spin_glass_keeps_its_sweeps():
    problem = MaxCut(np.sign(random_matrix(200, 0.03, 9)))
    result = solve(problem, 40_000)
    assert result.settings["move"] == ga.moves.ByteSweep()
    assert [rival.span(result.best_state) for rival in problem.solve_hints().rivals] == [None, None]


def test_a_search_resumes_with_the_move_that_won(tmp_path):
    problem, settings = assignment()[0], {"steps": 9000, "chains": 4, "seed": 1}
    expected, past = ga.solve(problem, **settings), -1
    settings["checkpoint"] = tmp_path / "run.npz"
    for stop in (100, 400, 700, 3000):
        resumed(ga.solve, problem, past=past, callback=lambda p, n=stop: p.steps > n, **settings)
        past = stop
    assert_same_run(resumed(ga.solve, problem, past=past, **settings), expected)


@pytest.mark.parametrize("shape", ["thread", "warp"])
@pytest.mark.parametrize("kind", ["sparse", "quarters"])
def test_other_layouts_of_a_chain_equal_numpy(compiled, monkeypatch, kind, shape):
    monkeypatch.setenv("GPUANNEAL_SHAPE", shape)
    problem = (
        Ising(None, random_matrix(400, 0.008, 3)) if kind == "sparse" else assignment(5, 0.25)[0]
    )
    settings = {"chains": 3, "steps": 200, "seed": 1, "move": FlipChain(5), "schedule": [30.0, 1.0]}
    expected = ga.anneal(problem, backend="numpy", **settings)
    assert_same_run(ga.anneal(problem, backend=compiled, **settings), expected)


@pytest.mark.parametrize("huge", [10**6, 10**15])
@pytest.mark.parametrize("count", [1, 30, 150])
def test_huge_coefficients_do_not_hide_the_others(huge, count):
    assert solve(QUBO(np.diag([huge] * count + [-1] * 99)), 30_000).objective == -99


def test_a_pinned_spin_and_a_heavy_edge():
    chain = Ising({0: 10**7}, {(k, k + 1): -1 for k in range(79)})
    assert solve(chain, 200_000).objective == -(10**7) - 79
    ring = {(k, (k + 1) % 60): 10**9 if k == 7 else 1 for k in range(60)}
    assert solve(MaxCut(ring), 100_000).objective == 10**9 + 59


def grid_with_heavy_edge(weight, **more):
    grid = nx.grid_2d_graph(10, 10)
    grid.edges[(0, 0), (0, 1)]["weight"] = weight
    return Bisection(grid, **more)


@pytest.mark.parametrize("weight", [1000, 10**9])
def test_a_bisection_with_a_heavy_edge(weight):
    assert solve(grid_with_heavy_edge(weight), 30_000).objective == 10


@pytest.mark.parametrize("weight", [10**5, 10**5 + 0.5])
def test_a_checkpoint_from_the_earlier_default_imbalance_resumes(tmp_path, weight):
    earlier = grid_with_heavy_edge(weight, imbalance=0.02 * ((179 + weight) / 180))
    settings = {"chains": 8, "steps": 60_000, "seed": 1, "checkpoint": tmp_path / "run.npz"}
    ga.anneal(earlier, callback=lambda progress: progress.steps > 50, **settings)
    problem = grid_with_heavy_edge(weight)
    assert problem.imbalance == pytest.approx(0.02)
    result = resumed(ga.anneal, problem, past=50, **settings)
    ends = problem.energies_of(result.final_states)
    assert result.history.mean_cost[-1] == pytest.approx(ends.mean())


@pytest.mark.parametrize("share", [0.01, 0.9])
def test_closed_roads_do_not_blunt_the_descent(share):
    draw = np.random.default_rng(0)
    towns = draw.permutation(list(itertools.product(range(6), repeat=2)))
    lengths = 1.5 * np.linalg.norm(towns[:, None] - towns, axis=2)
    closed = np.triu((draw.random(lengths.shape) < share) & (lengths > 1.5))
    tour = TSP(distances=np.where(closed | closed.T, 1e20, lengths))
    assert solve(tour, 2000, chains=4).objective == pytest.approx(54)


def test_a_cost_beyond_the_temperatures_range_gets_a_warning():
    with pytest.warns(UserWarning, match="Scale the cost"):
        solve(QUBO(random_matrix(20, 0.5, 9) * 1e-40), 100)
