"""What can go wrong between an installed CuPy and a first answer."""

import time
import warnings

import numpy as np
import pytest

import gpuanneal as ga
from gpuanneal.backends import auto, cuda, driver, trial_records
from gpuanneal.backends.trial import Trial
from gpuanneal.engine.pacer import Pacer
from gpuanneal.toolchain import stopwatch
from tests.support import assert_same_run

ONES = ga.problems.OneMax(30)
# Long enough for a GPU, but the callback ends it after a chunk.
LONG = {"chains": 32, "steps": 10**5, "callback": lambda progress: progress.steps}


@pytest.fixture(autouse=True)
def faster_on_a_card(monkeypatch, tmp_path):
    monkeypatch.setattr(trial_records, "cache_folder", lambda: tmp_path)
    monkeypatch.setattr(auto, "_told", set())
    monkeypatch.setattr(Trial, "_measure", lambda trial: 1e9 if trial._shape == "thread" else 1.0)


def refuse(*_, **__):
    raise RuntimeError("libnvrtc.so could not be loaded")


@pytest.fixture(params=["no compiler", "no kernels", "busy", "full"])
def reason(request, emulated, monkeypatch):
    """Breaks the card, and gives words that must explain it."""
    if request.param == "no compiler":
        monkeypatch.setattr("cupy.arange", refuse)
        return r"libnvrtc.*\[ctk\]"
    if request.param == "no kernels":
        monkeypatch.setattr(cuda, "_kernels", refuse)
        return "could not compile"
    if request.param == "busy":
        emulated.error = 46
        return "another process holds it"
    emulated.memory = 2000
    return "free memory"


def sample(**keywords):
    dimod = pytest.importorskip("dimod")
    from gpuanneal.dimod import AnnealingSampler

    model = dimod.BQM({0: 1}, {(k, k + 1): 2 for k in range(29)}, 0, "SPIN")
    settings = {"num_reads": 40, "num_sweeps": 1000, "seed": 1} | keywords
    return AnnealingSampler().sample(model, **settings).info["backend"]


CALLS = [
    lambda **keywords: ga.anneal(ONES, **LONG, **keywords).backend,
    lambda **keywords: ga.solve(ONES, callback=lambda _: True, **keywords).backend,
    sample,
]


def test_auto_says_once_why_it_left_a_card_and_cuda_raises(reason):
    with pytest.warns(UserWarning, match=f"running on the CPU: .*{reason}") as caught:
        assert [call() for call in (*CALLS, *CALLS)] == ["native"] * 6
    messages = [str(warning.message) for warning in caught]
    assert len(set(messages)) == len(messages) and caught[0].filename == __file__
    for call in CALLS:
        with pytest.raises(ga.BackendUnavailableError, match=reason):
            call(backend="cuda")


@pytest.mark.filterwarnings("error")
def test_a_machine_without_a_card_hears_nothing(emulated):
    emulated.count = 0
    assert ga.anneal(ONES, **LONG).backend == "native"


def test_a_driver_that_is_too_old_is_told_from_none(emulated, monkeypatch):
    monkeypatch.setattr("cupy.cuda.runtime.getDeviceCount", refuse)
    with pytest.warns(UserWarning, match="no usable NVIDIA GPU or driver"):
        ga.anneal(ONES, **LONG)
    monkeypatch.setattr("cupy.cuda.runtime.driverGetVersion", lambda: 0)
    with pytest.raises(driver.NoCardError):
        ga.anneal(ONES, backend="cuda")


def test_chains_that_must_fit_together_and_do_not_take_the_cpu(emulated):
    emulated.memory, together = 100_000, ga.cooperation.PopulationAnnealing()
    with pytest.warns(UserWarning, match="5000 must fit"):
        result = ga.anneal(ONES, cooperation=together, **LONG | {"chains": 5000})
    assert result.backend == "native"


