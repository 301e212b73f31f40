from pathlib import Path

import numpy as np

import gpuanneal as ga

ROOT = Path(__file__).parents[2]
SAMPLES = ROOT / "problems"


def assert_same_run(result, expected):
    np.testing.assert_array_equal(result.final_states, expected.final_states)
    np.testing.assert_array_equal(result.states, expected.states)
    np.testing.assert_array_equal(result.costs, expected.costs)
    assert result.costs.dtype == expected.costs.dtype
    assert result.states.dtype == expected.states.dtype


def resumed(function, problem, *, past, callback=None, **settings):
    """Calls `function`, and checks that it goes on from a checkpoint, beyond step `past`.

    The result cannot show that, since a call that starts afresh ends the same.
    """
    seen = []

    def watch(progress):
        seen.append(progress.steps)
        return callback and callback(progress)

    result = function(problem, callback=watch, **settings)
    assert seen and seen[0] > past, f"it did not resume: the first steps were {seen[:3]}"
    return result


def load_text(folder, content, name="problem.txt", **keywords):
    (folder / name).write_text(content, encoding="utf-8")
    return ga.load(folder / name, **keywords)
