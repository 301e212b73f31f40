import itertools
import signal

import networkx as nx
import numpy as np
import pytest

import gpuanneal as ga
from gpuanneal.backends import open_backend
from gpuanneal.problems import Bisection
from gpuanneal.problems.partitioning import multilevel
from gpuanneal.problems.partitioning.coarsening import coarsen


@pytest.mark.parametrize("size", [21, 22])
@pytest.mark.parametrize("steps", [0, 500])
def test_every_answer_is_balanced_and_costs_its_cut(backend, size, steps):
    graph = nx.gnp_random_graph(size, 0.2, seed=1)
    nx.set_edge_attributes(graph, {edge: 1 + sum(edge) % 4 for edge in graph.edges}, "weight")
    # So slight a penalty lets the chains run to one side.
    result = ga.anneal(Bisection(graph, imbalance=1e-6), chains=9, steps=steps, backend=backend)
    assert result.costs.dtype == np.int64
    for state, cost in zip(result.states, result.costs, strict=True):
        assert abs(2 * state.sum() - size) <= 1
        assert cost == nx.cut_size(graph, np.flatnonzero(state), weight="weight")


@pytest.mark.parametrize(
    ("graph", "cut"),
    [
        (nx.empty_graph(1), 0),
        (nx.empty_graph(30), 0),
        (nx.complete_graph(7), 12),
        (nx.barbell_graph(10, 0), 1),
        (nx.grid_2d_graph(12, 30), 12),
        ({(0, 1): 0.5, (1, 2): 0.25, (2, 3): 1.5}, 0.25),
    ],
)
def test_known_cuts(native, graph, cut):
    assert ga.solve(Bisection(graph), steps=50_000, chains=16, seed=1).objective == cut


def test_a_large_mesh_is_cut_across_its_narrow_side_at_any_scale(native):
    edges = nx.grid_2d_graph(40, 400).edges
    for weight in (1, 1e-3):
        problem = Bisection(dict.fromkeys(edges, weight))
        result = ga.solve(problem, steps=4_000_000, chains=16, seed=1)
        assert result.objective == pytest.approx(40 * weight)
        assert problem.cost(result.settings["initial"][0]) < 60 * weight


@pytest.mark.parametrize(
    "graph",
    [nx.star_graph(2000), nx.empty_graph(1001), nx.path_graph(999), nx.caveman_graph(201, 5)],
    ids=["star", "empty", "path", "cliques"],
)
def test_coarsening_keeps_every_cut_and_gives_balanced_starts(graph):
    problem = Bisection(graph)
    levels = coarsen(problem.adjacency, 300, seed=1)
    assert levels[-1].size <= 300
    sides = np.random.default_rng(1).integers(2, size=levels[-1].size)
    measures = set()
    for level in reversed(levels):
        measures.add((sides @ level.links @ (1 - sides), sides @ level.masses))
        sides = sides[level.holders]
    assert measures == {(nx.cut_size(graph, np.flatnonzero(sides)), sides.sum())}
    starts = problem.solve_hints().searched(0.2, 1)
    assert problem.admits(starts).all()
    assert np.array_equal(starts, problem.solve_hints().searched(0.2, 1))


def test_no_coarsening_where_it_cannot_pay():
    path = dict.fromkeys(nx.path_graph(999).edges, 1)
    assert Bisection(path).solve_hints().searched(0.01, 1) is None
    assert Bisection(path | {(0, 1): -1}).solve_hints().searched(9, 1) is None
    assert Bisection.random(2000, 10, seed=1).solve_hints().searched(9, 1) is None


