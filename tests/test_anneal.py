import io
import itertools
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import gpuanneal as ga
from gpuanneal.engine.pacer import Pacer
from gpuanneal.problems import BoundMax, Haystack, OneMax
from tests.support import ROOT, assert_same_run
from tests.support.cases import PROBLEMS

JOBS = PROBLEMS["WeightedTardiness"]
ENDLESS = {"chains": 8, "steps": 10**12, "seed": 1}


def test_the_result(backend):
    result = ga.anneal(JOBS, chains=5, steps=100, seed=1, backend=backend)
    assert result.states.shape == result.final_states.shape == (5, 23)
    assert result.best_cost == result.objective == JOBS.cost(result.best_state)
    assert type(result.best_cost) is int
    np.testing.assert_array_equal(result.costs, JOBS.cost(result.states))
    assert (result.evaluations, result.seed, result.stop_reason) == (500, 1, "steps")
    assert f"objective={result.objective}" in repr(result) and len(repr(result)) < 300


def test_a_drawn_seed_repeats_the_run():
    first, second = (ga.anneal(JOBS, chains=4, steps=50) for _ in range(2))
    assert first.seed != second.seed
    assert_same_run(ga.anneal(JOBS, chains=4, steps=50, seed=first.seed), first)
    assert_same_run(ga.anneal(JOBS, **first.settings), first)


def test_no_steps_give_the_start_states_in_turn(backend):
    initial = np.array([[0, 1, 2, 3], [1, 0, 2, 3], [1, 2, 3, 0]])
    result = ga.anneal(Haystack(4), chains=8, steps=0, initial=initial, backend=backend)
    np.testing.assert_array_equal(result.states, initial[[0, 1, 2, 0, 1, 2, 0, 1]])
    assert result.costs.tolist() == [0, 2, 4, 0, 2, 4, 0, 2]
    assert result.evaluations == 0


@pytest.mark.parametrize("move", [ga.moves.Swap(), ga.moves.Insertion(), ga.moves.BlockMove(9)])
@pytest.mark.parametrize("n", [1, 2, 3])
def test_tiny_permutations(backend, n, move):
    result = ga.anneal(Haystack(n), chains=3, steps=200, move=move, seed=1, backend=backend)
    assert result.costs.tolist() == [0, 0, 0]


@pytest.mark.parametrize("problem", [BoundMax(3, 0), Haystack(1), OneMax(0)], ids=repr)
def test_a_space_of_one_state_ends_at_once(backend, problem):
    result = ga.anneal(problem, backend=backend, **ENDLESS)
    assert (result.best_cost, result.stop_reason, result.evaluations) == (0, "optimal", 0)


def test_a_time_limit_cuts_a_run_short(backend):
    result = ga.anneal(JOBS, time_limit=0.1, backend=backend, **ENDLESS)
    assert result.stop_reason == "time_limit"
    assert result.evaluations < 10**10 and result.seconds >= 0.1
    np.testing.assert_array_equal(result.costs, JOBS.cost(result.states))


def test_a_target_stops_every_backend_at_the_same_step(compiled, monkeypatch):
    settings = {"target": 30, "schedule": [0.3], **ENDLESS}
    result = ga.anneal(OneMax(301), backend=compiled, **settings)
    # As on a slow machine, chunks now end between the marks.
    monkeypatch.setattr(Pacer, "steps", lambda self, wanted, left: min(wanted, 7))
    expected = ga.anneal(OneMax(301), backend="numpy", **settings)
    assert result.stop_reason == "target" and result.best_cost <= 30
    assert result.evaluations == expected.evaluations
    assert_same_run(result, expected)


def test_a_callback_sees_the_best_and_can_stop(backend):
    seen = []

    def callback(progress):
        seen.append(progress)
        return progress.steps >= 200

    result = ga.anneal(JOBS, callback=callback, backend=backend, **ENDLESS)
    assert result.stop_reason == "callback"
    assert all(JOBS.cost(progress.best_state) == progress.best_cost for progress in seen)
    assert (seen[-1].best_cost, seen[-1].evaluations) == (result.best_cost, result.evaluations)


