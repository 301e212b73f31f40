import numpy as np
import pytest

import gpuanneal as ga
from tests.support import load_text

QAP = "2\n\n0 3\n1 0\n\n0 5\n7 0\n"
PATH = "4 3\n2\n1 3\n2 4\n3\n"


def test_published_assignments_have_their_published_costs(data):
    solutions = list((data / "qaplib").glob("*.sln"))
    assert len(solutions) > 10
    for path in solutions:
        _, value, *places = map(int, path.read_text().replace(",", " ").split())
        places = np.array(places) - min(places)
        if path.stem in ("kra30a", "tai80a"):
            places = places.argsort()
        assert ga.load(path.with_suffix(".dat")).cost(places) == value


def test_every_public_graph_is_read_as_metis(data):
    for path in (data / "partition").iterdir():
        if path.suffix != ".tsv":
            problem = ga.load(path)
            assert isinstance(problem, ga.problems.Bisection)
            counts = [problem.space.size, len(problem.edges.values)]
            assert counts == list(map(int, path.read_text().split()[:2]))


def test_qaplib_is_flow_then_distance(tmp_path):
    assert load_text(tmp_path, QAP).cost([1, 0]) == 3 * 7 + 5
    assert load_text(tmp_path, "2 22" + QAP[1:], "x.dat").cost([0, 1]) == 22


@pytest.mark.parametrize(
    ("content", "cut"),
    [
        (PATH, 1),
        ("% a path\n4 3\n2\n% the middle\n1 3\n2 4\n3\n\n\n", 1),
        ("4 3 1\n2 5\n1 5 3 7\n2 7 4 1\n3 1\n", 7),
        ("4 3 011\n9 2 5\n9 1 5 3 7\n9 2 7 4 1\n9 3 1\n", 7),
        ("4 3 110 2\n3 1 2 2\n4 1 2 1 3\n5 1 2 2 4\n6 1 2 3\n", 1),
        ("4 3 100\n7 2\n8 1 3\n9 2 4\n1 3\n", 1),
        ("4 1\n\n3\n2\n\n", 1),
    ],
)
def test_metis_codes_comments_and_isolated_vertices(tmp_path, content, cut):
    assert load_text(tmp_path, content).cost([0, 0, 1, 1]) == cut


@pytest.mark.parametrize(
    ("content", "format", "message"),
    [
        (QAP[:-2], "qaplib", "line 7: too few numbers: found 8"),
        (QAP + "\n4\n", "qaplib", "line 9: too many numbers"),
        (QAP.replace("5", "x"), "qaplib", "line 6: each entry must be a number, not 'x'"),
        ("1000000000000\n1\n", "qaplib", "line 1: the size must be"),
        (PATH.replace("2 4", "1 4"), "metis", "line 3: vertex 2 lists 3, .* not symmetric"),
        (PATH.replace("2 4", "2 5"), "metis", "line 4: vertex 3 lists a neighbour that is not"),
        (PATH.replace("2 4", "3 4"), "metis", "line 4: vertex 3 lists itself"),
        (PATH.replace("4 3", "4 4"), "metis", "line 1: the header announces 4 edges"),
        (PATH.replace("4 3", "9 3"), "metis", "ends before the last of the 9 vertices"),
        (PATH + "1\n", "metis", "line 6: the header announces only 4 vertices"),
        ("2 1 1\n2 5\n1 6\n", "metis", "line 3: .* with the same weight"),
        ("2 1 1\n2 -5\n1 -6\n", "metis", "line 2: .* with the same weight"),
        ("2 1 1\n2\n1 6\n", "metis", "line 2: vertex 1 has too few numbers"),
        ("2 1 10\n1 2\n3 1\n", "metis", "line 3: vertex 2 differs in weight"),
    ],
)
def test_faults_are_located(tmp_path, content, format, message):
    with pytest.raises(ga.FormatError, match=message):
        load_text(tmp_path, content, format=format)