@pytest.mark.parametrize("shape", ["warp", "block"])
def test_a_nearly_full_card_runs_the_job_or_says_why_not(emulated, monkeypatch, shape):
    monkeypatch.setenv("GPUANNEAL_SHAPE", shape)
    problem = ga.problems.MaxCut({(k, (k + 1) % 100): 1 for k in range(100)})
    settings = {"move": ga.moves.ColourSweep(), "schedule": [3, 1], "chains": 200, "steps": 9}
    outcomes = set()
    for emulated.memory in (10_000, 25_000, 40_000, 55_000, 100_000):
        try:
            outcomes.add(ga.anneal(problem, backend="cuda", **settings).backend)
        except ga.BackendUnavailableError as error:
            outcomes.add("memory" in str(error))
    assert outcomes == {"cuda", True}


def test_a_card_that_fails_during_a_run_is_named(emulated):
    def break_card(progress):
        emulated.error = 999

    with pytest.raises(ga.BackendUnavailableError, match="the GPU failed during the run"):
        ga.anneal(ONES, backend="cuda", **LONG | {"callback": break_card})
    emulated.error = 0


def test_jit_code_that_creates_an_array_is_told_so(emulated):
    pytest.importorskip("numba_cuda")
    problem = ga.Problem(ga.Bits(9), ga.jit(lambda x, w: (x * w).sum()), data={"w": range(9)})
    with pytest.raises(ga.BackendUnavailableError, match="it creates an array"):
        ga.anneal(problem, chains=2, steps=9, backend="cuda")


def test_a_worker_that_loses_its_card_goes_on_with_the_cpu(emulated, monkeypatch):
    distributed = pytest.importorskip("distributed")
    settings = {"chains": 64, "steps": 20_000, "seed": 1}
    rehearse = Trial.rehearse

    def then_lose_it(trial):
        rehearse(trial)
        emulated.error = 46

    monkeypatch.setattr(Trial, "rehearse", then_lose_it)
    local = {"processes": False, "dashboard_address": None, "host": "127.0.0.1"}
    local |= {
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
        "protocol": "tcp://",
        "worker_dashboard_address": "127.0.0.1:0",
    }
    with (
        distributed.Client(n_workers=1, threads_per_worker=1, **local) as client,
        pytest.warns(UserWarning, match="holds it.*on a Dask worker"),
    ):
        result = ga.anneal(ONES, client=client, **settings)
    assert result.backend == "native"
    assert_same_run(result, ga.anneal(ONES, backend="native", **settings))


def test_no_compile_of_cupys_counts_or_reaches_the_pacer(emulated, monkeypatch):
    """Here a compile takes an hour, and the cost has a new kernel at each of its first calls."""
    import cupy

    hours, real, chunks = [], time.perf_counter, []
    compile, record = cupy.cuda.compiler._compile_with_cache_cuda, Pacer.record

    def slowly(*arguments):
        hours.append(1)
        return compile(*arguments)

    def cost(x):
        kernel = cupy.ElementwiseKernel("T x", "T y", "y = x", f"late_{min(len(chunks), 2)}")
        return kernel(x).sum(axis=1)

    monkeypatch.setattr(time, "perf_counter", lambda: real() + 3600 * len(hours))
    monkeypatch.setattr(cupy.cuda.compiler, "_compile_with_cache_cuda", slowly)
    monkeypatch.setattr(Pacer, "record", lambda *given: (chunks.append(given[2]), record(*given)))
    problem = ga.Problem(ga.Bits(9), cost)
    result = ga.anneal(problem, chains=2, steps=40, time_limit=1000, backend="cuda")
    assert len(hours) >= 3 and max(chunks) < 1000
    assert result.stop_reason == "steps" and result.seconds < 1000


def test_the_samplers_limit_leaves_compiling_out(emulated, monkeypatch):
    load, real, hours = cuda.CudaBackend.load, time.perf_counter, []
    monkeypatch.setattr(time, "perf_counter", lambda: real() + 3600 * len(hours))
    monkeypatch.setattr(cuda.CudaBackend, "load", lambda *a: (hours.append(1), load(*a))[1])
    monkeypatch.setattr(cuda.CudaBackend, "width", lambda *_: 32)
    sample(backend="cuda", num_sweeps=1, time_limit=1000)
    assert len(hours) == 2  # both batches


