"""What a GPU does in place of double precision, compiled for the host and run on many numbers."""

import ctypes
import functools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gpuanneal.problems.tours.fixed_points import FixedPoints
from gpuanneal.problems.tours.metrics import TSPLIB_METRICS
from gpuanneal.toolchain.compiler import find_compiler
from gpuanneal.toolchain.headers import inlined

pytestmark = pytest.mark.usefixtures("native")
COUNT = 20_000
METRICS = {name: metric for name, metric in TSPLIB_METRICS.items() if name != "GEO"}
SEEDS = st.integers(0, 2**32)

# Each is an expression in a row of numbers, `x`.
EXPRESSIONS = {
    "add": "(S(x[0]) + S(x[1])).packed()",
    "subtract": "(S(x[0]) - S(x[1])).packed()",
    "multiply": "(S(x[0]) * S(x[1])).packed()",
    "divide": "(S(x[0]) / S(x[1])).packed()",
    "greater": "S(x[0]) > S(x[1])",
    "sqrt": "square_root(S(x[0])).packed()",
    "trunc": "S(x[0]).truncated()",
    "single": "S(f32(x[0])).packed()",
    "whole": "S(i64(x[0]) + i64(x[1])).packed()",
    "passes": "energy(x) <= ceiling_over<true>(energy(x + 3), x[6])",
    "passes_loaded": "energy(x) <= ceiling_over<true>(LazyEnergy(f64(energy(x + 3))), x[6])",
    "stored": "as_stored(energy(x))",
    "reloaded": "as_stored(LazyEnergy(x[0]))",
}
PRELUDE = """
using namespace ga;
using S = SoftDouble;
LazyEnergy energy(const f64* x) { return {i64(x[0]), x[1], i64(x[2])}; }
"""
EVALUATE = """
extern "C" void ga_{name}(f64* out, const f64* x, int count, int width) {{
  for (int k = 0; k < count; ++k, x += width) out[k] = {expression};
}}"""
MEASURE = """
extern "C" void ga_{name}(i64* out, const f64* points, void* units, int count, int places) {{
  const WholePoints<{types}> whole{{{{points}}, (i32*)units}};
  const FixedPoints<{types}> fixed{{{{points}}, (i64*)units, places}};
  for (int k = 0; k < count; ++k)
    out[k] = places ? fixed.without_doubles(k, k + count) : whole.without_doubles(k, k + count);
}}"""


@functools.cache
def library():
    seen = set()
    headers = "problems/lazy_energy.cuh", "problems/tours/fixed_points.cuh"
    lines = ["#define GA_LANES 1", "#define GA_TILE 1", *(inlined(h, seen) for h in headers)]
    lines += [PRELUDE, *(EVALUATE.format(name=n, expression=e) for n, e in EXPRESSIONS.items())]
    for name, m in METRICS.items():
        lines.append(MEASURE.format(name=name, types=f"i64, {m.axes}, {m.norm}, {m.rounding}"))
    return find_compiler().load("\n".join(lines))


def call(name, *arguments):
    passed = (ctypes.c_void_p(a.ctypes.data) if np.ndim(a) else a for a in arguments)
    library()[f"ga_{name}"](*passed)
    return arguments[0]


def evaluate(name, *columns):
    rows = np.column_stack(columns).astype(float)
    return call(name, np.empty(len(rows)), rows, *rows.shape)


def nudged(draw, values):
    """The values, or their neighbours on either side."""
    return values + np.spacing(values) * draw.integers(-2, 3, values.shape) * (values != 0)


def integers(draw, bits):
    """Of every length up to `bits`, and of both signs."""
    return np.trunc(draw.uniform(-1, 1, COUNT) * 2.0 ** draw.integers(0, bits + 1, COUNT))


def awkward(draw, spread):
    """Short mantissas make ties, and their neighbours make long carries."""
    return nudged(draw, integers(draw, 53) * 2.0 ** draw.integers(-spread, spread + 1, COUNT))


@given(SEEDS, st.sampled_from([0, 3, 60, 400]))
def test_arithmetic_rounds_as_numpy_does(seed, spread):
    draw = np.random.default_rng(seed)
    a = awkward(draw, spread)
    for b in (awkward(draw, spread), nudged(draw, a)):
        for name in ("add", "subtract", "multiply", "greater"):
            np.testing.assert_array_equal(evaluate(name, a, b), getattr(np, name)(a, b), name)
        b = np.abs(b) + (b == 0)
        for top in (np.abs(a), nudged(draw, b * np.abs(a))):
            np.testing.assert_array_equal(evaluate("divide", top, b), top / b)
    for square in (np.abs(a), nudged(draw, a * a)):
        np.testing.assert_array_equal(evaluate("sqrt", square), np.sqrt(square))


