"""What is loaded is checked against the problem and the move that it is loaded for."""

from dataclasses import dataclass

import numpy as np
import pytest

import gpuanneal as ga
from gpuanneal.storage import archive
from tests.support import assert_same_run
from tests.support.cases import PROBLEMS

START = {"chains": 4, "steps": 400, "seed": 1, "initial": np.ones(40, int)}


def seldom_feasible(scale):
    return ga.Problem(
        ga.Bits(40), lambda x: np.where(x[:, :12].all(axis=1), scale * x.sum(axis=1), np.inf)
    )


def refused(path, message, function, problem, **settings):
    before = path.read_bytes()
    with pytest.raises(ValueError, match=message):
        function(problem, checkpoint=path, **settings)
    return path.read_bytes() == before


@pytest.mark.parametrize("stop_at", [5, 100, 400])
@pytest.mark.parametrize("function", [ga.anneal, ga.solve])
def test_a_cost_that_differs_only_on_feasible_states(tmp_path, function, stop_at):
    path = tmp_path / "a"
    function(seldom_feasible(1.0), checkpoint=path, callback=lambda p: p.steps > stop_at, **START)
    assert refused(path, "another cost function", function, seldom_feasible(100.0), **START)
    resumed = function(seldom_feasible(1.0), checkpoint=path, **START)
    assert_same_run(resumed, function(seldom_feasible(1.0), **START))


def test_a_cost_that_differs_only_by_rounding_is_reported_as_it_now_is(tmp_path):
    ga.anneal(seldom_feasible(1.0), checkpoint=tmp_path / "a", **START)
    problem = seldom_feasible(1 + 1e-7)
    result = ga.anneal(problem, checkpoint=tmp_path / "a", **START)
    np.testing.assert_array_equal(result.costs, problem.cost(result.states))


def test_a_cost_with_a_delta(native, tmp_path):
    def problem(scale):
        cost = f"""double cost(State x) {{
            double sum = 0;
            for (int k = 0; k < 40; ++k) sum += k < 12 && !x[k] ? INFINITY : x[k];
            return {scale} * sum;
        }}"""
        delta = f"""double delta(State x, State y, Positions at) {{
            return at[0] < 12 ? INFINITY : {scale} * (y[at[0]] - x[at[0]]);
        }}"""
        return ga.Problem(ga.Bits(40), ga.cpp(cost), delta=ga.cpp(delta))

    expected = ga.anneal(problem(1.0), checkpoint=tmp_path / "a", **START)
    assert refused(tmp_path / "a", "another cost function", ga.anneal, problem(2.0), **START)
    assert_same_run(ga.anneal(problem(1.0), checkpoint=tmp_path / "a", **START), expected)


@pytest.mark.parametrize("array", ["costs", "best_costs"])
@pytest.mark.parametrize("name", ["WeightedTardiness", "Knapsack"])
def test_false_costs_in_a_file(tmp_path, name, array):
    path, settings = tmp_path / "a", {"chains": 4, "steps": 50, "seed": 1}
    ga.anneal(PROBLEMS[name], checkpoint=path, **settings)
    saved = archive.read("checkpoint", path)
    saved["state"]["chains"]["arrays"][array][2] -= 1
    archive.write("checkpoint", path, saved)
    assert refused(path, "its costs are wrong", ga.anneal, PROBLEMS[name], **settings)


def test_a_result_whose_best_state_alone_agrees(tmp_path):
    states = np.tri(9, dtype=int)
    ga.anneal(ga.Problem(ga.Bits(9), lambda x: x.sum(1)), chains=9, steps=0, initial=states).save(
        tmp_path / "a.npz"
    )
    capped = ga.Problem(ga.Bits(9), lambda x: np.where(x.sum(1) == 9, 99, x.sum(1)))
    other = ga.Problem(ga.Bits(9), lambda x: x.sum(1) ** 2)
    for problem in (capped, other):
        with pytest.raises(ValueError, match="result of another problem"):
            ga.load_result(tmp_path / "a.npz", problem)


def flip(x, u, span):
    x[np.arange(len(x)), (u[:, 0] * span).astype(int)] ^= 1


def closure(span):
    return ga.moves.Custom(lambda x, u: flip(x, u, span))


def rarely_read(value):
    def move(x, u, table):
        flip(x, u, np.where(u[:, 1] < 1e-9, table[0], 40))

    return ga.moves.Custom(move, data={"table": np.array([value])})


@dataclass(frozen=True)
class Level(ga.schedules.Schedule):
    height: float = 1.0

    def table(self, first, count, length):
        return np.full(count, self.height, np.float32)


@pytest.mark.parametrize(
    ("argument", "make"),
    [
        ("move", lambda n: ga.moves.Custom(flip, data={"span": n})),
        ("move", closure),
        ("move", rarely_read),
        ("move", lambda n: ga.moves.Mixture({ga.moves.BitFlip(): 9, closure(n): 1})),
        ("schedule", Level),
        ("schedule", lambda n: ga.schedules.NonMonotonic(Level(n))),
    ],
)
def test_code_of_ones_own_with_other_values(tmp_path, argument, make):
    path, problem = tmp_path / "a", ga.problems.OneMax(40)
    expected = ga.anneal(problem, checkpoint=path, **START, **{argument: make(40)})
    assert refused(path, f"another {argument}", ga.anneal, problem, **START, **{argument: make(20)})
    assert_same_run(ga.anneal(problem, checkpoint=path, **START, **{argument: make(40)}), expected)


def test_a_move_with_random_numbers_of_its_own_still_resumes(tmp_path):
    draw = np.random.default_rng(1)
    move = ga.moves.Custom(lambda x, u: flip(x, draw.random(u.shape), 40))
    first, second = (
        ga.anneal(ga.problems.OneMax(40), move=move, checkpoint=tmp_path / "a", **START)
        for _ in range(2)
    )
    assert_same_run(second, first)


def test_a_cost_that_rounds_by_its_row_in_the_batch_is_still_the_same_cost(tmp_path):
    def cost(x):  # as a matrix product in single precision does
        return (x**2).sum(axis=1) + 1e-12 * (np.arange(len(x)) % 3)

    problem, path = ga.Problem(ga.Reals(-2, 2, size=2), cost), tmp_path / "result.npz"
    settings = {"steps": 1500, "chains": 16, "seed": 1, "checkpoint": tmp_path / "a"}
    result = ga.solve(problem, **settings)
    assert not np.allclose(problem.cost(result.states), result.costs, rtol=1e-3, atol=0)
    np.testing.assert_array_equal(ga.solve(problem, **settings).states, result.states)
    result.save(path)
    assert ga.load_result(path, problem).best_cost == result.best_cost


def test_a_target_that_was_reached_under_a_slightly_different_cost_is_not_claimed(tmp_path):
    def shifted(scale):
        return ga.Problem(ga.Bits(40), lambda x: 1e8 + seldom_feasible(scale).cost(x))

    path, settings = tmp_path / "a", START | {"target": 1e8 + 39}
    assert ga.anneal(shifted(1.0), checkpoint=path, **settings).stop_reason == "target"
    assert refused(path, "another cost function", ga.anneal, shifted(4.0), **settings)
