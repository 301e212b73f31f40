"""No state beats a problem's bound, and `optimal` is the best of every state."""

import itertools
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import gpuanneal as ga
from gpuanneal import problems

WHOLE = st.integers(0, 9) | st.sampled_from([0, 1, 10**6])
REAL = st.sampled_from([0.0, 0.1, 1 / 3, 2 / 3, 0.7, 2.5, 1e-7, 1e9 + 0.5])


def array(draw, *shape, signed=False):
    count, numbers = int(np.prod(shape)), draw(st.sampled_from([WHOLE, REAL]))
    if signed and draw(st.booleans()):
        numbers = numbers | numbers.map(lambda value: -value)
    return np.reshape(draw(st.lists(numbers, min_size=count, max_size=count)), shape)


def polynomial(draw, n):
    return problems.PolynomialRoots([*array(draw, n, signed=True), 1])


MAKERS = {
    "OneMax": lambda draw, n: problems.OneMax(n),
    "BoundMax": lambda draw, n: problems.BoundMax(n, draw(st.integers(0, 3))),
    "Haystack": lambda draw, n: problems.Haystack(n),
    "PolynomialRoots": polynomial,
    "WeightedTardiness": lambda draw, n: problems.WeightedTardiness(
        *array(draw, 2, n), array(draw, n, signed=True), array(draw, n, n)
    ),
    "QUBO": lambda draw, n: problems.QUBO(array(draw, n, n, signed=True)),
    "Ising": lambda draw, n: problems.Ising(array(draw, n, signed=True), array(draw, n, n)),
    "MaxCut": lambda draw, n: problems.MaxCut(array(draw, n, n, signed=True)),
    "TSP": lambda draw, n: problems.TSP(distances=array(draw, n, n, signed=True)),
    "VehicleRouting": lambda draw, n: problems.VehicleRouting(
        distances=array(draw, n + 1, n + 1) % 99, demands=array(draw, n) % 5, capacity=5
    ),
    "JobShop": lambda draw, n: problems.JobShop(np.eye(2, 1 + n // 2), array(draw, 2, 1 + n // 2)),
    "QAP": lambda draw, n: problems.QAP(array(draw, n, n, signed=True), array(draw, n, n)),
    "Bisection": lambda draw, n: problems.Bisection(array(draw, n + 2, n + 2, signed=True)),
    "Knapsack": lambda draw, n: problems.Knapsack(
        array(draw, 2 * n, signed=True), array(draw, 2 * n), draw(WHOLE | REAL)
    ),
    "Model": lambda draw, n: problems.Model(
        array(draw, n, signed=True),
        constraints=(array(draw, 2, n, signed=True), -array(draw, 2), array(draw, 2)),
        bounds=(draw(st.integers(-1, 0)), 2),
        Q=array(draw, n, n, signed=True) if draw(st.booleans()) else None,
    ),
    "Floorplan": lambda draw, n: problems.Floorplan(
        1 + array(draw, min(n, 2), 2) % 7, rotation=draw(st.booleans())
    ),
}


def test_every_problem_is_listed():
    assert set(MAKERS) == set(problems.__all__) - {"Problem"}


@pytest.mark.parametrize("name", MAKERS)
@given(data=st.data(), n=st.integers(1, 5))
def test_no_state_beats_the_bound_or_an_optimum(name, data, n):
    problem = MAKERS[name](data.draw, n)
    states = problem.space.enumerate()
    if name == "PolynomialRoots":
        states = np.linspace(problem.space.low, problem.space.high, 101)
    least = problem.cost(states).min()
    assert problem.floor is None or problem.floor <= least
    result = ga.solve(problem, steps=10, chains=2, seed=1, backend="numpy")
    assert result.stop_reason != "optimal" or result.best_cost <= least


ITEMS = st.tuples(
    st.integers(0, 20) | st.integers(2**45, 2**45 + 3) | st.just(10**12),
    st.integers(0, 4) | st.integers(2**45, 2**45 + 3) | st.sampled_from([1 / 3, 1 / 7, 2 / 3]),
)


@settings(max_examples=200)
@given(items=st.lists(ITEMS, min_size=1, max_size=7), chosen=st.integers(0, 127))
@example(items=[(1, 0), (10**12, 1), (10**12, 1)], chosen=2)
@example(items=[(1, 1 / 3)] * 3, chosen=7)
def test_a_knapsacks_claims_hold_in_exact_arithmetic(items, chosen):
    values, weights = zip(*items, strict=True)
    capacity = sum(weight for place, weight in enumerate(weights) if chosen >> place & 1)
    loads = itertools.product((0, 1), repeat=len(items))
    exact = [Fraction(weight) for weight in weights]
    most = max(int(np.dot(load, values)) for load in loads if np.dot(load, exact) <= capacity)
    problem = problems.Knapsack(values, weights, capacity)
    assert -problem.floor >= most
    result = ga.solve(problem, backend="numpy")
    assert result.stop_reason != "optimal" or result.objective >= most


def test_weightless_items_are_all_taken_before_optimal_is_claimed(native):
    problem = problems.Knapsack([1] * 12 + [10**12] * 12, [0] * 12 + [1] * 12, 3)
    result = ga.solve(problem, steps=2000, seed=1)
    assert (result.objective, result.stop_reason) == (3 * 10**12 + 12, "optimal")


def test_one_huge_weight_does_not_blur_the_others():
    result = ga.solve(ga.problems.Knapsack([5, 1, 1, 9], [2.5, 1, 1, 1e18], 4.5))
    assert (result.objective, result.stop_reason) == (7, "optimal")
