import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gpuanneal as ga
from gpuanneal.problems import Knapsack


def most_value(values, weights, capacity):
    best = np.zeros(capacity + 1, np.int64)
    for value, weight in zip(values, weights, strict=True):
        if weight <= capacity:
            best[weight:] = np.maximum(best[weight:], best[: capacity + 1 - weight] + value)
    return best[-1]


ITEMS = st.lists(st.tuples(st.integers(-5, 60), st.integers(0, 60)), min_size=1, max_size=30)


@given(ITEMS, st.integers(0, 400))
def test_solve_matches_dynamic_programming(native, items, capacity):
    values, weights = np.array(items).T
    result = ga.solve(Knapsack(values, weights, capacity), steps=40_000, seed=1)
    assert result.objective == most_value(values, weights, capacity) == result.best_state @ values
    assert (result.states @ weights <= capacity).all()


def test_every_answer_fits_however_hot_the_run(backend):
    values, weights = np.random.default_rng(1).random((2, 40))
    problem = Knapsack(values, weights, 1.5)
    result = ga.anneal(problem, chains=9, steps=300, schedule=[99], backend=backend)
    assert (result.final_states @ weights > 1.5).all()
    assert (result.states @ weights <= 1.5).all()
    np.testing.assert_allclose(-result.costs, result.states @ values, rtol=1e-12)


def test_decimal_weights_add_up_exactly():
    assert ga.solve(Knapsack([1, 1, 1], [0.1, 0.1, 0.1], 0.3), backend="numpy").objective == 3


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([1], [1], -1), "capacity must not be negative"),
        (([1, 2], [1, -1], 1), r"weights\[1\] is -1"),
        (([1, 2], [1], 1), "2 values, but 1 weights"),
        (([2**62], [1], 1), "too large"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(ValueError, match=message):
        Knapsack(*arguments)
