"""Users' compiled code means on a card what it means on the host."""

import re

import numpy as np
import pytest

import gpuanneal as ga
from tests.support import ROOT

UNARY = """sqrt cbrt fabs exp exp2 expm1 log log2 log10 log1p logb ilogb sin cos tan atan sinh cosh
tanh asinh acosh erf erfc tgamma lgamma ceil floor trunc round lround llround rint lrint nearbyint
isnan isinf isfinite isnormal signbit abs"""
BINARY = "pow atan2 hypot fmod remainder fmin fmax fdim copysign ldexp scalbn isless isgreater"
TERMS = [
    *(f"{name}(a) + std::{name}(0.5f * a)" for name in UNARY.split()),
    *(f"{name}(a, 2) + std::{name}(1.5f, a)" for name in BINARY.split()),
    *(f"__builtin_{name}(a)" for name in ("popcount", "popcountl", "clz", "clzll", "ctz", "ffs")),
    "fma(a, 2, 1) + std::hypot(a, 1, 2) + frexp(a, &exponent) + (fpclassify(a) == FP_NORMAL)",
    "M_E + M_PI + M_SQRT2 + M_LN2 + (HUGE_VAL > DBL_MAX) + (INFINITY > FLT_MAX) + isnan(NAN)",
    "sizeof(int64_t) + sizeof(std::uint8_t) + sizeof(size_t) + sizeof(sqrt(a)) + sizeof(sqrt(1.f))",
    "(INT64_MAX == LLONG_MAX) + (INT_MIN == std::numeric_limits<int>::min()) + (UINT32_MAX > 0)",
    "std::min(a, 2) + std::max(1.0, 2.0) + std::clamp(a, 0, 1) + __builtin_expect(a, 0)",
    "std::numeric_limits<double>::infinity() > std::numeric_limits<double>::max()",
]


def test_the_standard_library_is_the_same_on_both(emulated):
    cases = "".join(f"case {k}: return {term};\n" for k, term in enumerate(TERMS))
    source = f"""
        #include <cmath>
        #include <cstdint>
        static constexpr double NEVER = INFINITY;
        double cost(State x) {{
          int a = x[1], exponent;
          switch (x[0]) {{ {cases} }}
          return NEVER;
        }}"""
    problem = ga.Problem(ga.Integers(0, len(TERMS), size=2), ga.cpp(source))
    states = [[k, 3] for k in range(len(TERMS))]
    result = ga.anneal(problem, chains=len(states), steps=0, initial=states, backend="cuda")
    np.testing.assert_allclose(result.costs, problem.cost(states), rtol=1e-5)


def test_a_cpp_move_compiles_beside_cupys_own_headers(emulated):
    move = ga.cpp("""void move(Proposal x, Uniforms u) {
        std::swap(x[0], x[int64_t(std::floor(u[0] * sqrt(x.size() * 4))) % INT32_MAX]); }""")
    problem = ga.Problem(ga.Permutation(4), lambda x: x[:, 0])
    settings = {"move": ga.moves.Custom(move), "chains": 4, "steps": 9, "seed": 1}
    on_card, on_host = (ga.anneal(problem, backend=name, **settings) for name in ("cuda", "numpy"))
    np.testing.assert_array_equal(on_card.final_states, on_host.final_states)


def remainder(a, b):
    return a % b


def faulty(x, kind):
    ones = x[0] + x[1]
    if kind == 0:
        return 1.0 / ones
    if kind == 1:
        return 7 // ones
    if kind == 2:
        return remainder(7, ones)
    if kind == 3:
        return remainder(7.5, 1.0 * ones)
    if ones == 0:
        raise OverflowError
    return 1.0


def test_an_exception_in_jit_code_is_an_error(emulated):
    pytest.importorskip("numba")
    cost = ga.jit(faulty)
    for kind, name in enumerate(["ZeroDivisionError"] * 4 + ["OverflowError"]):
        problem = ga.Problem(ga.Bits(2), cost, data={"kind": kind})
        with pytest.raises(ValueError, match=rf"cost raised {name}.* state \[0, 0\]"):
            ga.anneal(problem, initial=[1, 1], chains=8, steps=50, schedule=[99], backend="cuda")


@pytest.mark.parametrize("returned", [None, "text", [None, None]], ids=repr)
def test_what_is_no_number_is_described_as_on_the_host(emulated, returned):
    with pytest.raises(TypeError, match="must return real numbers"):
        ga.anneal(ga.Problem(ga.Bits(3), lambda x: returned), chains=2, steps=1, backend="cuda")


@pytest.mark.matrix
def test_the_manuals_examples_run_on_a_card(emulated, monkeypatch):
    pytest.importorskip("numba")
    anneal, ran = ga.anneal, []

    def briefly(problem, move=None, **_):
        ran.append(result := anneal(problem, move=move, chains=2, steps=9, backend="cuda"))
        return result

    monkeypatch.setattr(ga, "anneal", briefly)
    monkeypatch.setattr(ga, "solve", briefly)
    page = (ROOT / "docs" / "own-problem.md").read_text(encoding="utf-8")
    for example in re.findall(r"```python\n(.*?)```", page, re.S):
        exec(example.replace("check=True", "check=False"), {})  # check mode prices on the host
    assert len(ran) == 5