def test_ctrl_c_returns_the_best_so_far(backend):
    at_the_press = []

    def press(progress):
        if progress.steps > 100:
            signal.raise_signal(signal.SIGINT)
            at_the_press.append(progress.best_cost)  # not reached if the signal raises at once

    result = ga.anneal(JOBS, callback=press, backend=backend, **ENDLESS)
    assert result.stop_reason == "interrupted" and at_the_press == [result.best_cost]
    np.testing.assert_array_equal(result.costs, JOBS.cost(result.states))
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    # A press puts the usual handler back itself, so only a run without one tests the clean-up.
    ga.anneal(JOBS, chains=8, steps=0, backend=backend)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_an_exception_in_a_callback_arrives_unchanged_and_leaves_no_thread(backend):
    error, before = KeyError("mine"), threading.active_count()

    def callback(progress):
        if progress.steps:
            raise error

    with pytest.raises(KeyError) as caught:
        ga.anneal(JOBS, callback=callback, progress=True, backend=backend, **ENDLESS)
    assert caught.value is error and threading.active_count() == before


def test_runs_at_once_off_the_main_thread(backend):
    def run(seed):
        return ga.anneal(JOBS, chains=40, steps=300, seed=seed, backend=backend)

    with ThreadPoolExecutor(2) as pool:
        for seed, result in enumerate(pool.map(run, range(4))):
            assert_same_run(result, run(seed))


@pytest.mark.parametrize(("progress", "shown"), [(True, True), (None, False), (False, False)])
def test_the_bar_goes_to_standard_error(monkeypatch, capsys, progress, shown):
    monkeypatch.setattr(sys, "stderr", io.StringIO())
    # A bar that was not asked for waits before it shows, so its clock must run fast.
    monkeypatch.setattr("tqdm.std.time", itertools.count().__next__)
    ga.anneal(JOBS, chains=2, steps=100, progress=progress)
    printed = sys.stderr.getvalue()
    assert ("100%" in printed) == bool(printed) == shown
    assert capsys.readouterr().out == ""


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"chains": 0}, "chains must be at least 1"),
        ({"chains": 2.5}, "chains must be an integer"),
        ({"chains": True}, "chains must be an integer"),
        ({"chains": 2 * 10**9}, "chains=2000000000 needs about"),
        ({"steps": -1}, "steps must be at least 0"),
        ({"steps": float("nan")}, "steps must be an integer"),
        ({"stepz": 1}, "stepz"),
        ({"seed": -1}, "seed must be at least 0"),
        ({"threads": 0}, "threads must be at least 1"),
        ({"backend": "gpu"}, "backend must be one of"),
        ({"time_limit": 0}, "time_limit must be above 0"),
        ({"target": float("nan")}, "target must be finite"),
        ({"callback": 3}, "callback must be a function"),
        ({"progress": "yes"}, "progress must be"),
        ({"schedule": ga.schedules.ModifiedLam}, "schedule must be .* call it"),
        ({"move": ga.moves.BitFlip()}, "move BitFlip works on Bits"),
        ({"initial": [0, 1, 1]}, r"initial\[2\] is 1, which the order already holds"),
        ({"initial": [[0, 1, 2], [0, 1, 3]]}, r"initial\[1, 2\] is 3"),
        ({"initial": [0, 1.5, 2]}, r"initial\[1\] is 1.5"),
        ({"initial": [0, 1]}, r"initial must have shape \(3,\)"),
        ({"initial": np.empty((0, 3))}, "initial must hold at least one"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises((ValueError, TypeError), match=message):
        ga.anneal(Haystack(3), **arguments)


def test_importing_loads_nothing_heavy():
    code = (
        "import sys, gpuanneal;"
        "print(*{'asyncio', 'cupy', 'scipy', 'tqdm', 'matplotlib'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT).strip() == b""