@given(SEEDS)
def test_conversions_round_as_numpy_does(seed):
    draw = np.random.default_rng(seed)
    a, high, low = awkward(draw, 70), integers(draw, 62), integers(draw, 12)
    np.testing.assert_array_equal(evaluate("trunc", a), np.trunc(a).clip(-(2.0**62), 2.0**62))
    np.testing.assert_array_equal(evaluate("whole", high, low), high + low)
    for single in (a, a * 2.0**-100):
        np.testing.assert_array_equal(evaluate("single", single), single.astype(np.float32))
    a[0] = np.inf  # the best of a chain that has none
    np.testing.assert_array_equal(evaluate("reloaded", a), a)


@given(SEEDS, st.sampled_from([4, 30, 52]), st.sampled_from([3, 20, 61]), st.integers(-59, 59))
def test_lazy_energies_pass_where_doubles_do(seed, whole_bits, amount_bits, scale):
    draw = np.random.default_rng(seed)
    rates = draw.choice([0, 1, 0.5, 0.9, 1.1, draw.uniform(1, 2)], (2, COUNT)) * 2.0**scale
    rates[1, ::2] = rates[0, ::2]
    old = integers(draw, whole_bits), rates[0], integers(draw, amount_bits)
    new = old[0] + integers(draw, whole_bits - 2), rates[1], old[2] + integers(draw, amount_bits)
    before, after = (whole + rate * amount for whole, rate, amount in (old, new))
    np.testing.assert_array_equal(evaluate("stored", *new), after)
    rise = (after - before).astype(np.float32)
    near = rise * (1 + draw.uniform(-1, 1, COUNT) * 2.0 ** draw.integers(-24, 0, COUNT))
    for threshold in (nudged(draw, rise), near, 0 * rise, np.full(COUNT, np.inf)):
        single = threshold.astype(np.float32)
        for name in ("passes", "passes_loaded"):
            passed = evaluate(name, *new, *old, single)
            np.testing.assert_array_equal(passed, after <= before + single, name)


def assert_same_distances(name, starts, ends):
    points = np.concatenate([starts, ends])
    fixed = FixedPoints.of(points, METRICS[name])
    found = call(name, np.empty(COUNT, np.int64), points, fixed.units, COUNT, fixed.places)
    np.testing.assert_array_equal(found, METRICS[name].between(starts, ends))
    return fixed


@pytest.mark.parametrize("name", METRICS)
@pytest.mark.parametrize("corner", [0, -(2.0**52)])
def test_whole_points_are_exact_next_to_every_boundary(name, corner):
    draw, axes = np.random.default_rng(0), METRICS[name].axes
    k, zero = np.arange(COUNT), np.zeros(COUNT)
    small, large = k % 1447, k * 33
    # Squares of r^2 + r and r^2 + r + 1, of r^2 and r^2 + 1, and of 10 r^2.
    for steps in (
        (small**2, small, k % 2),
        (small**2 - 1, small, zero),
        (104 * k, k % 2, zero),
        (3 * large // 2, 2 * large, zero),
        (3 * large, large + k % 3 - 1, zero),
        draw.integers(0, int(2**21 / axes**0.5), (3, COUNT)),
    ):
        ends = corner + np.column_stack(steps)[:, :axes].astype(float)
        assert assert_same_distances(name, np.full_like(ends, corner), ends).places == 0


@pytest.mark.parametrize("name", METRICS)
@given(SEEDS, st.sampled_from([1e-80, 0.3, 40, 1e4, 3e6, 3e8]), st.sampled_from([0, -1e3, 1e12]))
def test_other_points_are_exact_in_near_ties(name, seed, extent, corner):
    draw, shape = np.random.default_rng(seed), (COUNT, METRICS[name].axes)
    starts = corner + draw.uniform(0, extent, shape).round(draw.choice([0, 1, 3, 90]))
    ways = draw.normal(size=shape) * (draw.random(shape) < 0.7)
    lengths = METRICS[name].between(1e15 * ways, np.zeros(shape)).clip(1)[:, None] / 1e15
    halves = np.floor(2 * extent * draw.random((COUNT, 1)) ** 4) / 2
    misses = draw.normal(size=(COUNT, 1)) * extent * 2.0 ** draw.integers(-60, -30, (COUNT, 1))
    reach = 0.3 if name == "ATT" else 1
    ends = starts + ways / lengths * (np.floor(2 * reach * halves) / 2 + misses)
    for near in (ends, nudged(draw, ends), ends.round(1), starts[::-1]):
        assert_same_distances(name, starts, np.where(np.abs(near) < 1e-100, 0, near))


def test_a_length_just_under_a_half_rounds_up_as_it_does_in_doubles():
    starts = np.zeros((COUNT, 2))
    assert_same_distances("EUC_2D", starts, np.tile([np.nextafter(0.5, 0), 0], (COUNT, 1)))
