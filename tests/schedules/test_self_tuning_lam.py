import math

import numpy as np
import pytest

import gpuanneal as ga
from gpuanneal.schedules import SelfTuningLam
from tests.support.cases import tardiness

R1, R2 = 0.9768670788789564, 0.9546897506857566
ZETA1, ZETA2 = 0.3141120890121576, 0.260731492877931


def tuned(length, total_change, free_steps, changes):
    memory = SelfTuningLam().initial_memory(range(1), length)
    memory[:3, 0] = total_change, free_steps, changes
    SelfTuningLam().tune(memory, length)
    return memory[:, 0]


def test_tuning_follows_the_formulas():
    tau1, tau2 = (1 / math.log(0.5 / (rate - 0.5)) for rate in (R1, R2))
    cooling = (tau2 / tau1) ** (1 / 100)
    expected = [3 * tau1, cooling, 1 / cooling, R1, 2 / 1001]
    np.testing.assert_allclose(tuned(100_000, 240, 50, 80), expected, rtol=1e-12)


def test_a_flat_walk_falls_back_on_the_constants():
    expected = [ZETA1, (ZETA2 / ZETA1) ** (1 / 100)]
    np.testing.assert_allclose(tuned(100_000, 0, 100, 0)[:2], expected, rtol=1e-12)


def test_the_feedback_is_never_reversed():
    assert tuned(42_000, 42, 42, 42)[1] == pytest.approx((ZETA2 / ZETA1) ** (1 / 42))


def test_the_costs_unit_does_not_matter(backend):
    small, large = (
        ga.anneal(
            tardiness(scale=scale),
            chains=4,
            steps=1500,
            seed=1,
            schedule=SelfTuningLam(),
            backend=backend,
        )
        for scale in (1, 2**20)
    )
    np.testing.assert_array_equal(small.states, large.states)
