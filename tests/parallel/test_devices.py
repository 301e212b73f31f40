import pytest

import gpuanneal as ga
from tests.support import assert_same_run
from tests.support.cases import PROBLEMS

SETTINGS = {"chains": 100, "steps": 60, "seed": 1}


@pytest.mark.parametrize("name", ["WeightedTardiness", "array-Bits"])
@pytest.mark.parametrize(("devices", "used"), [("all", {0, 1, 2}), ([2, 1], {1, 2}), ([1], {1})])
def test_several_gpus_give_the_result_of_one(emulated, name, devices, used):
    emulated.count = 3
    settings = SETTINGS | {"restarts": ga.restarts.PVAL(9)}
    result = ga.anneal(PROBLEMS[name], devices=devices, **settings)
    assert (result.backend, {launch.device for launch in emulated.launches}) == ("cuda", used)
    assert_same_run(result, ga.anneal(PROBLEMS[name], backend="numpy", **settings))


def test_islands_do_not_depend_on_the_gpus(emulated):
    emulated.count, problem = 3, PROBLEMS["WeightedTardiness"]
    two, three = (ga.solve(problem, devices=devices, **SETTINGS) for devices in ([0, 1], "all"))
    assert_same_run(two, three)
    assert two.settings["island"] == 32
    assert_same_run(ga.anneal(problem, backend="numpy", **two.settings), two)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"devices": [0, 1]}, "each of devices must be at most 0"),
        ({"devices": [0, 0]}, "twice"),
        ({"devices": 2}, "a list of GPU numbers"),
        ({"devices": "all", "backend": "numpy"}, "needs the cuda backend"),
    ],
)
def test_bad_devices(emulated, keywords, message):
    with pytest.raises((ValueError, TypeError), match=message):
        ga.anneal(PROBLEMS["OneMax"], **keywords)