def test_blocks_of_set_up_may_nest(monkeypatch):
    times, before = iter([0, 1, 3, 7]), stopwatch.seconds()
    monkeypatch.setattr(stopwatch, "time", type("", (), {"perf_counter": times.__next__}))
    with stopwatch.setting_up(), stopwatch.setting_up():
        pass
    assert stopwatch.seconds() - before == pytest.approx(7)


def test_a_solve_with_no_time_for_a_round_still_descends_and_repeats(native):
    with pytest.warns(UserWarning, match="few steps"):
        result = ga.solve(ga.problems.OneMax(10_000), time_limit=1e-9, backend=native)
    assert result.evaluations > 0 and result.stop_reason == "time_limit"
    assert_same_run(ga.anneal(result.problem, backend=native, **result.settings), result)


def uploads(card, size):
    return sum(copy.direction == "to device" and copy.size >= size for copy in card.copies)


def test_the_data_goes_to_the_card_once_and_counts_against_its_memory(emulated, monkeypatch):
    table = np.zeros(10_000)
    cost, size = ga.cpp("double cost(State x) { return table[x[0]]; }"), table.nbytes
    problem = ga.Problem(ga.Bits(100), cost, data={"table": table})
    monkeypatch.setenv("GPUANNEAL_SHAPE", "thread")
    emulated.memory = 2 * size
    ga.anneal(problem, chains=400, steps=1, backend="cuda")  # in turns
    assert uploads(emulated, size) == 1
    emulated.memory = 2**30
    ga.anneal(problem, chains=8, steps=2, restarts=ga.restarts.PVAL0(), backend="cuda")
    assert uploads(emulated, size) == 2
    emulated.memory = size // 2
    with pytest.raises(ga.BackendUnavailableError, match="data and states"):
        ga.anneal(problem, chains=1, steps=1, backend="cuda")


def test_equal_constants_share_a_copy_but_a_users_arrays_do_not(emulated):
    backend, first, second = cuda.CudaBackend(), np.zeros(9), np.zeros(9)
    assert backend.constant(first) is backend.constant(second) is not backend.constant(-first)
    assert backend.user_array(first) is backend.user_array(first) is not backend.user_array(second)


def test_the_data_of_array_code_goes_once_in_each_call(emulated):
    def flip(x, u, table):
        x[:, 0] = 1 - x[:, 0]

    weights, table = np.ones(5000, np.int64), np.zeros(5000)
    problem = ga.Problem(ga.Bits(8), lambda x, w: (x * w[:8]).sum(axis=1), data={"w": weights})
    settings = {"move": ga.moves.Custom(flip, data={"table": table}), "backend": "cuda"}
    settings |= {"chains": 4, "steps": 9, "initial": [1] * 8, "restarts": ga.restarts.PVAL(99)}
    assert ga.anneal(problem, **settings).best_cost == 7
    assert uploads(emulated, table.nbytes) == 2
    weights *= 2
    assert ga.anneal(problem, **settings).best_cost == 14


def test_the_samplers_batches_take_turns_in_memory(emulated):
    emulated.memory = 100_000
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert sample(backend="cuda", num_reads=2000, num_sweeps=1, seed=1) == "cuda"
    assert [launch.name for launch in emulated.launches].count("price_states") > 1


def test_a_limit_on_cupys_pool_counts_as_the_cards_memory(emulated):
    import cupy

    pool, backend = cupy.get_default_memory_pool(), cuda.CudaBackend()
    spec = ga.backends.KernelSpec(ONES, ga.moves.BitFlip(), ga.schedules.Constant(1))
    pool.set_limit(100_000)
    try:
        assert 0 < backend.capacity(spec) < 1000
    finally:
        pool.set_limit(0)
