from pathlib import Path

import numpy as np
import pytest

import gpuanneal as ga
from gpuanneal.storage.settings import decoded, encoded
from tests.support import SAMPLES, assert_same_run
from tests.support.cases import COOPERATIONS, MOVES, PROBLEMS, SCHEDULES, name_of


def test_a_result_comes_back_whole(tmp_path):
    problem = ga.problems.MaxCut({("a", (1, "b")): 2, ((1, "b"), 2.5): 1, (2.5, "=c"): 3})
    settings = {"chains": 5, "steps": 50, "seed": 1, "restarts": ga.restarts.Luby(9)}
    result = ga.anneal(problem, backend="numpy", **settings)
    assert (result.final_states != result.states).any()
    result.save(tmp_path / "first")
    ga.load_result(tmp_path / "first").save(tmp_path / "second")
    for given in (None, problem):
        loaded = ga.load_result(tmp_path / "second", given)
        assert_same_run(loaded, result)
        assert (loaded.by_label(), repr(loaded)) == (result.by_label(), repr(result))
        assert loaded.time_to_best() == result.time_to_best()
        np.testing.assert_equal(vars(loaded.history), vars(result.history))
        assert_same_run(ga.anneal(problem, backend="numpy", **loaded.settings), result)
    with pytest.raises(ValueError, match="holds no problem"):
        ga.load_result(tmp_path / "first").problem.cost(result.best_state)
    with pytest.raises(ValueError, match="another problem"):
        ga.load_result(tmp_path / "first", PROBLEMS["MaxCut"])


@pytest.mark.parametrize(
    "setting",
    [
        *MOVES,
        *SCHEDULES,
        ga.schedules.Stages([3, 1], steps=[5, 9]),
        *COOPERATIONS,
        ga.cooperation.Merging(2.0),
    ],
    ids=name_of,
)
def test_every_setting_comes_back(setting):
    copy = decoded(encoded(setting))
    assert (
        "not saved" in copy if isinstance(setting, ga.moves.Custom) else repr(copy) == repr(setting)
    )


def test_other_files_are_refused(tmp_path):
    class LeavesATrace:
        def __reduce__(self):
            return Path.touch, (tmp_path / "unpickled",)

    np.savez(tmp_path / "pickled.npz", header=np.array([LeavesATrace()], object))
    with pytest.raises(ga.FormatError, match="not a result"):
        ga.load_result(tmp_path / "pickled.npz")
    assert not (tmp_path / "unpickled").exists()
    with pytest.raises(FileNotFoundError):
        ga.load_result(tmp_path / "absent.npz")


def test_version_1_opens():
    problem = ga.load(SAMPLES / "jobs20.instance")
    result = ga.load_result(Path(__file__).parent / "fixtures" / "result-1.npz", problem)
    assert (result.evaluations, result.seed, result.stop_reason) == (1200, 1, "steps")
    assert_same_run(ga.anneal(problem, backend="numpy", **result.settings), result)
