"""What is special to the warp and the block. The conformance test has every pair in every shape."""

import numpy as np
import pytest

import gpuanneal as ga
from gpuanneal import moves, problems, schedules
from gpuanneal.backends import KernelSpec, cuda, open_backend
from gpuanneal.engine.pacer import Pacer
from gpuanneal.toolchain import headers
from tests.support import assert_same_run, user_code
from tests.support.cases import PROBLEMS, tardiness


@pytest.fixture
def agrees(emulated, monkeypatch):
    """Checks a run in one shape against `native`, and returns its last launch of steps."""

    def check(shape, problem, **settings):
        settings = {"chains": 3, "steps": 300, "seed": 4} | settings
        monkeypatch.setenv("GPUANNEAL_SHAPE", shape)
        result = ga.anneal(problem, backend="cuda", **settings)
        expected = ga.anneal(problem, backend="native", **settings)
        assert_same_run(result, expected)
        np.testing.assert_array_equal(
            result.history.acceptance_rate, expected.history.acceptance_rate
        )
        spec = KernelSpec(problem, result.settings["move"], result.settings["schedule"])
        assert open_backend("cuda").shape(spec, settings["chains"]).name == shape
        return [launch for launch in emulated.launches if launch.name == "advance"][-1]

    return check


def sparse_terms(size, degree, weights, hubs=0):
    draw = np.random.default_rng(size)
    ends = draw.integers(0, size, (size * degree // 2, 2)).tolist()
    ends += [(hub, other) for hub in range(hubs) for other in range(hub, size, 2)]
    return {
        (min(pair), max(pair)): int(draw.choice(weights)) for pair in ends if len(set(pair)) > 1
    }


def ising(size, degree, weights, hubs=0, fields=1):
    return problems.Ising(
        fields * (np.arange(size) % 3 - 1), sparse_terms(size, degree, weights, hubs)
    )


# With a temperature at which about a third of the flips pass.
MODELS = {
    "one size": (ising(150, 5, [-1, 1], fields=0), 2),
    "one size, fields and hubs": (ising(300, 3, [-2, 2], hubs=2), 4),
    "cut": (problems.MaxCut(sparse_terms(130, 12, [1])), 1.5),
    "ferromagnet": (ising(90, 6, [-3]), 9),
    "8 bits": (problems.QUBO(sparse_terms(99, 4, [-7, -2, 3, 5]) | {(3, 3): 9}), 4),
    "16 bits and hubs": (ising(300, 4, [-90, 7, 80], hubs=3), 150),
    "32 bits": (ising(70, 4, [-9000, 7, 8000]), 15_000),
    "64-bit costs": (ising(70, 4, [-(2**24), 7, 2**24 - 1]), 2**25),
    "no terms": (problems.Ising([1, -2, 0] * 14, {}), 3),
}
COLOURED = {"move": moves.ColourSweep()}


@pytest.mark.matrix
@pytest.mark.parametrize("name", MODELS)
def test_a_block_takes_the_steps_of_one_thread(agrees, name):
    problem, heat = MODELS[name]
    schedule, steps = [heat, heat / 2, heat / 9, heat / 3], 9 * problem.space.size + 5
    launch = agrees("block", problem, chains=37, steps=steps, schedule=schedule, **COLOURED)
    assert launch.grid[0] == 2


@pytest.mark.parametrize("cooperation", [None, "PopulationAnnealing", "ParallelTempering"])
@pytest.mark.matrix
def test_a_block_cools_and_cooperates(agrees, cooperation):
    cooperation = cooperation and getattr(ga.cooperation, cooperation)(every=170)
    settings = {"schedule": schedules.LinearAdditive(3, 0.2), "cooperation": cooperation}
    agrees("block", MODELS["one size"][0], chains=40, steps=1500, **settings, **COLOURED)


def test_a_block_keeps_the_best_over_whole_sweeps(agrees, monkeypatch):
    """Marks are then the only ends of launches, and close tests occur."""
    monkeypatch.setattr(Pacer, "steps", lambda self, wanted, left: wanted)
    problem = problems.MaxCut(sparse_terms(1200, 4, [-1, 1]))
    agrees("block", problem, chains=32, steps=150_000, schedule=[1.0, 0.4, 0.5, 0.2], **COLOURED)


@pytest.mark.parametrize("temperature", [1e-30, 1e30])
def test_a_block_at_the_ends_of_temperature(agrees, temperature):
    agrees("block", MODELS["one size"][0], steps=900, schedule=[temperature], **COLOURED)


def tour(cities):
    return problems.TSP(np.random.default_rng(0).integers(0, 999, (cities, 2)), metric="EUC_2D")


LARGE = {
    "block": (ising(3000, 3, [-1, 1]), {"steps": 7000, "schedule": [2, 1], **COLOURED}),
    "warp": (tour(1000), {}),
    "warp, replicas": (user_code.tour(user_code.SOURCE, delta=user_code.SOURCE), {}),
}


@pytest.mark.parametrize("name", LARGE)
@pytest.mark.matrix
def test_a_state_too_large_for_shared_memory_is_in_global(agrees, emulated, name):
    (problem, settings), shape = LARGE[name], name.partition(",")[0]
    roomy = agrees(shape, problem, **settings).shared_bytes
    emulated.shared_memory = roomy - 8000 if shape == "block" else 8192
    assert agrees(shape, problem, **settings).shared_bytes < roomy


def test_a_block_asks_for_more_than_the_usual_shared_memory(agrees):
    settings = {"steps": 16_000, "schedule": [1], **COLOURED}
    assert agrees("block", ising(15_000, 2, [1]), **settings).shared_bytes > 48 * 1024


@pytest.mark.parametrize("cost", ["jit", "cpp"])
@pytest.mark.parametrize("move", [moves.Reversal(), moves.Custom(user_code.CPP_SWAP)], ids=repr)
@pytest.mark.matrix
def test_lanes_price_a_users_cost_at_once(agrees, cost, move):
    problem = user_code.tour(user_code.length if cost == "jit" else user_code.SOURCE)
    launch = agrees("warp", problem, move=move, schedule=[90, 3])
    assert launch.counts.active_lanes > 5


def test_a_fault_counts_only_in_a_step_that_is_taken(agrees):
    """Lanes try later steps on an earlier state, where this move would leave the space."""
    count_up = ga.cpp("void move(Proposal x, Uniforms u) { x[0] += x[0] || u[0] < 0.5 ? 1 : -1; }")
    problem = ga.Problem(ga.Integers(0, 99, size=1), ga.cpp("long cost(State x) { return -x[0]; }"))
    settings = {"chains": 1, "steps": 40, "initial": [0], "move": moves.Custom(count_up)}
    passed = []
    for seed in range(6):
        try:
            ga.anneal(problem, backend="native", seed=seed, **settings)
        except ValueError:
            with pytest.raises(ValueError, match="the move's proposal"):
                agrees("warp", problem, seed=seed, **settings)
        else:
            passed.append(agrees("warp", problem, seed=seed, **settings))
    assert 0 < len(passed) < 6


REAL = np.random.default_rng(0).random((2, 20, 20)) * 9


@pytest.mark.parametrize(
    ("problem", "move"),
    [
        (problems.QAP(*REAL), moves.Swap()),
        (problems.WeightedTardiness(*REAL[0, :3], REAL[1]), moves.Insertion()),
        (problems.Ising(REAL[0, 0], REAL[1] * (REAL[0] < 0.5)), moves.Sweep()),
        (problems.TSP(REAL[0, :, :2]), moves.KickAndDescend()),
    ],
    ids=lambda part: type(part).__name__,
)
@pytest.mark.matrix
def test_real_costs_round_alike_in_every_shape(emulated, monkeypatch, problem, move):
    def snapshot(shape):
        monkeypatch.setenv("GPUANNEAL_SHAPE", shape)
        schedule = schedules.Constant(3)
        batch = open_backend("cuda").batch(KernelSpec(problem, move, schedule), 3)
        batch.start(ga.rng.Streams.seeded(1, range(3)), schedule.initial_memory(range(3), 1), None)
        batch.advance(0, schedule.table(0, 400 // min(move.effort, 20), 400))
        return batch.snapshot()

    np.testing.assert_equal(snapshot("warp"), snapshot("thread"))


@pytest.mark.parametrize(
    ("problem", "move", "steps"),
    [
        (tardiness(70), moves.BlockMove(40), 600),
        (tour(300), moves.KickAndDescend(5), 12),
        (tour(300), moves.Mixture({moves.KickAndDescend(): 1, moves.Insertion(): 3}), 30),
        (problems.MaxCut(sparse_terms(300, 4, [1, 2], hubs=2)), moves.Sweep(), 4000),
    ],
    ids=["tardiness", "kicks", "kicks in a mixture", "hubs"],
)
@pytest.mark.matrix
def test_work_that_is_longer_than_a_warp(agrees, problem, move, steps):
    agrees("warp", problem, move=move, steps=steps)


@pytest.mark.parametrize(
    ("header", "barrier", "shape", "problem", "settings"),
    [
        ("problems/tours/ring.cuh", "Team::sync();", "warp", PROBLEMS["ATSP"], {}),
        ("problems/quadratic/colour_loop.cuh", "__syncthreads();", "block", *LARGE["block"]),
    ],
    ids=["warp", "block"],
)
def test_it_fails_without_a_barrier(
    agrees, emulated, monkeypatch, header, barrier, shape, problem, settings
):
    read = headers._read
    without = read(header).replace(barrier, "")
    monkeypatch.setattr(headers, "_read", lambda path: without if path == header else read(path))
    monkeypatch.setattr(cuda, "_kernels", cuda._kernels.__wrapped__)
    with pytest.raises(RuntimeError):
        agrees(shape, problem, **settings)
    assert "race" in emulated.faults.pop()


@pytest.mark.parametrize(
    ("name", "move", "schedule", "chains", "shapes"),
    [
        ("OneMax", moves.BitFlip(), schedules.ModifiedLam(), 256, ("warp", "thread")),
        ("OneMax", moves.BitFlip(), schedules.ModifiedLam(), 10**5, ("thread", "warp")),
        ("TSP", moves.TwoOpt(), schedules.ModifiedLam(), 10**5, ("warp", "thread")),
        ("Ising", moves.ColourSweep(), schedules.Constant(1), 64, ("block", "warp", "thread")),
        ("Ising", moves.ColourSweep(), schedules.ModifiedLam(), 64, ("warp", "thread")),
        ("QUBO", moves.ColourSweep(), schedules.Constant(1), 64, ("warp", "thread")),
        ("array-Bits", moves.BitFlip(), schedules.ModifiedLam(), 64, ("thread",)),
    ],
)
def test_the_rule_for_shapes(emulated, name, move, schedule, chains, shapes):
    emulated.multiprocessors = 46
    spec = KernelSpec(PROBLEMS[name], move, schedule)
    assert open_backend("cuda").shape_names(spec, chains) == shapes


def test_a_population_follows_the_card_and_the_size_of_a_state(emulated):
    def width(size):
        spec = KernelSpec(ising(size, 3, [1]), moves.ColourSweep(), schedules.Constant(1))
        return open_backend("cuda").width(spec)

    emulated.multiprocessors = 10
    assert width(20_000) == 10 * 32 < width(500)


def test_an_unknown_shape_is_refused(emulated, monkeypatch):
    monkeypatch.setenv("GPUANNEAL_SHAPE", "grid")
    with pytest.raises(ValueError, match="GPUANNEAL_SHAPE must be one of thread, warp, block"):
        ga.anneal(PROBLEMS["OneMax"], backend="cuda")


@pytest.mark.parametrize("size", [100, 180, 400, 1500, 20_000])
def test_replicas_cost_neither_chains_nor_width(emulated, size):
    emulated.multiprocessors, emulated.memory = 46, 2**33
    problem = ga.Problem(ga.Reals(0, 1, size=size), ga.cpp("double cost(State x) { return x[0]; }"))
    spec, backend = (
        KernelSpec(problem, moves.GaussianStep(), schedules.Constant(1)),
        open_backend("cuda"),
    )
    assert backend.width(spec) >= 4 * 46
    capacity = backend.capacity(spec)
    assert capacity > emulated.memory / (5 * 8 * size)
    for chains in (32, 4000, capacity):
        assert backend.layout(spec, chains).total_bytes() < 0.81 * emulated.memory
