import pytest

import gpuanneal as ga

pulp = pytest.importorskip("pulp")
from gpuanneal.pulp import Solver  # noqa: E402

pytestmark = [
    pytest.mark.usefixtures("native"),
    pytest.mark.filterwarnings("ignore::DeprecationWarning"),
]


def shop():
    problem = pulp.LpProblem("shop", pulp.LpMaximize)
    chairs, paint = pulp.LpVariable("chairs", 0, cat="Integer"), pulp.LpVariable("paint", 0, 2.5)
    opened = pulp.LpVariable("opened", cat="Binary")
    problem += 5 * chairs + paint - 3 * opened + 1
    problem += 2 * chairs + paint <= 10 * opened - 0.5, "hours"
    problem += paint >= 1, "least"
    return problem, chairs, paint


def test_values_status_and_slack_are_set():
    (problem, chairs, paint), solver = shop(), Solver(timeLimit=0.2, seed=1)
    assert problem.solve(solver) == pulp.LpStatusOptimal
    assert problem.sol_status == pulp.LpSolutionIntegerFeasible
    assert (chairs.value(), paint.value()) == (4, pytest.approx(1.5))
    assert pulp.value(problem.objective) == pytest.approx(19.5) == solver.result.objective
    assert problem.constraints["least"].slack == pytest.approx(-0.5)


def test_the_relaxation_and_a_warm_start():
    problem, chairs, _ = shop()
    problem.solve(Solver(mip=False, steps=10).copy())
    assert chairs.value() == pytest.approx(4.25)
    chairs.setInitialValue(2)
    problem.solve(Solver(warmStart=True, steps=0))
    assert chairs.value() == 2


def test_no_claim_is_made_without_a_proof():
    problem, x = pulp.LpProblem("odd"), pulp.LpVariable("x", 0, 9, "Integer")
    problem += 2 * x >= 3
    problem.solve(Solver())
    assert problem.sol_status == pulp.LpSolutionOptimal and x.value() >= 2
    problem += 2 * x == 5, "half"
    with pytest.warns(UserWarning, match="'half' by 1"):
        assert problem.solve(Solver()) == pulp.LpStatusNotSolved


def test_large_integers_stay_exact():
    problem, x = pulp.LpProblem("large", pulp.LpMaximize), pulp.LpVariable("x", cat="Binary")
    problem += x
    problem += 2**54 * x <= 2**54 - 1
    problem.solve(Solver())
    assert x.value() == 0


def test_what_cannot_be_solved_is_refused():
    problem, chairs, paint = shop()
    problem.sos1["either"] = {chairs: 1, paint: 2}
    with pytest.raises(ValueError, match="SOS"):
        problem.solve(Solver())
    with pytest.raises(TypeError, match="not 'gapRel'"):
        Solver(gapRel=0.1)


@pytest.mark.parametrize("format", ["LP", "MPS"])
def test_pulps_files_keep_their_sense(tmp_path, format):
    pytest.importorskip("highspy")
    getattr(shop()[0], f"write{format}")(tmp_path / "shop")
    # Neither file holds the objective's constant.
    assert ga.solve(ga.load(tmp_path / "shop"), steps=3000, seed=1).objective == pytest.approx(18.5)
