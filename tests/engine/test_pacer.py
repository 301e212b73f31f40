"""Chunks stay short. The time here is a model's, in which hot steps are a hundred times slower."""

import numpy as np
import pytest

import gpuanneal as ga
from gpuanneal.backends.fused import FusedBatch
from gpuanneal.engine import local_chains
from gpuanneal.engine.budget import Clock
from gpuanneal.engine.pacer import Pacer
from gpuanneal.engine.tables import Tables
from gpuanneal.parallel.shard_task import ShardTask
from gpuanneal.schedules import Stages, ThresholdAccepting

HOT, COLD = 300, 0.01
STEPS = 4_000_000
REHEATS = {
    "restart": {
        "schedule": [HOT, COLD, COLD, COLD],
        "restarts": ga.restarts.FixedLength(STEPS // 2),
    },
    "stage": {"schedule": [COLD, HOT]},
    "wrapped": {"schedule": ThresholdAccepting(Stages([HOT, COLD, COLD, HOT]))},
}


class ModelTime:
    def __init__(self, seconds_per_hot_step):
        self.now, self.chunks, self._hot = 0.0, [], seconds_per_hot_step

    def perf_counter(self):
        return self.now

    def advance(self, first_step, table, meanwhile):
        self.chunks.append(np.where(table > 1, self._hot, self._hot / 100).sum())
        self.now += self.chunks[-1]


def model_time(monkeypatch, seconds_per_hot_step):
    time = ModelTime(seconds_per_hot_step)
    monkeypatch.setattr(local_chains, "time", time)
    monkeypatch.setattr(FusedBatch, "advance", time.advance)
    monkeypatch.setattr(Clock, "seconds", lambda clock: time.now)
    return time


@pytest.mark.parametrize("name", REHEATS)
def test_a_chunk_stays_short_when_chains_heat_up(native, monkeypatch, name):
    time = model_time(monkeypatch, 5e-5)
    ga.anneal(ga.problems.OneMax(300), chains=64, steps=STEPS, backend=native, **REHEATS[name])
    assert 0.05 < max(time.chunks) < 0.2
    assert len(time.chunks) < 1.5 * time.now / 0.1


@pytest.mark.parametrize("name", REHEATS)
def test_a_task_stays_short_when_chains_heat_up(emulated, monkeypatch, name):
    time, seconds, run = model_time(monkeypatch, 5e-4), [], ShardTask.run

    def timed(*arguments):
        began = time.now
        result = run(*arguments)
        seconds.append(time.now - began)
        return result

    monkeypatch.setattr(ShardTask, "run", timed)
    monkeypatch.setattr("gpuanneal.backends.cuda.CudaBackend.capacity", lambda *_: 32)
    ga.anneal(ga.problems.OneMax(30), chains=64, steps=STEPS // 10, backend="cuda", **tenth(name))
    assert 1 < max(seconds) < 4


def test_turns_on_a_full_card_outlast_their_snapshots(emulated, monkeypatch):
    time, run = model_time(monkeypatch, 5e-4), ShardTask.run

    def with_slow_copies(*arguments):
        time.now += 5
        return run(*arguments)

    monkeypatch.setattr(ShardTask, "run", with_slow_copies)
    monkeypatch.setattr("gpuanneal.backends.cuda.CudaBackend.capacity", lambda *_: 32)
    limits = {"steps": 10**6, "time_limit": 300}
    ga.anneal(ga.problems.OneMax(30), chains=64, schedule=[HOT], backend="cuda", **limits)
    assert sum(time.chunks) > 0.6 * time.now


def tenth(name):
    restarts = ga.restarts.FixedLength(STEPS // 20) if name == "restart" else None
    return REHEATS[name] | {"restarts": restarts}


def test_only_a_leap_counts_as_a_reheat():
    schedule = Stages([9, 4, 4.1, 4.5, 6, 1, 1, 8], steps=[10] * 8)
    found = [schedule.next_reheat(step, 80) for step in (0, 39, 40, 70)]
    assert found == [40, 40, 70, None]


@pytest.mark.parametrize("fixed", [0.012, 0.06])
def test_a_launchs_fixed_cost_does_not_stall_the_chunks(fixed):
    """Booked as the time of a single step, it would keep every chunk at one step."""
    pacer, per_step = Pacer(1, fewest=10**6), fixed / 250_000
    for _ in range(9):
        steps = pacer.steps(10**9, seconds_left=0.04)
        pacer.record(steps, fixed + steps * per_step)
        assert steps * per_step > 3 * fixed
    assert pacer.steps(7, seconds_left=1) == 7


def test_a_table_that_was_computed_ahead_is_the_same():
    schedule, length = ga.schedules.LinearAdditive(9, 1), 40_000
    tables, first = Tables(schedule, length), 0
    for count in (5000, 5000, 4500, 9000, 3, 16_497):
        table = tables.take(first, count)
        np.testing.assert_array_equal(table, schedule.table(first, count, length))
        tables.compute_ahead(first := first + count, table)
