import numpy as np
import pytest

import gpuanneal as ga
from gpuanneal.backends import KernelSpec, open_backend
from gpuanneal.rng import Streams
from tests.support import assert_same_run


def zeros_in(x):
    return (x == 0).sum(axis=1)


def run(problem, backend, **settings):
    return ga.anneal(problem, backend=backend, **{"chains": 8, "steps": 300, "seed": 1} | settings)


def test_an_array_cost_walks_as_the_built_in_does(backend):
    result = run(ga.Problem(ga.Bits(40), zeros_in), backend)
    assert_same_run(result, run(ga.problems.OneMax(40), backend))


def test_a_cost_may_write_to_its_argument(backend):
    def scribbling(x):
        x[:] = 1 - x
        return x.sum(axis=1)

    result = run(ga.Problem(ga.Bits(40), scribbling), backend)
    assert_same_run(result, run(ga.problems.OneMax(40), backend))


def test_data_is_passed_by_name_or_else_in_order():
    data = {"b": 1, "a": 10}
    by_name = ga.Problem(ga.Bits(1), lambda x, a, b: x[:, 0] * a + b, data=data)
    in_order = ga.Problem(ga.Bits(1), lambda x, p, q: x[:, 0] * q + p, data=data)
    assert by_name.cost([1]) == in_order.cost([1]) == 11


def test_a_chain_can_leave_the_infeasible_half(backend):
    xp = open_backend(backend).xp
    problem = ga.Problem(ga.Bits(8), lambda x: xp.where(x[:, 0] == 0, np.inf, x.sum(axis=1)))
    result = run(problem, backend, initial=np.zeros(8), steps=1000)
    assert result.costs.tolist() == [1.0] * 8
    assert result.final_states[:, 0].all()


def test_nothing_feasible(backend):
    result = run(ga.Problem(ga.Bits(8), lambda x: x.sum(axis=1) + np.inf), backend)
    assert result.best_cost == np.inf


def test_the_cost_never_sees_a_point_out_of_bounds(backend):
    def falling(x):
        assert x.min() >= 0 and x.max() <= 1
        return -x[:, 0]

    assert run(ga.Problem(ga.Reals([0], [1]), falling), backend).best_state.tolist() == [1]


@pytest.mark.parametrize(
    ("bad", "message"), [(np.nan, "NaN"), (-np.inf, "-inf"), (2**62, r"an integer of 2\^61 .*")]
)
@pytest.mark.parametrize("initial", [[0, 0, 0], [1, 0, 1]])
def test_an_unusable_cost_shows_the_state(backend, bad, message, initial):
    xp = open_backend(backend).xp

    def cost(x):
        return xp.where(x[:, 0] + x[:, 2] - x[:, 1] == 2, bad, x.sum(axis=1) * 0)

    with pytest.raises(ValueError, match=rf"cost returned {message} for the state \[1, 0, 1\]"):
        run(ga.Problem(ga.Bits(3), cost), backend, initial=initial)


@pytest.mark.parametrize(
    ("cost", "message"),
    [
        (lambda x: x, r"must return shape \(8,\).* returned shape \(8, 3\)"),
        (lambda x: x.sum(), r"returned shape \(\)"),
        (lambda x: None, "must return real numbers"),
        (lambda x: x[:, 0] * 1j, "must return real numbers"),
    ],
)
def test_a_wrong_return_value_is_described(backend, cost, message):
    with pytest.raises((ValueError, TypeError), match=message):
        run(ga.Problem(ga.Bits(3), cost), backend)


def test_floats_are_never_cut_to_integers(backend):
    offsets = iter([0] * 5 + [0.5] * 999)
    with pytest.raises(TypeError, match="integers at first and floats later"):
        run(ga.Problem(ga.Bits(3), lambda x: zeros_in(x) + next(offsets)), backend)


def test_an_exception_in_a_cost_arrives_unchanged(backend):
    error = ValueError("mine")

    def cost(x):
        raise error

    with pytest.raises(ValueError) as caught:
        run(ga.Problem(ga.Bits(3), cost), backend)
    assert caught.value is error


def test_a_flat_cost_keeps_the_temperature_finite_and_above_zero(native):
    schedule, steps = ga.schedules.ModifiedLam(), 10**7
    # Every variable has one value, so every proposal ties.
    work = KernelSpec(ga.problems.BoundMax(2, 0), ga.moves.IntegerStep(), schedule)
    batch = open_backend(native).batch(work, 1)
    batch.start(Streams.seeded(1, range(1)), schedule.initial_memory(range(1), steps), None)
    batch.advance(0, schedule.table(0, steps, steps))
    assert batch.acceptances[0] == steps
    assert batch.memory[0, 0] == np.float32(1e-30)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((ga.Bits, zeros_in), "space must be"),
        ((ga.Bits(2), 3), "cost must be a function"),
    ],
)
def test_bad_problems(arguments, message):
    with pytest.raises(TypeError, match=message):
        ga.Problem(*arguments)
