import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gpuanneal as ga
from gpuanneal.schedules import Constant, ModifiedLam, OriginalModifiedLam
from tests.support.cases import SCHEDULES, name_of


def test_the_target_passes_through_the_papers_points():
    targets = OriginalModifiedLam().table(0, 1000, 1000)
    np.testing.assert_allclose(targets[[149, 150, 649, 999]], [0.441, 0.44, 0.44, 0.001], 1e-6)
    assert targets[0] == pytest.approx(0.9768670788789564)


@given(length=st.integers(1, 10**13), fraction=st.floats(0, 1))
def test_both_forms_give_the_same_target(length, fraction):
    first = int(fraction * (length - 1))
    window = first, min(3000, length - first), length
    np.testing.assert_allclose(
        ModifiedLam().table(*window), OriginalModifiedLam().table(*window), 1e-6
    )


@pytest.mark.parametrize("schedule", SCHEDULES, ids=name_of)
@given(first=st.integers(0, 4999), count=st.integers(1, 5000))
def test_a_table_does_not_depend_on_its_chunk(schedule, first, count):
    part = schedule.table(first, min(count, 5000 - first), 5000)
    assert part.dtype == np.float32
    np.testing.assert_array_equal(part, schedule.table(0, 5000, 5000)[first : first + count])


@pytest.mark.parametrize("value", [0, -1, float("nan"), float("inf"), 1e-40])
def test_a_constant_must_be_a_temperature(value):
    with pytest.raises(ValueError, match="temperature must be"):
        Constant(value)


def test_the_optimized_form_is_the_default():
    assert ga.anneal(ga.problems.OneMax(3), steps=0).settings["schedule"] == ModifiedLam()
