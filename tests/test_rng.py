from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from gpuanneal import rng
from gpuanneal.toolchain.compiler import find_compiler
from gpuanneal.toolchain.headers import KERNELS

# Outputs of the authors' reference code, from the state (1, 2, 3, 4) and the seed 1234567.
XOSHIRO = [641, 1573767, 3222811527, 3517856514, 836907274, 4247214768, 3867114732, 1355841295]
SPLITMIX = [6457827717110365317, 3203168211198807973, 9817491932198370423, 4593380528125082431]


def test_xoshiro_known_answers():
    streams = rng.Streams(np.array([[1], [2], [3], [4]], np.uint32))
    assert [int(streams.next()[0]) for _ in XOSHIRO] == XOSHIRO


def test_splitmix_known_answers():
    assert rng.splitmix(1234567, [1, 2, 3, 4]).tolist() == SPLITMIX


def test_the_header_gives_the_known_answers(native):
    headers = "".join((KERNELS / name).read_text() for name in ("platform.cuh", "rng.cuh"))
    library = find_compiler().load(
        "#define GA_LANES 1\n#define GA_TILE 1\n"
        + headers.replace('#include "platform.cuh"', "")
        + 'ga::u32 s[] = {1, 2, 3, 4}; extern "C" int word() { return ga::Stream{{s}}.next(); }'
    )
    assert [library.word() % 2**32 for _ in XOSHIRO] == XOSHIRO


@given(word=st.integers(0, 2**64 - 1), bound=st.integers(1, 2**32 - 1))
def test_bounded_integers_use_all_64_bits(word, bound):
    """So each value takes 2^64 / bound words, give or take one."""
    high, low = (np.array([half], np.uint32) for half in divmod(word, 2**32))
    assert rng.scale_below(high, low, bound)[0] == int(Fraction(word, 2**64) * bound)


def test_a_bound_near_the_word_size_is_even():
    """With one word, every third value would be twice as likely."""
    values = rng.Streams.seeded(1, range(90_000)).below(3 * 2**30)
    assert stats.chisquare(np.bincount(values % 3)).pvalue > 1e-3


def test_exponential_is_close_to_the_logarithm_and_never_negative():
    words = np.r_[np.arange(0, 2**32, 4099), np.arange(2**32 - 99_999, 2**32)].astype(np.uint32)
    variates = rng.exponential(words)
    assert np.abs(variates + np.log((words >> 1 | 1) / 2**31)).max() < 1.3e-5
    assert variates.min() >= 0


def test_gaussian_is_normal():
    assert stats.kstest(rng.Streams.seeded(1, range(400_000)).gaussian(), "norm").pvalue > 1e-3


@pytest.mark.parametrize(("seed", "restart", "first"), [(2, 0, 0), (1, 1, 0), (1, 0, 1)])
def test_neighbouring_streams_are_unrelated(seed, restart, first):
    one = rng.Streams.seeded(1, range(50_000)).next()
    other = rng.Streams.seeded(seed, range(first, first + 50_000), restart).next()
    assert abs(np.corrcoef(one, other)[0, 1]) < 0.02


@given(
    seed=st.integers(0, 2**64 - 1), chains=st.sampled_from([1, 2, 64, 65]), count=st.integers(1, 40)
)
def test_words_in_bulk_are_those_drawn_one_by_one(seed, chains, count):
    bulk, single = (rng.Streams.seeded(seed, range(chains)) for _ in range(2))
    np.testing.assert_array_equal(bulk.words(count).T, [single.next() for _ in range(count)])
    np.testing.assert_array_equal(bulk.state, single.state)
