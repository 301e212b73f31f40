import pickle
import tracemalloc

import numpy as np
import pytest

import gpuanneal as ga
from gpuanneal import moves
from gpuanneal.problems import TSP
from gpuanneal.problems.tours import tsp
from gpuanneal.problems.tours.metrics import METRICS
from tests.support import assert_same_run

draw = np.random.default_rng(0)


@pytest.mark.parametrize("metric", ["EUC_3D", "CEIL_2D", "MAN_2D", "MAX_2D", "ATT", "GEO"])
@pytest.mark.matrix
def test_kernels_work_distances_out_as_numpy_does(native, monkeypatch, metric):
    monkeypatch.setattr(tsp, "_MOST_TABULATED", 0)
    problem = TSP(draw.uniform(-80, 80, (40, METRICS[metric].axes)), metric=metric)
    settings = {"chains": 5, "steps": 300, "seed": 1}
    expected = ga.anneal(problem, backend="numpy", **settings)
    assert_same_run(ga.anneal(problem, backend=native, **settings), expected)


def test_great_circles():
    quarter = np.pi / 2 * 6371.0088
    for far, expected in (([90, 0], quarter), ([0, 180], 2 * quarter), ([0, 1e-6], quarter / 9e7)):
        assert TSP([[0, 0], far], metric="great_circle").cost([0, 1]) == pytest.approx(2 * expected)


def test_likely_links_cross_the_date_line():
    # On a flat map, the middle cluster hides the other two from each other.
    spread = np.random.default_rng(1).uniform(-1, 1, (3, 20, 2))
    clusters = spread * [[[1]], [[30]], [[1]]] + [[[0, -170]], [[0, 0]], [[0, 170]]]
    lists = TSP(clusters.reshape(-1, 2), metric="great_circle").neighbours(8)
    assert (lists[:20] >= 40).any()


@pytest.mark.parametrize(
    "places",
    [
        [[0, east] for east in range(0, 360, 30)],
        [[north, 7] for north in range(12)],
        [[48, 11]] * 12,
        [48, 11] + 1e-7 * np.random.default_rng(1).random((12, 2)),
    ],
    ids=["equator", "meridian", "one place", "centimetres apart"],
)
def test_places_on_a_globe_that_span_no_hull_still_get_links(places):
    lists = TSP(places, metric="great_circle").neighbours(8)
    assert all(len({city, *others}) == 9 for city, others in enumerate(lists.tolist()))


@pytest.mark.parametrize("size", [1, 2, 3, 4, 5, 8])
@pytest.mark.parametrize("symmetric", [True, False])
def test_small_tours_are_solved_exactly(size, symmetric):
    matrix = draw.integers(-20, 100, (size, size))
    problem = TSP(distances=matrix + symmetric * matrix.T)
    least = problem.cost(problem.space.enumerate()).min()
    assert ga.solve(problem, steps=300, chains=2, seed=1).best_cost == least
    assert ga.anneal(problem, chains=16, steps=3000, seed=1).best_cost == least


def test_points_on_a_circle_are_visited_in_turn(native):
    angles = draw.permutation(1500) * (2 * np.pi / 1500)
    problem = TSP(np.c_[np.cos(angles), np.sin(angles)])
    result = ga.solve(problem, steps=3000, chains=2, seed=1)
    assert result.best_cost == pytest.approx(3000 * np.sin(np.pi / 1500), rel=1e-12)


@pytest.mark.parametrize(
    ("coords", "length"),
    [(np.zeros((30, 2)), 0), ([[0, 0], [3, 4]] * 20, 10), (np.c_[range(30), [0] * 30], 58)],
)
def test_cities_at_one_point_or_on_a_line(coords, length):
    assert ga.solve(TSP(coords), steps=200, chains=2, seed=1).best_cost == length


def test_the_diagonal_is_ignored():
    assert TSP(distances=[[np.inf, 1], [2, np.nan]]).cost([0, 1]) == 3


def test_no_matrix_is_built_for_many_cities(native):
    tracemalloc.start()
    problem = TSP(draw.random((200_000, 2)))
    result = ga.solve(problem, steps=100, chains=1, seed=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2**28 and result.best_cost < 500


def test_it_can_be_pickled_after_use(monkeypatch):
    monkeypatch.setattr(tsp, "_MOST_TABULATED", 0)
    problem = TSP(draw.random((9, 2)))
    result = ga.solve(problem, steps=5, chains=1, backend="numpy")
    assert pickle.loads(pickle.dumps(problem)).cost(result.best_state) == result.best_cost


@pytest.mark.parametrize(("name", "optimum"), [("kroA200.tsp", 29368), ("ftv70.atsp", 1950)])
def test_public_optima(native, data, name, optimum):
    problem = ga.load(data / "tsplib" / name)
    assert ga.solve(problem, steps=30_000, chains=2, seed=1).objective == optimum


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: TSP(), "either coords or distances"),
        (lambda: TSP([[0, 0], [np.nan, 1]]), r"coords\[1, 0\] is nan"),
        (lambda: TSP([[0, 0]], metric="EUC_3D"), "row of 3 numbers"),
        (lambda: TSP([[0, 0]], metric="taxi"), "metric must be one of"),
        (lambda: TSP([[95, 0]], metric="great_circle"), "latitude"),
        (lambda: TSP([[0, 0], [1e300, 0]]), "too far apart"),
        (lambda: TSP([[0, 0]], names=["a", "b"]), "names must hold 1"),
        (lambda: TSP(distances=[[0, 1, 2]]), "square"),
        (lambda: TSP(distances=np.full((3, 3), 2**60)), "too large"),
        (lambda: ga.anneal(TSP(distances=np.tri(6) + 1), move=moves.TwoOpt()), "symmetric"),
        (lambda: ga.anneal(ga.problems.Haystack(9), move=moves.OrOpt()), "needs a TSP"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()


def test_cities_may_be_numbered_from_one():
    problem = ga.problems.TSP([(0, 0), (1, 0), (5, 0)], first_number=1, start=3)
    assert problem.route(problem.state_of([1, 2, 3])) == [3, 1, 2]


def test_cities_need_coordinates_or_distances_but_not_both():
    for given in ({}, {"coords": [(0, 0)], "distances": [[0]]}):
        with pytest.raises(TypeError, match="coords"):
            ga.problems.TSP(**given)
