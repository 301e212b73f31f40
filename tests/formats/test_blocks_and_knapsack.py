import numpy as np
import pytest

import gpuanneal as ga
from tests.support import load_text

GSRC = """UCSC blocks 1.0
# a comment
NumHardRectilinearBlocks : 2

a hardrectilinear 4 (0, 0) (0, 3) (5, 3) (5, 0)
b hardrectilinear 4 (1, 1) (1, 3) (2.5, 3) (2.5, 1)
p1 terminal
"""
PLAIN = "Outline: 9 8\nNumBlocks: 2\nNumTerminals: 1\n\na 5 3\nb 1.5 2\n\np1 terminal 0 4\n"


@pytest.mark.parametrize(("content", "outline"), [(GSRC, None), (PLAIN, (9, 8))])
def test_both_spellings(tmp_path, content, outline):
    problem = load_text(tmp_path, content)
    assert problem.sizes.tolist() == [[5, 3], [1.5, 2]]
    assert (problem.block_names, problem.outline) == (("a", "b"), outline)


@pytest.mark.parametrize("selection", ["", "1 0 1\n"])
def test_a_knapsack(tmp_path, selection):
    problem = load_text(tmp_path, "3 7.5\n4 2\n5 6\n1 0\n" + selection)
    assert (problem.values.tolist(), problem.weights.tolist()) == ([4, 5, 1], [2, 6, 0])
    assert problem.capacity == 7.5


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (PLAIN.replace("5 3", "5 -3"), "line 5: block 'a' is 5 by -3"),
        (PLAIN.replace("b 1", "a 1"), "line 6: block 'a' is already on line 5"),
        (PLAIN.replace("9 8", "4 4"), "line 1: block 'a' .* does not fit"),
        (PLAIN.replace("Blocks: 2", "Blocks: 3"), "line 2: 3 blocks are announced"),
        (GSRC + "c softrectangular 40 0.5 2\n", "line 8: block 'c' is soft"),
        (GSRC.replace("(5, 3)", "(4, 3)"), "line 5: block 'a' is not a rectangle"),
        (GSRC.replace("(5, 3)", "(5, 3"), "line 5: block 'a' needs a count"),
        ("2 -1\n1 1\n1 1\n", "line 1: the capacity must be at least 0"),
        ("2 5\n1 1\n1 -1\n", "line 3: a weight must not be negative"),
        ("3 5\n1 1\n1 2\n", "line 3: found 2 lines"),
    ],
)
def test_bad_files(tmp_path, content, message):
    with pytest.raises(ga.FormatError, match=message):
        load_text(tmp_path, content)


def test_the_public_files(data):
    for name, area in (("ami33", 1156449), ("ami49", 35445424)):
        for suffix in (".block", ".blocks"):
            assert ga.load(data / "floorplan" / (name + suffix)).sizes.prod(axis=1).sum() == area
    path = data / "knapsack" / "knapPI_1_100_1000_1"
    assert ga.load(path).cost(np.array(path.read_text().split()[-100:], int)) == -9147
