"""How `auto` chooses. The rates of the trials are given here, so no test depends on a clock."""

import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

import gpuanneal as ga
from gpuanneal import backends
from gpuanneal.backends import KernelSpec, Work, auto, trial_records
from gpuanneal.backends.trial import Trial
from gpuanneal.cli import main

ONES = ga.problems.OneMax(30)
REAL = ga.problems.Ising(None, {(k, k + 1): 0.1 * k + 0.01 for k in range(29)})
CUT = ga.problems.MaxCut(np.eye(64, k=1, dtype=int))
KNAPSACK = ga.problems.Knapsack(range(1, 31), range(1, 31), 99)
NEED_ARGUMENTS = {"Schedule", "Constant", "Stages"}
MEASURE = Trial._measure


class Rates(dict):
    """Steps a second, by shape or by the CPU's backend, and a list of the trials made."""

    def measure(self, trial):
        self.trials.append(name := trial._shape or trial._backend.name)
        return self[name]


@pytest.fixture
def rates(emulated, monkeypatch, tmp_path):
    rates = Rates(native=1e6, thread=1e8, warp=1e7, block=1e7)
    rates.trials = []
    monkeypatch.setattr(trial_records, "cache_folder", lambda: tmp_path)
    monkeypatch.setattr(auto, "_told", set())
    monkeypatch.setattr(Trial, "_measure", lambda trial: rates.measure(trial))
    return rates


def work(problem=ONES, chains=32, steps=10**6, schedule=None, move=None, **more):
    spec = KernelSpec(problem, move or problem.default_move(), schedule or ga.schedules.Constant(1))
    return Work(spec, chains, steps, **more)


def chosen(job, threads=1):
    backend = backends.choose("auto", threads, job)
    return getattr(backend, "chosen_shape", None) or backend.name


@pytest.fixture
def unrehearsed(monkeypatch):
    """Spares a test the compiles."""
    monkeypatch.setattr(Trial, "rehearse", lambda trial: None)


@pytest.mark.parametrize("fastest", ["native", "thread", "warp"])
def test_the_fastest_in_the_trial_runs(rates, emulated, fastest):
    rates.update(dict.fromkeys(rates, 1e3) | {fastest: 1e4})
    result = ga.anneal(ONES, chains=4, steps=10**6, callback=lambda progress: progress.steps)
    assert result.backend == ("native" if fastest == "native" else "cuda")
    lanes = [one.grid[0] * one.block[0] for one in emulated.launches if one.name == "advance"]
    assert set(lanes) == {"native": set(), "thread": {64}, "warp": {4 * 32}}[fastest]


def test_a_shape_that_the_user_sets_is_the_only_one_tried(rates, unrehearsed, monkeypatch):
    monkeypatch.setenv("GPUANNEAL_SHAPE", "warp")
    assert chosen(work()) == "warp" and rates.trials == ["native", "warp"]


@pytest.mark.parametrize("name", ["numpy", "native", "cuda"])
def test_a_real_trial_gives_a_rate(emulated, name):
    job = work(steps=50, schedule=ga.schedules.ExponentialMultiplicative())
    assert 0 < MEASURE(Trial(job, backends.open_backend(name))) < np.inf


@pytest.mark.parametrize("name", sorted(set(ga.schedules.__all__) - NEED_ARGUMENTS))
def test_a_schedule_that_lacks_its_settings_can_be_tried(rates, unrehearsed, name):
    job = work(KNAPSACK, schedule=getattr(ga.schedules, name)())
    assert chosen(job) == "thread"
    assert MEASURE(Trial(replace(job, steps=9), backends.open_backend("numpy"))) > 0


def test_short_jobs_leave_the_card_alone(rates, emulated):
    assert chosen(work(steps=1000)) == chosen(work(steps=None, seconds=0.5)) == "native"
    assert chosen(work(ga.problems.OneMax(9), None, None, seconds=9)) == "native"
    assert not rates.trials
    rates["native"] = 1e8
    assert chosen(work()) == "native"
    assert rates.trials == ["native"] and not emulated.log


@pytest.mark.parametrize("driver", [True, False])
def test_cupy_is_not_imported_for_a_short_job_or_without_a_driver(native, tmp_path, driver):
    code = f"""
import sys, gpuanneal as ga
from gpuanneal.backends import driver, trial, trial_records
driver._is_installed = lambda: {driver}
trial_records.find = trial_records.keep = lambda *_: None
trial.Trial._measure = lambda _: {1e9 if driver else "sys.exit('a trial')"}
ga.anneal(ga.problems.OneMax(30), chains=32, steps=10**5)
ga.solve(ga.Problem(ga.Bits(30), lambda x: x.sum(axis=1)), time_limit=0.01)
assert "cupy" not in sys.modules"""
    subprocess.run([sys.executable, "-c", code], check=True)


def test_trials_are_remembered_by_kernel_size_card_and_threads(rates, unrehearsed, emulated):
    def trials_for(*arguments, **keywords):
        rates.trials.clear()
        assert chosen(*arguments, **keywords) == "thread"
        return set(rates.trials)

    every = {"native", "thread", "warp"}
    assert trials_for(work()) == every
    assert not trials_for(work(ga.problems.OneMax(31), steps=10**7))
    assert trials_for(work(ga.problems.OneMax(300))) == every
    assert trials_for(work(move=ga.moves.Sweep())) == every
    assert trials_for(work(), threads=2) == {"native"}
    emulated.memory *= 2
    assert trials_for(work()) == {"thread", "warp"}


