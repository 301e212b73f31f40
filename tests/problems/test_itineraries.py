"""Tours with ends, fixed edges and missing roads."""

import itertools

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

import gpuanneal as ga
from gpuanneal.problems import TSP
from gpuanneal.problems.tours import tsp
from tests.support import assert_same_run

pytestmark = pytest.mark.filterwarnings("ignore:no feasible route")
RING = np.where(np.isin(abs(np.subtract.outer(*[range(5)] * 2)), (1, 4)), 7, np.inf)


def length_of(route, d, start=None, end=None, returns=True, fixed_edges=()):
    legs = list(itertools.pairwise([*route, route[0]] if returns else route))
    both_ways = [leg[::-1] for leg in legs] if (d == d.T).all() else []
    keeps = start in (None, route[0]) and end in (None, route[-1])
    keeps = keeps and all(edge in legs + both_ways for edge in fixed_edges)
    return sum(d[leg] for leg in legs) if keeps else np.inf


@st.composite
def tours(draw):
    size, generator = draw(st.integers(1, 5)), np.random.default_rng(draw(st.integers(0, 999)))
    d = generator.integers(-3, 30, (size, size)) * draw(st.sampled_from([1, 0.001]))
    d = np.where(generator.random(d.shape) < draw(st.sampled_from([0, 0.3])), np.inf, d)
    d = np.triu(d) + np.triu(d).T if draw(st.booleans()) else d
    np.fill_diagonal(d, 0)
    city, returns = st.integers(0, size - 1), draw(st.booleans())
    start, end = draw(st.none() | city), None if returns else draw(st.none() | city)
    edges = [
        edge for edge in draw(st.lists(st.tuples(city, city), max_size=3)) if len(set(edge)) > 1
    ]
    return d, {"start": start, "end": end, "returns": returns, "fixed_edges": edges}


@settings(max_examples=400)
@given(tours())
def test_small_tours_are_solved_exactly_or_called_impossible(case):
    d, rules = case
    least = min(length_of(order, d, **rules) for order in itertools.permutations(range(len(d))))
    try:
        problem = TSP(distances=d, **rules)
    except ValueError:
        assert least == np.inf
        return
    result = ga.solve(problem, backend="numpy")
    assert result.objective == pytest.approx(least)
    assert result.feasible == (result.stop_reason == "optimal") == (least < np.inf)
    if result.feasible:
        assert length_of(problem.route(result.best_state), d, **rules) == pytest.approx(least)


@pytest.mark.parametrize(
    "rules", [{"start": 3, "end": 9}, {"returns": False}, {"fixed_edges": [(0, 19)]}]
)
def test_the_search_finds_the_path_along_a_line(native, rules):
    problem = TSP(np.arange(20)[:, None] * [1, 0], metric="EUC_2D", **rules)
    result = ga.solve(problem, steps=300, chains=4, seed=1)
    route = problem.route(result.best_state)
    assert result.objective == {"start": 32, "returns": 19, "fixed_edges": 38}[next(iter(rules))]
    assert result.objective == problem.cost(result.best_state)
    assert "start" not in rules or (route[0], route[-1], route) == (
        3,
        9,
        result.best_state[:-1].tolist(),
    )


def test_a_long_path_needs_no_matrix(compiled, monkeypatch):
    points, run = (
        np.random.default_rng(1).integers(0, 999, (120, 2)),
        {"chains": 2, "steps": 20, "seed": 1},
    )
    rules = {"metric": "EUC_2D", "start": 5, "returns": False, "fixed_edges": [(1, 2), (2, 80)]}
    expected = ga.solve(TSP(points, **rules), backend="numpy", **run)
    monkeypatch.setattr(tsp, "_MOST_TABULATED", 0)
    assert_same_run(ga.solve(TSP(points, **rules), backend=compiled, **run), expected)
    assert expected.feasible


def test_random_starts_keep_what_is_fixed():
    problem = TSP(np.eye(9), start=4, end=2, fixed_edges=[(4, 7), (0, 1)])
    for state in ga.anneal(problem, chains=20, steps=0, backend="numpy").states:
        np.testing.assert_array_equal(problem.state_of(problem.route(state)), state)
        assert problem.route(state)[:2] == [4, 7] and not problem.violations(state)


@pytest.mark.parametrize(
    "distances",
    [
        RING,
        [[None if entry == np.inf else 7 for entry in row] for row in RING],
        np.ma.masked_array(np.where(RING == 7, 7, 0), RING != 7),
        sparse.csr_matrix(np.where(RING == 7, 7, 0)),
        {(k, (k + 1) % 5): 7 for k in range(5)},
        nx.Graph([(k, (k + 1) % 5, {"weight": 7}) for k in range(5)]),
    ],
    ids=["inf", "None", "masked", "sparse", "dict", "graph"],
)
def test_a_road_can_be_missing_in_many_forms(distances):
    problem = TSP(distances=distances)
    assert ga.solve(problem, backend="numpy").objective == 35
    assert list(problem.violations(np.array([0, 2, 1, 3, 4]))) == [
        "missing road from 0 to 2",
        "missing road from 1 to 3",
    ]


def test_one_way_roads_are_driven_one_way():
    roads = {("a", "c"): 1, ("c", "b"): 1, ("b", "a"): 1}
    graph = nx.DiGraph([(*pair, {"weight": 1}) for pair in roads])
    for distances in (graph, roads | {("c", "a"): np.inf}):
        problem = TSP(distances=distances, start="c")
        assert problem.route(ga.solve(problem, backend="numpy").best_state) == ["c", "b", "a"]


def test_a_graph_without_a_tour_gives_no_answer(native):
    petersen = nx.petersen_graph()
    nx.set_edge_attributes(petersen, 1, "weight")
    with pytest.warns(UserWarning, match="no feasible route was found.*missing road"):
        result = ga.solve(TSP(distances=petersen), steps=200, chains=2)
    assert (result.feasible, result.objective, len(result.violations())) == (False, np.inf, 1)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"start": "x"}, "start is 'x', but the stops are 'a', 'b'"),
        ({"distances": np.full((5, 5), 1e308)}, "too large"),
        ({"start": 5}, "start must be at most 4"),
        ({"start": "d"}, "2 stops have that name"),
        ({"start": "a", "end": "b", "returns": True}, "returns to its start cannot end at 'b'"),
        ({"fixed_edges": [("a", "c")]}, "fixed edge from 'a' to 'c' is one of them"),
        ({"fixed_edges": [(0, 1), (0, 2), (0, 3)]}, "all that is fixed at 'a'"),
        ({"fixed_edges": [(0, 1), (1, 2), (2, 0)]}, "leave no way to the other stops"),
        (
            {"distances": np.where(np.eye(5, k=4) + np.eye(5, k=-4), np.inf, RING)},
            "'a' is a dead end",
        ),
        ({"distances": np.where(np.arange(5) == 2, np.inf, RING)}, "no roads lead from 'a' to 'c'"),
        ({"distances": np.where(RING == 7, np.nan, 1)}, "inf for a missing road"),
        ({"distances": nx.cycle_graph(5), "names": None}, "a 'weight' on each edge"),
    ],
)
def test_what_cannot_be_driven_is_refused(given, message):
    with pytest.raises(ValueError, match=message):
        TSP(**{"distances": RING, "names": list("abcdd")} | given)