def test_generators():
    for make in (Bisection.random, Bisection.geometric):
        edges = make(4000, 8, seed=1).edges
        assert len(edges.values) == pytest.approx(16_000, rel=0.05) and edges.values.max() == 1
    assert len(Bisection.random(9, 8).edges.values) == 36
    hierarchy = Bisection.hierarchical(3)
    assert len(hierarchy.edges.values) == 64 + 16 + 4
    assert hierarchy.cost(np.arange(64) // 32) == 2


def test_an_unbalanced_state_is_no_start_and_costs_more_than_any_other():
    problem = Bisection(nx.complete_graph(4))
    assert problem.cost([0, 0, 0, 0]) > problem.cost([0, 1, 0, 1])
    with pytest.raises(ValueError, match="initial state 0 is not allowed: the sides"):
        ga.anneal(problem, initial=[0, 0, 0, 1])


def evolved(problem, calls=40):
    """Its clock is the count of times that it was read."""
    shares = itertools.count(step=1 / calls).__next__
    return list(problem.solve_hints().evolve(open_backend("native", 2), 60, shares, 1))


def with_loose_parts():
    """Two long paths, some pairs and some lone vertices, of an odd size, with real weights."""
    edges = {(k, k + 1): 0.5 + k % 7 / 3 for k in range(900) if k != 650}
    edges |= {(k, k + 1): 1e9 for k in range(902, 960, 2)} | {(k, k): 1 for k in range(960, 1000)}
    return Bisection(edges)


@pytest.mark.parametrize(
    ("problem", "least"),
    [(Bisection.hierarchical(6), 2), (with_loose_parts(), 0.5)],
    ids=["hierarchical", "loose parts"],
)
def test_evolved_splits_are_balanced_and_find_the_least_cut(native, problem, least):
    generations = evolved(problem)
    assert all(problem.admits(states).all() for states in generations)
    assert problem.cost(generations[-1][0]) == least


def test_nothing_evolves_on_a_graph_without_shape(native):
    star = Bisection({(0, k): 1 for k in range(1, 1000)})
    assert evolved(Bisection.random(1000, 8, seed=1)) == evolved(star) == []
    assert evolved(Bisection.random(20_000, 8, seed=1)) == []


def test_a_target_stops_the_evolution(native):
    problem = Bisection.hierarchical(7)
    result = ga.solve(problem, time_limit=30, target=2, seed=1)
    assert (result.best_cost, result.stop_reason) == (2, "target")
    assert ga.anneal(problem, **result.settings).best_cost == 2


def test_an_evolved_split_is_the_answer_if_no_time_is_left_for_steps(native, monkeypatch):
    monkeypatch.setattr("gpuanneal.solving.shares.pilot_seconds", lambda *_, **__: 0)
    monkeypatch.setattr("gpuanneal.solving.shares.deadlines", lambda now, limit, pilot: (limit,))
    monkeypatch.setattr("gpuanneal.solving.planner.Planner._round_until", lambda *_: None)
    result = ga.solve(Bisection.hierarchical(5), time_limit=30, seed=1)
    assert (result.best_cost, result.evaluations, result.stop_reason) == (2, 0, "time_limit")


def test_a_search_that_stops_while_it_evolves_resumes_that_round(native, tmp_path, monkeypatch):
    monkeypatch.setattr("gpuanneal.solving.shares.deadlines", lambda now, limit, pilot: (0.5, 30))
    problem, calls, evolve = Bisection.hierarchical(5), [], multilevel.evolve

    def interrupted_the_second_time(*arguments):
        calls.append(arguments)
        if len(calls) == 2:
            signal.raise_signal(signal.SIGINT)
        return evolve(*arguments)

    monkeypatch.setattr(multilevel, "evolve", interrupted_the_second_time)
    settings = {"time_limit": 30, "seed": 1, "checkpoint": tmp_path / "run.npz"}
    monkeypatch.setattr("gpuanneal.solving.shares.pilot_seconds", lambda *_, **__: 0.01)
    assert ga.solve(problem, **settings).stop_reason == "interrupted"
    assert ga.solve(problem, callback=lambda _: True, **settings).stop_reason == "callback"
    assert len(calls) == 3
