import csv
import json

import pytest

import gpuanneal as ga
from gpuanneal.cli import main
from tests.support import SAMPLES, load_text

GSET = "3 3\n1 2 5\n2 3 -1\n2 1 2\n"
BIQMAC = "2 2\n1 1 3\n1 2 -4\n"
QUBO = "c made here\np qubo 0 2 1 1\n0 0 3.5\nc couplers\n0 1 -4\n"


def test_each_format_is_found_and_keeps_its_conventions(tmp_path):
    assert load_text(tmp_path, GSET).cost([0, 1, 0]) == -6
    assert load_text(tmp_path, BIQMAC).cost([1, 1]) == 3 - 8
    assert load_text(tmp_path, QUBO).cost([1, 1]) == 3.5 - 4
    assert load_text(tmp_path, QUBO.upper()).cost([1, 1]) == 3.5 - 4
    assert load_text(tmp_path, "2 1\n1 2 -4\n", "model.sparse").cost([1, 1]) == -8
    assert load_text(tmp_path, "4 0\n").space.size == 4


def test_large_integers_stay_exact(tmp_path):
    assert load_text(tmp_path, f"2 1\n1 2 {2**55 + 1}\n").cost([0, 1]) == -(2**55) - 1


def test_maximize(tmp_path, capsys):
    assert ga.solve(load_text(tmp_path, QUBO)).objective == -0.5
    assert main(["solve", str(tmp_path / "problem.txt"), "--maximize", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["objective"] == 3.5
    assert ga.solve(load_text(tmp_path, GSET, maximize=True)).objective == 7
    with pytest.raises(ValueError, match="maximize does not apply"):
        ga.load(SAMPLES / "jobs20.instance", maximize=True)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (GSET.replace("2 3", "2 4"), "line 3: a vertex must be a whole number from 1 to 3, not 4"),
        (GSET.replace("2 3", "0 3"), "line 3: a vertex must be"),
        (GSET.replace("2 3", "2.5 3"), "line 3: a vertex must be"),
        (GSET.replace("-1", "nan"), "line 3: a value must be a number, not 'nan'"),
        (GSET.replace("-1", "1e999"), "line 3: a value is too large"),
        (GSET.replace(" -1", ""), "line 3: expected two indices and a value"),
        (GSET.replace("3 3", "3 4"), "line 4: the file ends after 3 of the 4 lines"),
        (GSET.replace("3 3", "3 2"), "line 4: the header on line 1 announces only 2 lines"),
        (GSET.replace("3 3", "1000000000000 3"), "line 1: the vertex count must be"),
        (QUBO.replace("2 1 1", "2 2 0"), "line 2: the header announces 2 diagonal entries, but 1"),
        (QUBO.replace("2 1 1", "2 1"), "line 2: expected 'p qubo'"),
        (QUBO.replace("0 1 -4", "0 2 -4"), "line 5: a variable must be .* from 0 to 1"),
    ],
)
def test_a_fault_is_reported_with_its_line(tmp_path, content, message):
    with pytest.raises(ga.FormatError, match=message):
        load_text(tmp_path, content)


def test_every_public_file_is_read_as_its_kind(data):
    for folder, kind in (("gset", ga.problems.MaxCut), ("qubo", ga.problems.QUBO)):
        paths = [path for path in (data / folder).iterdir() if path.suffix != ".tsv"]
        assert {type(ga.load(path)) for path in paths} == {kind}


def test_both_spellings_of_a_public_qubo_reach_its_optimum(data, native):
    with (data / "qubo" / "optima.tsv").open() as file:
        optimum = int(dict(row[:2] for row in csv.reader(file, delimiter="\t"))["bqp50-1"])
    negated = ga.load(data / "qubo" / "bqp50-1.sparse")
    maximized = ga.load(data / "qubo" / "bqp50_1.qubo", maximize=True)
    assert ga.solve(negated, steps=20_000, seed=1).objective == -optimum
    assert ga.solve(maximized, steps=20_000, seed=1).objective == optimum
