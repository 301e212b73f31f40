"""One seed gives one result, on every backend, thread count and chunk size."""

import inspect
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gpuanneal as ga
from gpuanneal.backends import KernelSpec, open_backend
from gpuanneal.engine.pacer import Pacer
from gpuanneal.engine.plan import Plan
from gpuanneal.engine.restart_group import RestartGroup
from gpuanneal.rng import Streams
from tests.support import assert_same_run
from tests.support.cases import (
    MOVES,
    PAIRS,
    PROBLEMS,
    SCHEDULES,
    Deformable,
    name_of,
    random_matrix,
    schedules_for,
    tardiness,
)


def ways_to_run():
    """Each pair on `native`, and in each launch shape that it has on a card."""
    for name, move in PAIRS:
        fused = None if move.in_arrays else KernelSpec(PROBLEMS[name], move, SCHEDULES[0]).fused
        shapes = ["thread", "warp"] if fused else ["thread"]
        if fused and fused.in_blocks and fused.in_blocks():
            shapes.append("block")
        yield "native", "thread", name, move
        for shape in shapes:
            yield "emulated", shape, name, move
            yield pytest.param("gpu", shape, name, move, marks=pytest.mark.gpu)


@pytest.mark.parametrize(
    ("compiled", "shape", "name", "move"), list(ways_to_run()), ids=name_of, indirect=["compiled"]
)
def test_kernels_equal_numpy(compiled, monkeypatch, shape, name, move):
    monkeypatch.setenv("GPUANNEAL_SHAPE", shape)
    problem = PROBLEMS[name]
    chains = 37 if max(move.effort, problem.effort) == 1 and shape != "warp" else 3
    for schedule in schedules_for(name, move, shape):
        settings = {"chains": chains, "steps": 110, "seed": 5, "move": move, "schedule": schedule}
        expected = ga.anneal(problem, backend="numpy", **settings)
        result = ga.anneal(problem, backend=compiled, **settings)
        assert result.backend == compiled
        assert_same_run(result, expected)
        if compiled == "cuda":
            spec = KernelSpec(problem, move, result.settings["schedule"])
            assert open_backend("cuda").shape(spec, chains).name == shape


@pytest.mark.parametrize(
    ("module", "listed"),
    [(ga.problems, PROBLEMS.values()), (ga.moves, MOVES), (ga.schedules, SCHEDULES)],
    ids=["problems", "moves", "schedules"],
)
def test_the_lists_are_complete(module, listed):
    public = {getattr(module, name) for name in module.__all__}
    concrete = {kind for kind in public if inspect.isclass(kind) and not inspect.isabstract(kind)}
    assert concrete == {type(thing) for thing in listed} - {Deformable}


@pytest.mark.parametrize("name", ["OneMax", "Haystack", "WeightedTardiness", "Ising", "Bisection"])
def test_long_runs_agree(compiled, name):
    """Long enough for journals to overflow and for chains to come back to their best."""
    settings = {"chains": 8, "steps": 6000, "seed": 2}
    expected = ga.anneal(PROBLEMS[name], backend="numpy", **settings)
    assert_same_run(ga.anneal(PROBLEMS[name], backend=compiled, **settings), expected)


@pytest.mark.parametrize(("jobs", "scale"), [(23, 1000), (23, 2**36), (70, 1)])
def test_other_types_and_sizes_agree(compiled, jobs, scale):
    problem, schedule = tardiness(jobs, scale), ga.schedules.Constant(300.0 * scale)
    settings = {"chains": 9, "steps": 400, "seed": 2, "schedule": schedule}
    expected = ga.anneal(problem, backend="numpy", **settings)
    assert_same_run(ga.anneal(problem, backend=compiled, **settings), expected)


def test_long_interleaved_states_agree(compiled):
    problem = ga.problems.MaxCut({(k, k + 1): k % 3 - 1 for k in range(1300)})
    settings = {"chains": 70, "steps": 50, "seed": 2}
    expected = ga.anneal(problem, backend="numpy", **settings)
    assert_same_run(ga.anneal(problem, backend=compiled, **settings), expected)


