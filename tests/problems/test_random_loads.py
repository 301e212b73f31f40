import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from gpuanneal.problems.random_loads import random_loads
from gpuanneal.rng import Streams


@settings(max_examples=60)
@given(
    size=st.sampled_from([0, 1, 2, 17, 300, 20_000]),
    heaviest=st.sampled_from([1, 9, 2**37]),
    share=st.sampled_from([0, 0.01, 0.5, 1]),
    seed=st.integers(0, 999),
)
def test_items_are_taken_in_shuffled_order_until_one_does_not_fit(size, heaviest, share, seed):
    weights = np.random.default_rng(seed).integers(0, heaviest + 1, size)
    capacity, orders = int(share * weights.sum()), Streams.seeded(seed, range(7)).shuffles(size)
    loads = random_loads(Streams.seeded(seed, range(7)), weights, capacity)
    expected = weights[orders].cumsum(axis=1) <= capacity
    np.testing.assert_array_equal(np.take_along_axis(loads, orders, axis=1), expected)
