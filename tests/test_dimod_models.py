import itertools

import numpy as np
import pytest

import gpuanneal as ga

dimod = pytest.importorskip("dimod")
from gpuanneal.dimod import AnnealingSampler  # noqa: E402

pytestmark = pytest.mark.usefixtures("native")
QUICK = {"steps": 3000, "chains": 4, "seed": 1}


def constrained(seed):
    draw, cqm = np.random.default_rng(seed), dimod.CQM()
    bits, spins = list(dimod.Binaries(("b", k) for k in range(8))), list(dimod.Spins("stuv"))
    count = dimod.Integer("n", lower_bound=-2, upper_bound=3)
    every = [*bits, *spins, count]

    def quadratic(terms):
        pairs = draw.integers(0, len(every), (terms, 2))
        linear = dimod.quicksum(int(draw.integers(-5, 6)) * variable for variable in every)
        return linear + dimod.quicksum(
            int(draw.integers(-5, 6)) * every[a] * every[b] for a, b in pairs
        )

    cqm.set_objective(quadratic(12) + 4)
    cqm.add_discrete([("b", k) for k in range(3)], label="one")
    cqm.add_constraint(quadratic(3) <= 2, label="curved")
    cqm.add_constraint(spins[0] + spins[1] + count == 1, label="sum")
    cqm.add_constraint(quadratic(0) >= 9, label="wish", weight=2)
    cqm.add_constraint(dimod.quicksum(bits) == 6, label="hope", weight=3, penalty="quadratic")
    return cqm


@pytest.mark.parametrize("seed", range(3))
def test_a_cqm_gets_what_the_exact_solver_gives(seed):
    cqm = constrained(seed)
    exact, samples = (
        dimod.ExactCQMSolver().sample_cqm(cqm),
        AnnealingSampler().sample_cqm(cqm, **QUICK),
    )
    assert samples.first.energy == exact.filter(lambda row: row.is_feasible).first.energy
    assert samples.record.is_feasible.all()
    assert set(samples.record.dtype.names) == set(exact.record.dtype.names)
    assert (samples.vartype, samples.info["constraint_labels"]) == (
        exact.vartype,
        exact.info["constraint_labels"],
    )
    result = ga.solve(cqm, **QUICK)
    assert (result.objective, result.by_label()) == (samples.first.energy, samples.first.sample)


def test_an_infeasible_cqm_gives_its_least_broken_sample():
    cqm, (x, y) = dimod.CQM(), dimod.Binaries("xy")
    cqm.set_objective(x + y)
    cqm.add_constraint(x + y >= 3, label="three")
    with pytest.warns(UserWarning, match="'three' by 1"):
        (sample,) = AnnealingSampler().sample_cqm(cqm).data()
    assert (sample.sample, sample.energy, sample.is_feasible) == ({"x": 1, "y": 1}, 2, False)


def test_real_variables_and_dimods_huge_default_bounds():
    cqm, amount, count = dimod.CQM(), dimod.Real("amount"), dimod.Integer("count")
    cqm.set_objective(3 * count - amount)
    cqm.add_constraint(amount - 4 * count <= 0)
    cqm.add_constraint(amount <= 11.5, weight=10)
    samples = AnnealingSampler().sample_cqm(cqm, num_reads=3, steps=5000, seed=1)
    assert len(samples) == 3 and samples.first.is_feasible
    assert samples.first.sample == {"count": 3, "amount": pytest.approx(11.5)}


@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
def test_a_polynomial_gets_what_the_exact_solver_gives(vartype):
    draw = np.random.default_rng(0)
    terms = {
        tuple(f"v{k}" for k in draw.choice(14, n % 5, False)): draw.integers(-9, 9)
        for n in range(60)
    }
    polynomial, sampler = dimod.BinaryPolynomial(terms, vartype), AnnealingSampler()
    samples = sampler.sample_poly(polynomial, **QUICK)
    assert samples.vartype is polynomial.vartype
    assert samples.first.energy == dimod.ExactPolySolver().sample_poly(polynomial).first.energy
    np.testing.assert_array_equal(samples.record.energy, polynomial.energies(samples))


def test_hubo_and_hising():
    sampler = AnnealingSampler()
    assert sampler.sample_hubo({"abc": -3, "a": 1, "d": 2}).first.sample == {
        "a": 1,
        "b": 1,
        "c": 1,
        "d": 0,
    }
    with pytest.warns(dimod.exceptions.SamplerUnknownArgWarning, match="'label'"):
        assert sampler.sample_hising({"a": 1}, {"abc": 2}, label="mine").first.energy == -3


def test_a_dqm_gets_what_the_exact_solver_gives():
    draw, dqm = np.random.default_rng(0), dimod.DQM()
    for name, cases in zip("zyxwv", (3, 4, 1, 5, 4), strict=True):
        dqm.set_linear(dqm.add_variable(cases, name), draw.integers(-5, 6, cases))
    for one, other in itertools.combinations(dqm.variables, 2):
        dqm.set_quadratic(
            one, other, draw.integers(-5, 6, (dqm.num_cases(one), dqm.num_cases(other)))
        )
    dqm.offset = 7
    exact, samples = (
        dimod.ExactDQMSolver().sample_dqm(dqm),
        AnnealingSampler().sample_dqm(dqm, **QUICK),
    )
    assert (samples.first.energy, samples.vartype) == (exact.first.energy, exact.vartype)
    assert dqm.energy(samples.first.sample) == exact.first.energy


@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
def test_solve_takes_a_bqm(vartype):
    bqm = dimod.generators.gnp_random_bqm(list("hgfedcba"), 0.6, vartype, random_state=1)
    bqm.offset = 2.5
    result, exact = ga.solve(bqm), dimod.ExactSolver().sample(bqm).first
    assert result.by_label() == exact.sample and result.objective == pytest.approx(exact.energy)


@pytest.mark.parametrize("unit", [1e-35, 1e40])
def test_the_sampler_takes_any_unit(unit):
    bqm = dimod.generators.ran_r(3, 12, seed=1)
    found = AnnealingSampler().sample(bqm * unit, num_reads=8, seed=1).first.energy
    assert found / unit == pytest.approx(dimod.ExactSolver().sample(bqm).first.energy)


def test_a_bad_model_is_named():
    cqm = dimod.CQM()
    cqm.add_constraint(np.inf * dimod.Binary("x") <= 1, label="odd")
    with pytest.raises(ValueError, match="a bias in 'odd' is"):
        ga.solve(cqm)
    with pytest.raises(TypeError, match="cqm must be a ConstrainedQuadraticModel"):
        AnnealingSampler().sample_cqm(dimod.BQM("SPIN"))
