import json
import os
import sys

import pytest

import gpuanneal as ga
from gpuanneal.backends.fused import FusedBatch
from gpuanneal.cli import main, selftest, selftest_cases


@pytest.fixture(autouse=True)
def only_the_features(monkeypatch):
    monkeypatch.setattr(selftest, "_cases", dict)
    monkeypatch.setattr(selftest_cases.Annealing, "rate", lambda *_: 1.0)
    monkeypatch.setattr(selftest_cases, "_STEPS", 120)


def checks(capsys, status):
    assert main(["selftest", "--json"]) == status
    return json.loads(capsys.readouterr().out)["checks"]


@pytest.mark.matrix
def test_every_shape_and_feature_passes_on_a_card(emulated, capsys):
    rows = checks(capsys, 0)
    passed = {(row["problem"], row["shape"]) for row in rows if row["outcome"] == "ok"}
    assert ("colour sweep", "block") in passed
    for name in ("ga.jit cost", "ga.cpp cost", "population annealing", "parallel tempering"):
        assert {(name, "thread"), (name, "warp")} <= passed
    assert {("sampler", "thread"), ("sampler, one read", "warp")} <= passed
    assert ("sampler", "block") not in passed
    assert "GPUANNEAL_SHAPE" not in os.environ


def test_a_fault_shows_in_its_own_shape(emulated, capsys, monkeypatch):
    advance = FusedBatch.advance

    def not_in_warps(batch, *arguments):
        if batch.program.shape.name != "warp":
            advance(batch, *arguments)

    monkeypatch.setattr(FusedBatch, "advance", not_in_warps)
    monkeypatch.setattr(selftest, "_cases", lambda: {"ones": ga.problems.OneMax(30)})
    monkeypatch.setattr(selftest, "each_feature", dict)
    assert [row["shape"] for row in checks(capsys, 1) if row["outcome"] == "FAILED"] == ["warp"]


def test_without_numba_its_row_is_skipped_with_the_reason(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "numba", None)
    linked = selftest_cases.each_feature()["ga.jit cost"]
    monkeypatch.setattr(selftest, "each_feature", lambda: {"ga.jit cost": linked})
    assert main(["selftest"]) == 0
    assert "| ga.jit cost | skipped: ga.jit needs numba" in capsys.readouterr().out