@pytest.mark.parametrize(
    "change",
    [b"", b"\xff{", b"[1]", {"steps_per_second": "9"}, {"steps_per_second": 0.0}, {"made_at": 0.0}],
    ids=repr,
)
def test_a_damaged_or_old_record_is_made_again(rates, unrehearsed, change):
    chosen(work())
    for path in trial_records.folder().iterdir():
        record = json.loads(path.read_text())
        path.write_bytes(
            change if isinstance(change, bytes) else json.dumps(record | change).encode()
        )
    assert not trial_records.every()
    assert chosen(work()) == "thread" and len(rates.trials) == 6
    assert len(trial_records.every()) == 3


def test_a_cache_that_cannot_be_written_lasts_for_the_process(rates, unrehearsed):
    trial_records.folder().write_text("a file in the folder's place")
    assert chosen(work()) == chosen(work()) == "thread" and len(rates.trials) == 3


def test_real_costs_under_a_step_budget_follow_a_fixed_rule(rates, unrehearsed):
    floats = ga.Problem(ga.Bits(256), lambda x: x.sum(axis=1) * 0.1)
    for problem in (REAL, floats):
        assert chosen(work(problem, chains=256, steps=10**9)) == "native"
        assert chosen(work(problem, chains=2**14, steps=100)) == "native"
        wide = work(problem, chains=2**14, seconds=0.01)
        assert chosen(wide) == chosen(replace(wide, workers=99), threads=64) == "cuda"
    assert not rates.trials
    assert chosen(work(REAL, None, None, seconds=5)) == "thread"


def test_by_the_clock_depth_counts_as_well_as_the_rate(rates, unrehearsed, emulated):
    emulated.multiprocessors = 46
    rates.update(native=1e7, thread=1e8, warp=3e7)
    by_depth = [chosen(work(ONES, None, None, seconds=5, depth=d)) for d in (1e3, 1e6, 1e9)]
    assert by_depth == ["thread", "warp", "native"]


def test_a_gpu_is_tried_on_its_own_spec(rates, unrehearsed):
    rates["block"] = 1e9
    coloured = work(CUT, move=ga.moves.ColourSweep()).spec
    assert chosen(work(CUT, gpu_spec=coloured)) == "block"
    assert chosen(work(CUT, gpu_spec=coloured, gpu_chains=10**6)) == "native"


def test_info_gives_the_rule_and_the_trials(rates, unrehearsed, capsys):
    chosen(work())
    main(["info"])
    assert "100 OneMax of 30, BitFlip, Constant: cuda thread, 32 chains" in capsys.readouterr().out
    main(["info", "--json"])
    facts = json.loads(capsys.readouterr().out)
    assert facts["auto"] == "cuda" and "start-up" in facts["rule"][0]
    assert [trial["shape"] for trial in facts["trials"]] == ["thread", "warp", None]


def row_by_row(x):
    return x.sum(axis=1) + sum(0 * int(x[k, 0]) for k in range(len(x)))


class NumpyDeformed(ga.Problem):
    def deformed_cost(self, states, reformed):
        return np.asarray(states).sum(axis=1) * np.asarray(reformed)


def total(x):
    return x.sum(axis=1)


UNSUITED = {
    "comprehension": work(ga.Problem(ga.Bits(9), lambda x: [sum(row) for row in x])),
    "map": work(ga.Problem(ga.Bits(9), lambda x: np.stack(list(map(sum, x))))),
    "entries": work(ga.Problem(ga.Bits(9), row_by_row)),
    "numpy only": work(ga.Problem(ga.Bits(9), lambda x: x @ np.arange(9))),
    "index": work(ga.Problem(ga.Permutation(6), lambda x: x[0][x + 1][:, 0])),
    "deformed": work(NumpyDeformed(ga.Bits(9), total), 2**14, schedule=ga.schedules.RDA()),
    "move": work(move=ga.moves.Custom(lambda x, u: np.stack([1 - row for row in x]))),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", UNSUITED)
def test_array_code_that_does_not_suit_a_card_stays_on_the_host(rates, unrehearsed, name):
    assert chosen(UNSUITED[name]) == "native"
    assert chosen(work(ga.Problem(ga.Bits(9), total))) == "thread"


def test_array_code_that_differs_on_a_card_stays_on_the_host(rates):
    problem = ga.Problem(ga.Bits(9), lambda x: total(x) + isinstance(x, np.ndarray))
    with pytest.warns(UserWarning, match="other values in CuPy"):
        assert chosen(work(problem)) == "native"


def test_code_for_cupy_alone_takes_the_card_however_short(rates):
    import cupy

    problem = ga.Problem(ga.Bits(9), lambda x: total(x * cupy.ones(9, np.int8)))
    assert ga.anneal(problem, chains=2, steps=2).backend == "cuda"


def test_an_index_that_leaves_its_range_late_in_a_run_is_an_error(rates, emulated):
    costs = {"w": np.array([0, *range(-1, -12, -1)])}
    problem = ga.Problem(ga.Bits(12), lambda x, w: w[total(x)] - 99 * (total(x) // 12), data=costs)
    settings = {"chains": 4, "steps": 10**6, "schedule": [0.01], "initial": [0] * 12, "seed": 1}
    with pytest.raises(IndexError, match="12"):
        ga.anneal(problem, callback=lambda progress: progress.steps > 1000, **settings)
    assert "gpuanneal_accept" in {launch.name for launch in emulated.launches}