@pytest.mark.parametrize("scale", [1, 2**24 + 1])
@pytest.mark.parametrize("kind", ["Bisection", "Knapsack"])
def test_relaxed_problems_are_exact_in_either_precision(compiled, kind, scale):
    matrix = abs(random_matrix(30, 0.5, 99))
    given = [matrix * scale] if kind == "Bisection" else [matrix[0] * scale, matrix[1], 300]
    problem = getattr(ga.problems, kind)(*given)
    assert problem.cost_type == (np.float32 if scale == 1 else np.float64)
    settings = {"chains": 9, "steps": 400, "seed": 2}
    for options in ({}, {"cooperation": ga.cooperation.PopulationAnnealing()}):
        result = ga.anneal(problem, backend=compiled, **settings, **options)
        assert_same_run(result, ga.anneal(problem, backend="numpy", **settings, **options))
        np.testing.assert_array_equal(result.costs, problem.cost(result.states))


@pytest.mark.parametrize("threads", [2, 3, 17])
def test_threads_do_not_matter(native, threads):
    settings = {"chains": 100, "steps": 40_000, "seed": 3, "backend": native}
    problem = PROBLEMS["WeightedTardiness"]
    expected = ga.anneal(problem, threads=1, **settings)
    assert_same_run(ga.anneal(problem, threads=threads, **settings), expected)


@pytest.mark.parametrize("chunk", [1, 7])
@pytest.mark.parametrize(
    ("name", "schedule"),
    [(n, s) for s in SCHEDULES for n in (["Knapsack"] if s.deforms else ["OneMax", "Ising"])],
    ids=name_of,
)
def test_chunks_do_not_matter(native, monkeypatch, name, chunk, schedule):
    settings = {"chains": 37, "steps": 1200, "seed": 3, "backend": native, "schedule": schedule}
    expected = ga.anneal(PROBLEMS[name], **settings)
    monkeypatch.setattr(Pacer, "steps", lambda self, wanted, left: min(wanted, chunk))
    assert_same_run(ga.anneal(PROBLEMS[name], **settings), expected)


def test_a_chain_is_the_same_in_any_company(backend, monkeypatch):
    monkeypatch.setenv("GPUANNEAL_SHAPE", "thread")  # the mock card is slow at 8000 warps
    few, many = (
        ga.anneal(PROBLEMS["WeightedTardiness"], chains=chains, steps=60, seed=9, backend=backend)
        for chains in (8, 8000)
    )
    np.testing.assert_array_equal(few.states, many.states[:8])
    assert len(np.unique(many.states, axis=0)) == 8000


@pytest.mark.matrix
@pytest.mark.parametrize(("name", "move"), PAIRS, ids=name_of)
@given(steps=st.integers(0, 300), chains=st.integers(1, 40), seed=st.integers(0, 2**64 - 1))
def test_running_cost_equals_a_recount(native, name, move, steps, chains, seed):
    problem = PROBLEMS[name]
    chains = chains if problem.effort == 1 else 1 + chains % 3
    plan = Plan(problem, chains, 300, seed, schedules_for(name, move)[0], move)
    plan = replace(plan, schedule=plan.schedule.for_problem(problem, 300))
    group, step = RestartGroup(plan, open_backend(native), range(chains)), 0
    group.start()
    while step < steps:
        until = min(steps, group.prepare(step, None))
        group.advance(step, until - step)
        step = until
    batch, states = group.batch, problem.space.checked("states", group.batch.states())
    np.testing.assert_allclose(batch.costs, problem.energies_of(states), rtol=1e-13)
    np.testing.assert_allclose(batch.best_costs, problem.cost(batch.states(best=True)), rtol=1e-13)
    assert (batch.best_costs <= problem.cost(states) + 1e-9).all()


@pytest.mark.parametrize("unit", [1, 0.1])
def test_a_floorplan_is_priced_by_its_kernel_as_by_numpy(compiled, monkeypatch, unit):
    problem = ga.problems.Floorplan(np.random.default_rng(0).integers(1, 20, (12, 2)) * unit)
    states = problem.space.draw(Streams.seeded(1, range(70)))
    expected = open_backend("numpy").price(problem, states)
    monkeypatch.setattr(problem, "energies_of", None)
    np.testing.assert_array_equal(open_backend(compiled).price(problem, states), expected)
