"""What `solve` does otherwise on a GPU."""

import numpy as np
import pytest

import gpuanneal as ga
from gpuanneal.backends import open_backend
from gpuanneal.engine.budget import Budget
from gpuanneal.engine.monitor import Monitor
from gpuanneal.solving.request import SolveRequest
from gpuanneal.solving.round import Rate
from gpuanneal.solving.sizing import Sizing
from tests.support import assert_same_run

# No vertex has so few neighbours that it is eliminated.
CUT = ga.problems.MaxCut({(k, (k + step) % 45): 1 for k in range(45) for step in (1, 7)})


def test_by_the_clock_it_sweeps_by_colour_and_any_backend_repeats_it(emulated):
    result = ga.solve(CUT, time_limit=0.5, chains=40, seed=1, backend="cuda")
    assert result.settings["move"] == ga.moves.ColourSweep()
    assert_same_run(ga.anneal(CUT, backend="native", **result.settings), result)


def test_by_steps_it_gives_the_result_of_a_cpu(emulated):
    settings = {"steps": 900, "chains": 8, "seed": 1}
    assert_same_run(*(ga.solve(CUT, backend=name, **settings) for name in ("cuda", "native")))


def test_it_keeps_the_users_move(emulated):
    result = ga.solve(CUT, time_limit=0.2, chains=4, move=ga.moves.Sweep(), backend="cuda")
    assert result.settings["move"] == ga.moves.Sweep()


@pytest.mark.parametrize(
    ("first", "second", "move"),
    [("cuda", "native", "ColourSweep"), ("native", "cuda", "ByteSweep")],
)
def test_a_resumed_search_keeps_its_move(emulated, tmp_path, first, second, move):
    settings = {"time_limit": 1, "chains": 4, "seed": 1, "checkpoint": tmp_path / "search"}
    ga.solve(CUT, backend=first, callback=lambda progress: progress.steps > 0, **settings)
    result = ga.solve(CUT, backend=second, callback=lambda progress: True, **settings)
    assert (result.backend, type(result.settings["move"]).__name__) == (second, move)
    np.testing.assert_array_equal(result.costs, CUT.cost(result.states))


def test_the_population_follows_the_depth_that_there_is_time_for(emulated):
    emulated.multiprocessors = 10
    unused = dict.fromkeys(("initial", "chains", "island", "patience"))
    request = SolveRequest(
        problem=CUT, hints=CUT.solve_hints(), seed=1, rules=[], may_enumerate=True, **unused
    ).for_gpu()
    sizing = Sizing(request, open_backend("cuda"), Monitor(Budget(seconds=100)))
    full = sizing.narrowest()

    def chains(deep_enough):
        return sizing.chains_for(deep_enough * request.hints.depth * 1e-9, Rate(1e-9, 1e-9))

    assert [chains(1), chains(700), chains(3 * full)] == [320, 640, 3 * full]
    assert full > 640
