"""Checkpoints that a release wrote still resume, and new ones have the same keys."""

import shutil
from pathlib import Path

import numpy as np
import pytest

import gpuanneal as ga
from gpuanneal.storage import archive
from tests.support import SAMPLES, assert_same_run

FIXTURES = Path(__file__).parent / "fixtures"
JOBS = ga.load(SAMPLES / "jobs20.instance")
SMALL = {"chains": 3, "steps": 400, "seed": 1}


def shift(x, u, by):
    x[:] = np.roll(x, by, axis=1)
    x[:, :2] = np.where(u[:, :1] < 0.5, x[:, :2], x[:, 1::-1])


CALLS = {
    "anneal": (ga.anneal, JOBS, SMALL),
    "solve": (ga.solve, JOBS, SMALL),
    "real-sums": (
        ga.anneal,
        ga.problems.QUBO(np.sin(np.arange(144.0)).round(3).reshape(12, 12)),
        SMALL,
    ),
    "islands": (
        ga.anneal,
        JOBS,
        SMALL
        | {"chains": 8, "island": 4, "patience": 300, "restarts": ga.restarts.VAL(40)}
        | {"cooperation": ga.cooperation.ParallelTempering(every=7, rungs=2)},
    ),
    "own-code": (
        ga.anneal,
        ga.Problem(ga.Permutation(9), lambda x: abs(np.diff(x, axis=1) - 3).sum(axis=1)),
        SMALL | {"move": ga.moves.Custom(shift, data={"by": 1})},
    ),
}


@pytest.mark.parametrize("name", CALLS)
def test_version_1_resumes(native, tmp_path, name):
    function, problem, settings = CALLS[name]
    path, seen = shutil.copy(FIXTURES / f"checkpoint-1-{name}.npz", tmp_path), []
    result = function(problem, checkpoint=path, callback=lambda p: seen.append(p.steps), **settings)
    assert seen[0] > 100
    assert_same_run(result, function(problem, **settings))


def test_version_1_resumes_by_the_clock(native, tmp_path):
    path, seen = shutil.copy(FIXTURES / "checkpoint-1-solve-by-clock.npz", tmp_path), []
    result = ga.solve(JOBS, chains=3, time_limit=1, checkpoint=path, callback=seen.append)
    assert seen[0].seconds > 0.3 and result.seed == 1
    assert_same_run(ga.anneal(JOBS, **result.settings), result)


def paths_in(tree, prefix=""):
    """Every key, and the length of every list that stands for a record."""
    if isinstance(tree, dict):
        return {path for key, item in tree.items() for path in paths_in(item, f"{prefix}/{key}")}
    if isinstance(tree, list) and not prefix.endswith("samples"):
        return {f"{prefix}[{len(tree)}]"}
    return {prefix}


@pytest.mark.parametrize("name", ["anneal", "solve", "islands", "own-code"])
def test_a_new_checkpoint_has_every_key_of_version_1(native, tmp_path, name):
    function, problem, settings = CALLS[name]
    function(problem, checkpoint=tmp_path / "a", callback=lambda p: p.steps > 130, **settings)
    old = archive.read("checkpoint", FIXTURES / f"checkpoint-1-{name}.npz")
    assert paths_in(archive.read("checkpoint", tmp_path / "a")) >= paths_in(old)
