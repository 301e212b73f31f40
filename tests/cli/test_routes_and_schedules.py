"""What the command prints and saves for tours, fleets and shops."""

import json

import pytest

from gpuanneal.cli import main

STOPS = "name,x,y,demand\nyard,0,0,0\nfar end,9,0,3\n=A,3,0,2\nB,0,5,4\n"


@pytest.fixture
def run(tmp_path, capsys):
    def run(content, *arguments, output=None, status=0):
        (tmp_path / "in.csv").write_text(content)
        more = ["--output", str(tmp_path / output)] if output else []
        assert (
            main(["solve", str(tmp_path / "in.csv"), "--backend", "numpy", *arguments, *more])
            == status
        )
        printed = capsys.readouterr().out
        return (tmp_path / output).read_text() if output else printed

    return run


def test_a_tour_is_printed_as_it_is_driven(run):
    flags = "--problem", "tsp", "--start", "B", "--open"
    printed = run(STOPS, *flags)
    assert "route        B yard =A 'far end'\n" in printed and "names" not in printed
    facts = json.loads(run(STOPS, *flags, "--json"))
    assert (facts["objective"], facts["solution"], facts["names"][0]) == (14, [3, 0, 2, 1], "yard")
    assert "TOUR_SECTION\n4\n1\n3\n2\n-1" in run(STOPS, *flags, output="out.tour")
    assert run(STOPS, "--problem", "tsp", output="out.csv").split()[:2] == [
        "position,name",
        "0,yard",
    ]


def test_routes_are_printed_and_saved(run):
    flags = "--capacity", "5", "--open"
    assert "routes       =A 'far end'\n             B\n" in run(STOPS, *flags)
    assert json.loads(run(STOPS, *flags, "--json"))["solution"] == [[2, 1], [3]]
    assert run(STOPS, *flags, output="out.sol") == "Route #1: 2 1\nRoute #2: 3\nCost 14.0\n"
    table = "vehicle,stop,arrival,load\n1,'=A,3,2\n1,far end,9,5\n2,B,5,4\n"
    assert run(STOPS, *flags, output="out.csv") == table


def test_who_is_left_out_is_said_everywhere(run):
    flags = "--capacity", "5", "--vehicles", "1"
    facts = json.loads(run(STOPS, *flags, "--json", status=1))
    assert (facts["feasible"], facts["unserved"], facts["objective"]) == (False, ["B"], 18)
    assert "Unserved: 3\n" in run(STOPS, *flags, output="out.sol", status=1)
    assert run(STOPS, *flags, output="out.csv", status=1).endswith("\n,B,,\n")


def test_a_schedule_is_printed_and_saved(run):
    shop = "job,machine,duration\ndoor,saw,3\ndoor,drill,2\nshelf,drill,4\n"
    assert "schedule     job operation machine start end\n             door 0 saw 0 3\n" in run(
        shop
    )
    assert json.loads(run(shop, "--json"))["solution"] == [[0, 4], [0]]
    assert run(shop, output="out.csv").split()[2:] == ["door,1,drill,4,6", "shelf,0,drill,0,4"]
