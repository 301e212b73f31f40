import hashlib

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import gpuanneal as ga
from gpuanneal.problems.quadratic.colouring import colouring_of
from gpuanneal.problems.terms import Terms
from gpuanneal.rng import Streams
from tests.support.cases import PROBLEMS


def colours_of(graph):
    rows, columns = np.array(graph.edges, np.int64).reshape(-1, 2).T
    order, starts = colouring_of(Terms(len(graph), rows, columns, np.ones(len(rows))))
    assert sorted(order) == list(range(len(graph)))
    return np.arange(len(starts) - 1).repeat(np.diff(starts))[order.argsort()]


@given(
    size=st.integers(1, 60),
    density=st.sampled_from([0, 0.02, 0.05, 0.3, 1]),
    seed=st.integers(0, 99),
)
def test_neighbours_differ_in_colour(size, density, seed):
    graph = nx.gnp_random_graph(size, density, seed)
    colours = colours_of(graph)
    assert all(colours[one] != colours[other] for one, other in graph.edges)
    assert (colours.max() <= 1) == nx.is_bipartite(graph)
    assert colours.max() <= 1 + max(degree for _, degree in graph.degree)


def test_a_shuffled_lattice_gets_two_colours():
    lattice = nx.grid_2d_graph(30, 40, periodic=True)
    numbers = np.random.default_rng(0).permutation(len(lattice))
    colours = colours_of(nx.relabel_nodes(lattice, dict(zip(lattice, numbers, strict=True))))
    assert np.bincount(colours).tolist() == [600, 600]


@pytest.mark.parametrize("others", [0, 500])
def test_a_large_clique_is_coloured(others):
    graph = nx.complete_graph(200)
    graph.add_nodes_from(range(200, 200 + others))
    assert len(set(colours_of(graph)[:200])) == 200


def test_its_steps_never_change():
    settings = {"chains": 3, "steps": 500, "seed": 1, "schedule": [2, 0.5], "backend": "numpy"}
    result = ga.anneal(PROBLEMS["MaxCut"], move=ga.moves.ColourSweep(), **settings)
    assert hashlib.sha256(result.final_states.tobytes()).hexdigest()[:16] == "976756a4071eb63c"


@pytest.mark.parametrize("gap", [1, 2, 3, 32, 400, 2**15, 46_368, 2**20])
def test_two_words_of_a_sweep_are_independent(gap):
    streams = Streams.seeded(gap, range(2**18))
    one, other = streams.words_at(7), streams.words_at(7 + gap)
    for cells in (one >> 26 << 6 | other >> 26, (one - other) >> 20):
        assert stats.chisquare(np.bincount(cells, minlength=2**12)).pvalue > 1e-4


def test_a_word_is_independent_of_the_last_sweeps():
    streams = Streams.seeded(1, range(2**18))
    one = streams.words_at(7)
    streams.next()
    cells = one >> 26 << 6 | streams.words_at(7) >> 26
    assert stats.chisquare(np.bincount(cells, minlength=2**12)).pvalue > 1e-4


def test_it_samples_the_boltzmann_distribution(native):
    couplings = {(0, 1): 1, (1, 2): -2, (2, 0): 1, (2, 3): 1, (3, 4): -1}
    problem, chains = ga.problems.Ising([1, 0, -1, 0, 1], couplings), 40_000
    settings = {"chains": chains, "steps": 500, "seed": 1, "schedule": [2.5], "backend": native}
    states = ga.anneal(problem, move=ga.moves.ColourSweep(), **settings).final_states
    every, counts = np.unique(states, axis=0, return_counts=True)
    weights = np.exp(-problem.cost(every) / 2.5)
    assert len(every) == 32
    assert stats.chisquare(counts, chains * weights / weights.sum()).pvalue > 1e-3


def test_it_needs_a_quadratic_problem():
    with pytest.raises(ValueError, match="ColourSweep needs a QUBO"):
        ga.anneal(PROBLEMS["OneMax"], move=ga.moves.ColourSweep())
